import { afterEach, describe, expect, test } from "vitest";
import { estimateMotion } from "../../nodes/motion/estimate-motion.ts";
import { runNode } from "../../testing/acquisitions.js";
import { operatorBattery } from "../../testing/battery.js";
import { applied, asComplex, relativeError } from "../../testing/numerics.js";
import { stackImage } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { Arena } from "../kernels/arena.ts";
import { randomValues } from "../data/random.ts";
import { linksOf } from "../data/time-axes.ts";
import { movingDifferences, warpPlan } from "../operators/warp.ts";

const arena = new Arena();
afterEach(() => arena.free());

/** Far enough to leave a small image. */
const wild = (matrix, count) => randomValues(4 * count * product(matrix), 3).map((value) => 8 * value);
const LINKS = linksOf({ axes: ["frame", "phase"], shape: [2, 3] });

describe.each([
  ["a flat warp", () => warpPlan([7, 5, 1], arena.vector(wild([7, 5, 1], 3)))],
  ["a warp of a volume", () => warpPlan([5, 4, 3], arena.vector(wild([5, 4, 3], 2)))],
  [
    "differences along the motion",
    () => movingDifferences(arena, [7, 5, 1], 6, LINKS, wild([7, 5, 1], LINKS.length)),
  ],
])("%s", (_, make) => operatorBattery(arena, make));

const places = ([nx, ny, nz]) =>
  Array.from({ length: nx * ny * nz }, (_, i) => [
    i % nx,
    Math.floor(i / nx) % ny,
    Math.floor(i / (nx * ny)),
  ]);

/** A Gaussian, `by` away from the middle. */
const blob = (matrix, by) =>
  places(matrix).map((r) =>
    Math.exp(-r.reduce((sum, x, d) => sum + (x - (matrix[d] >> 1) - by[d]) ** 2, 0) / 18),
  );

const CASES = [
  [
    [33, 28, 1],
    [2.4, -1.5, 0],
  ],
  [
    [27, 26, 28],
    [-1.3, 0.6, 2.2],
  ],
];

test.each(CASES)("a warp of %j reads the image %j further on", (matrix, by) => {
  const { forward, range } = warpPlan(
    matrix,
    arena.vector(Float32Array.from(places(matrix).flatMap(() => [...by, 0]))),
  );
  const warped = applied(arena, forward, asComplex(blob(matrix, by)), range);
  expect(relativeError(warped, asComplex(blob(matrix, [0, 0, 0])))).toBeLessThan(5e-3);
});

test.each(CASES)("in %j the estimated field finds a shift of %j", async (matrix, by) => {
  const data = Float32Array.from([...blob(matrix, [0, 0, 0]), ...blob(matrix, by)]);
  const image = stackImage(data, { matrix, outer: { axes: ["frame"], shape: [2] }, real: true });
  const { fields, distance } = await runNode(estimateMotion, { image });
  const middle = data.indexOf(1);
  fields.labels.component.forEach((_, d) =>
    expect(Math.abs(fields.data[d * product(matrix) + middle] - by[d])).toBeLessThan(0.1),
  );
  expect(Math.abs(distance.data[middle] - Math.hypot(...by))).toBeLessThan(0.1);
});

test("only the cardiac phase comes round again, and one image is no series", () => {
  expect(LINKS.map(({ from, to }) => `${from}${to}`).join(" ")).toBe("03 14 25 01 12 20 34 45 53");
  expect(linksOf({ axes: ["phase"], shape: [3] }, false)).toHaveLength(2);
  expect(() => linksOf({ axes: ["slice"], shape: [3] })).toThrow(/Bin node/);
});
