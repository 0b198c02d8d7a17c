import fc from "fast-check";
import { expect, test } from "vitest";
import { hasScans, scan as scanFile } from "../../testing/files.js";
import { exactSum, relativeError } from "../../testing/numerics.js";
import { patterned, pointsOf } from "../../testing/patterns.js";
import { coilImages } from "../../testing/reading.js";
import { SILENT } from "../data/report.ts";
import { randomValues } from "../data/random.ts";
import { asScan } from "../simulation/as-scan.ts";
import { chooseTrajectory } from "./choose.ts";
import { MASK_METHODS, samplingMask } from "./masks.ts";
import { replicate } from "./replicate.ts";
import { maskImage, undersample, undersampledScan } from "./undersample.ts";

const PLAIN = {
  method: "regular",
  acceleration: 2,
  secondStep: 1,
  shift: 0,
  calibration: 0,
  decay: 2,
  seed: 1,
  by: "lines",
  partialFourier: 1,
  vary: true,
};
const thinned = (trajectory, options) => undersample(trajectory, { ...PLAIN, ...options }, SILENT);
const maskOf = (sizes, options) => samplingMask(sizes, { ...PLAIN, ...options });
const cellsOf = (mask, nx) =>
  [...mask.keys()].filter((i) => mask[i]).map((i) => [i % nx, Math.floor(i / nx)]);

test("irregular masks keep exactly their share, with the centre", () => {
  const [size, method] = [fc.integer({ min: 1, max: 12 }), fc.constantFrom(...MASK_METHODS.slice(1))];
  fc.assert(
    fc.property(
      size,
      size,
      size,
      method,
      fc.integer({ min: 10, max: 80 }),
      fc.nat(99),
      (nx, ny, nz, method, tenths, seed) => {
        const mask = maskOf([nx, ny, nz], { method, acceleration: tenths / 10, seed, calibration: 1 });
        expect(cellsOf(mask, 1).length).toBe(Math.max(1, Math.round(mask.length / (tenths / 10))));
        expect(mask[((nz >> 1) * ny + (ny >> 1)) * nx + (nx >> 1)]).toBe(1);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test("a CAIPI shift moves each row against the last", () => {
  expect(maskOf([1, 6, 4], { acceleration: 3, shift: 1 }).join("")).toBe(
    "010010" + "001001" + "100100" + "010010",
  );
});

test("Poisson discs hold samples apart, where random ones touch", () => {
  const closest = (method) => {
    const cells = cellsOf(maskOf([48, 48, 1], { method, acceleration: 16 }), 48);
    return Math.min(
      ...cells.flatMap((a, i) => cells.slice(0, i).map((b) => Math.hypot(a[0] - b[0], a[1] - b[1]))),
    );
  };
  // Random 3 × 3 tiles jam at one for every 13 cells, so there is room for these.
  expect(closest("poisson-disc")).toBeGreaterThanOrEqual(3);
  expect(closest("random")).toBe(1);
});

test.each(["variable-density", "variable-poisson"])("%s follows the density", (method) => {
  const radii = cellsOf(maskOf([128, 128, 1], { method, acceleration: 12, decay: 1 }), 128).map(
    ([x, y]) => Math.hypot(x - 64, y - 64) / 64,
  );
  const [count, within] = [
    (r) => radii.filter((radius) => radius < r).length,
    (r) => 8 * r - Math.log1p(8 * r),
  ];
  expect(count(0.5) / count(1)).toBeCloseTo(within(0.5) / within(1), 1);
});

test("partial Fourier drops the lowest lines, and the acceleration counts them", () => {
  const { trajectory, acceleration } = thinned(patterned("cartesian", [4, 16, 1]), {
    partialFourier: 0.75,
    calibration: 4,
  });
  expect([...trajectory.counters.line]).toEqual([4, 6, 7, 8, 9, 10, 12, 14]);
  expect([acceleration, trajectory.measured]).toEqual([2, undefined]);
});

test("each frame of a radial scan keeps other spokes", () => {
  const frames = replicate(patterned("radial", [8, 8, 1], { spokes: 4 }), {
    method: "rotate",
    axis: "z",
    angle: 0,
    copies: 2,
    frames: true,
  });
  expect(thinned(frames, {}).kept).toEqual([0, 2, 5, 7]);
  expect(thinned(frames, { method: "first" }).kept).toEqual([0, 1, 4, 5]);
  expect(() => thinned(frames, { by: "points" })).toThrow(/need Cartesian lines/);
});

test.each([
  ["cartesian", [8, 9, 1], { method: "variable-density" }],
  ["cartesian", [8, 9, 1], { method: "poisson-disc", by: "points" }],
  ["epi", [4, 6, 5], { secondStep: 2, shift: 1 }],
  ["golden-angle", [8, 9, 1], { method: "random" }],
])("what is left of a %s scan on %j lies where both trajectories say", (pattern, matrix, options) => {
  const [full, image] = [
    patterned(pattern, matrix, { spokes: 8 }),
    randomValues(2 * matrix[0] * matrix[1] * matrix[2], 1),
  ];
  const left = thinned(full, options);
  const scan = undersampledScan(asScan(full, Float32Array.from(exactSum(full, image))), full, left);
  const read = chooseTrajectory(scan, { units: "auto" }, SILENT);
  const expected = exactSum(left.trajectory, image).map(
    (value, i) => value * (left.trajectory.measured?.[i >> 1] ?? 1),
  );
  expect(relativeError(scan.readouts.data, expected)).toBeLessThan(1e-6);
  expect(relativeError(read.points, left.trajectory.points)).toBeLessThan(1e-6);
  expect(read.measured).toEqual(left.trajectory.measured);
  expect(left.acceleration).toBeGreaterThan(1.7);
});

test("the mask of lines through a volume is seen end on", () => {
  const { axes, data } = maskImage(
    thinned(patterned("cartesian", [4, 6, 4]), { acceleration: 3, shift: 1 }).trajectory,
  );
  expect([axes, [...data]]).toEqual([["z", "y"], [...maskOf([1, 6, 4], { acceleration: 3, shift: 1 })]]);
});

test.skipIf(!hasScans).each(["twix/gre.dat", "radial-heart/heart.h5", "cartesian-brain/kspace.npy"])(
  "%s is halved, and still places itself",
  async (name) => {
    const { scan, trajectory } = await coilImages(scanFile(name));
    const left = thinned(trajectory, {});
    const read = chooseTrajectory(
      undersampledScan(scan, trajectory, left),
      { units: "auto", matrix: trajectory.matrix },
      SILENT,
    );
    expect(Math.abs(left.acceleration - 2)).toBeLessThan(0.15);
    expect(pointsOf(read).length).toBe(pointsOf(left.trajectory).length);
    expect(relativeError(read.points, left.trajectory.points)).toBeLessThan(1e-6);
  },
);
