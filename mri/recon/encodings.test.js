// Encodings of several images at once, against the exact sum and under every solver.
import { afterEach, describe, expect, test } from "vitest";
import { asComplex, exactSum, relativeError } from "../../testing/numerics.js";
import { operatorBattery } from "../../testing/battery.js";
import { stackImage } from "../data/image.ts";
import { bareHeader, bareReadouts, regularLayout } from "../data/kspace.ts";
import { stacked } from "../data/stack.ts";
import { Arena } from "../kernels/arena.ts";
import { cartesian, radial } from "../sampling/patterns.ts";
import { birdcage } from "../simulation/birdcage.ts";
import { phantom } from "../simulation/phantom.ts";
import { withMaps } from "../operators/encoding/encoding.ts";
import { withBands } from "../operators/encoding/multiband.ts";
import { withField } from "../operators/encoding/off-resonance.ts";
import { partsOf } from "../operators/encoding/parts.ts";
import { finish } from "../data/work.ts";
import { encodingPart, planOfPart } from "../operators/encoding/part-plan.ts";
import { reconstruct } from "./presets.ts";
import { basisOf, withBasis } from "../operators/encoding/subspace.ts";
import { project } from "../operators/encoding/transform.ts";
import { withDensityWeights } from "../sampling/weights.ts";

const arena = new Arena();
afterEach(() => arena.free());

const [matrix, voxels, coils] = [[18, 16, 1], 288, 4];
const maps = birdcage(coils, matrix);
const mapsImage = stackImage(maps, { matrix, coils });
const objects = [phantom("ramps", matrix), phantom("shepp-logan", matrix)];
const METHODS = [
  { solver: "cg", lambda: 0, iterations: 60, tolerance: 0 },
  { solver: "tgv", lambda: 1e-4, order: 2, ratio: 2, iterations: 100, tolerance: 0 },
  ...["fista", "admm"].map((algorithm) => ({
    solver: "sparse",
    algorithm,
    lambda: 1e-4,
    wavelet: 1,
    tv: 0,
    lowRank: 0,
    constraint: "none",
    family: "haar",
    shifts: false,
    rho: 0.01,
    iterations: 100,
    tolerance: 0,
  })),
].map((method) => [method.algorithm ?? method.solver, method]);

function operatorOf(points, samples, axes) {
  return {
    kind: "operator",
    trajectory: { kind: "trajectory", matrix, points, ...regularLayout(samples, axes) },
  };
}

/** Each readout is the exact sum of what the coils see of its own complex image. */
function scanOf({ trajectory }, imageAt) {
  const { starts, points } = trajectory;
  const data = new Float32Array(2 * coils * starts.at(-1));
  starts.subarray(1).forEach((end, readout) => {
    const image = imageAt(readout);
    const seen = maps.map(
      (value, i) =>
        value * image[(i & ~1) % image.length] +
        (i % 2 ? maps[i - 1] : -maps[i + 1]) * image[(i | 1) % image.length],
    );
    const sums = exactSum({ matrix, points: points.subarray(3 * starts[readout], 3 * end) }, seen);
    const floats = sums.length / coils;
    for (let coil = 0; coil < coils; coil++)
      data.set(
        sums.subarray(coil * floats, (coil + 1) * floats),
        2 * (coil * starts.at(-1) + starts[readout]),
      );
  });
  return {
    header: bareHeader("test", "non-cartesian", { matrix }),
    readouts: bareReadouts(trajectory, data),
    aside: {},
  };
}

const solved = async (description, scan, method) =>
  (await finish(reconstruct(await finish(withDensityWeights(description)), scan, method))).image;
const built = (description) => () =>
  planOfPart(arena, encodingPart(description, partsOf(description).list[0]));

