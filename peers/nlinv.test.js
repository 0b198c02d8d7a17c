// Nonlinear inversion against Debian's BART, and against the true images of simulated scans.
import { afterAll, describe, expect, test } from "vitest";
import {
  bart,
  floatsIn,
  hasBart,
  hasPython,
  hasScans,
  reconstruct,
  scratchFolder,
} from "../testing/files.js";
import { outputsOf } from "../testing/graphs.js";
import { abs, relativeError } from "../testing/numerics.js";
import { sparseBrain } from "../testing/sparse-brain.js";

const at = scratchFolder(afterAll);

describe.skipIf(!hasBart || !hasScans || !hasPython())(
  "on a brain with 2 × 2 undersampling and 9² central samples",
  () => {
    test(
      "nlinv is within 5% of BART's error, and its maps serve SENSE better than ESPIRiT's",
      { timeout: 180_000 },
      () => {
        const { raw, truth, errorOf } = sparseBrain(at);
        // The best of the numbers of steps that bench/nlinv.js tries.
        bart("nlinv -i 12", raw, at("theirs"));
        const ours = reconstruct(at, "nlinv", { raw }).data;
        expect(errorOf(ours)).toBeLessThan(1.05 * errorOf(floatsIn(at("theirs.cfl"))));
        expect(relativeError(abs(ours), truth)).toBeLessThan(0.06);

        const withMaps = (method) =>
          errorOf(reconstruct(at, "cg-sense", { raw }, { "maps.method": method }).data);
        expect(withMaps("nlinv")).toBeLessThan(withMaps("espirit"));
      },
    );
  },
);

const scanOf = (traj, more = {}) => ({
  phantom: ["phantom", { object: "brain", matrix: [64, 64] }],
  traj: ["trajectory", traj, { like: "phantom" }],
  raw: ["simulate", { coils: 6, noise: 0.003 }, { image: "phantom", trajectory: "traj" }],
  ...more,
});
const inverting = (params, data = "raw.kspace", trajectory = "traj") => [
  "nlinv",
  params,
  { data, trajectory },
];

test("it finds the image of a radial scan, in the scale of a root sum of squares", () => {
  const graph = scanOf({ source: "golden-angle", spokes: 50 }, { result: inverting({ smoothness: 100 }) });
  const [image, truth] = outputsOf(at, graph, ["result", "phantom"]);
  expect(relativeError(abs(image.data), truth.data)).toBeLessThan(0.12);
});

test("ESPIRiT suggests it where it cannot calibrate", () => {
  const maps = ["coil-maps", {}, { data: "raw.kspace", trajectory: "traj" }];
  const [{ said }] = outputsOf(
    at,
    scanOf({ source: "cartesian", undersampling: 2, calibration: 2 }, { maps }),
    ["maps"],
  );
  expect(said).toMatch(/Set method to nlinv/);
});

test("two sets explain an object that folds over, and one does not", () => {
  const folded = (sets) => ({
    phantom: ["phantom", { object: "brain", matrix: [64, 96] }],
    wide: ["trajectory", { source: "cartesian", undersampling: 2, calibration: 0 }, { like: "phantom" }],
    scan: ["simulate", { coils: 6, noise: 0 }, { image: "phantom", trajectory: "wide" }],
    // Every second line of the wide scan is a full scan of half its field of view.
    raw: ["load-raw", { axes: "coil,y,x" }],
    traj: ["trajectory", {}, { scan: "raw.kspace" }],
    nufft: ["nufft", {}, { trajectory: "traj", data: "raw.kspace" }],
    truth: ["combine", {}, { image: "nufft.image" }],
    result: inverting({ sets, iterations: 14, smoothness: 60 }),
    size: ["formula", { formula: "abs(a)" }, { a: "result" }],
  });
  outputsOf(at, folded(1), ["scan.kspace"]);
  const [one, two] = [1, 2].map((sets) => {
    const [image, truth] = outputsOf(at, folded(sets), ["size", "truth"], {
      inputs: { raw: at("scan.kspace.npy") },
    });
    return relativeError(image.data, truth.data);
  });
  expect(two).toBeLessThan(0.5 * one);
});

test("in real time, later frames of few spokes gain from those before them", () => {
  const [apart, chained] = [false, true].map((realTime) => {
    const graph = scanOf(
      { source: "golden-angle", spokes: 56 },
      {
        frames: ["readouts", { method: "split", count: 7 }, { data: "raw.kspace", trajectory: "traj" }],
        series: inverting({ realTime, iterations: 8, smoothness: 100 }, "frames.kspace", "frames.trajectory"),
        last: ["select", { axis: "frame", index: -1 }, { image: "series" }],
      },
    );
    const [image, truth] = outputsOf(at, graph, ["last", "phantom"]);
    return relativeError(abs(image.data), truth.data);
  });
  expect(chained).toBeLessThan(0.6 * apart);
});