describe("simultaneous multi-slice", () => {
  // Two recorded slices hold four: the first two show one object and the last two the other, at their own brightness.
  const lines = cartesian(matrix);
  const plain = operatorOf(Float32Array.of(...lines, ...lines), 18, [
    ["slice", 2],
    ["line", 16],
  ]);
  const slices = [0, 1, 2, 3].map((slice) => objects[slice >> 1].map((value) => value * (1 + slice / 2)));
  const truth = stacked(
    slices.map((data) => stackImage(data, { matrix, real: true })),
    "slice",
  );
  const description = withBands(plain, stacked(Array(4).fill(mapsImage), "slice"), 0);
  const scan = scanOf(plain, (readout) =>
    asComplex(
      slices[readout >> 4].map((value, i) => value + (readout % 2 ? -1 : 1) * slices[2 + (readout >> 4)][i]),
    ),
  );

  test("records the sum of its slices, the second with a sign that alternates from line to line", async () => {
    expect(
      relativeError((await finish(project(description, truth))).readouts.data, scan.readouts.data),
    ).toBeLessThan(1e-5);
  });

  test.each(METHODS)("is separated by %s, into slices in their order", async (_, method) => {
    const image = await solved(description, scan, method);
    expect([image.axes, image.shape]).toEqual([
      ["slice", "y", "x"],
      [4, 16, 18],
    ]);
    expect(relativeError(image.data, asComplex(truth.data))).toBeLessThan(0.02);
  });

  test("needs maps for a multiple of the recorded slices", () => {
    expect(() => withBands(plain, stacked(Array(3).fill(mapsImage), "slice"), 0)).toThrow(
      /records 2 slices.*maps for 3/,
    );
  });

  describe("with off-resonance", () =>
    operatorBattery(
      arena,
      built(
        withField(
          description,
          { ...truth, data: truth.data.map((value) => 100 * value) },
          { segments: 0, dwellTime: 100 },
        ),
      ),
    ));
});

describe("a temporal subspace", () => {
  const echoes = 12;
  const decay = (echo, t2) => Math.exp(-(echo + 1) / t2);
  const signals = {
    axes: ["echo", "x"],
    shape: [echoes, 40],
    complex: false,
    data: Float32Array.from({ length: echoes * 40 }, (_, i) => decay(Math.floor(i / 40), 3 + (i % 40) / 3)),
  };
  const series = Array.from({ length: echoes }, (_, echo) =>
    asComplex(objects[0].map((value, i) => value * decay(echo, 4 + (10 * i) / voxels))),
  );
  const truth = Float32Array.from(series.flatMap((image) => [...image]));
  const plain = withMaps(
    operatorOf(
      radial(matrix, 5 * echoes, 26, "golden").map((k) => 1.4 * k),
      26,
      [
        ["echo", echoes],
        ["line", 5],
      ],
    ),
    mapsImage,
  );
  const description = withBasis(plain, basisOf(signals, 3), true);
  const scan = scanOf(plain, (readout) => series[Math.floor(readout / 5)]);

  test("of three time courses holds exponential decays", () => {
    expect([1, 3].map((rank) => basisOf(signals, rank).missed)).toEqual([
      expect.closeTo(0.12, 1),
      expect.closeTo(0, 2),
    ]);
  });

  test.each(METHODS)(
    "lets %s find the series with under half the error of echo by echo",
    async (_, method) => {
      const [joint, apart] = [await solved(description, scan, method), await solved(plain, scan, method)];
      expect([joint.axes, joint.shape]).toEqual([apart.axes, apart.shape]);
      expect(relativeError(joint.data, truth)).toBeLessThan(0.5 * relativeError(apart.data, truth));
    },
  );

  test("gives its coefficients on request, and refuses signals of another length", async () => {
    expect((await solved(withBasis(plain, basisOf(signals, 3), false), scan, METHODS[0][1])).axes).toEqual([
      "coefficient",
      "y",
      "x",
    ]);
    expect(() => withBasis(plain, basisOf({ ...signals, shape: [10, 48] }, 3), true)).toThrow(
      /10 values, but the scan has 12 \(echo\)/,
    );
  });

  describe("as an operator", () => operatorBattery(arena, built(description)));
});
