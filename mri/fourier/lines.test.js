import { afterAll, describe, expect, test } from "vitest";
import { applied, relativeError } from "../../testing/numerics.js";
import { randomValues, seeded } from "../data/random.ts";
import { Arena } from "../kernels/arena.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { birdcage } from "../simulation/birdcage.ts";
import { COMPRESSION_LOSS, linesOf } from "./lines.ts";

const arena = new Arena();
afterAll(() => arena.free());

/** Whole lines along one axis at random phase encodes, some of them twice, each with a weight of its own. */
function randomLines(matrix, along, seed) {
  const { uniform } = seeded(seed);
  const count = Math.ceil((matrix[0] * matrix[1] * matrix[2]) / matrix[along] / 2);
  const points = [];
  const weights = [];
  for (let line = 0; line < count; line++) {
    const start = matrix.map((size) => Math.floor(uniform() * size) - (size >> 1));
    const weight = 0.5 + uniform();
    for (let i = 0; i < matrix[along]; i++) {
      points.push(...start.with(along, i - (matrix[along] >> 1)));
      weights.push(weight);
    }
  }
  return { sampling: { matrix, points: Float32Array.from(points) }, weights: Float32Array.from(weights) };
}

/** The normal form of the lines against that of the exact sum, on a random image. */
function compared({ sampling, weights }, coils) {
  const [fast, exact] = [undefined, "exact"].map((gridding) =>
    fourier(arena, sampling, { coils, weights, gridding }),
  );
  const x = randomValues(2 * fast.domain, 3);
  const [found, expected] = [fast, exact].map(({ weighted, domain }) =>
    applied(arena, weighted.normal, x, domain),
  );
  return { plan: fast, error: relativeError(found, expected), x, found };
}

describe("the normal form of whole Cartesian lines", () => {
  test.each([
    [[12, 10, 1], 0, 1],
    [[9, 7, 1], 1, 3],
    [[5, 1, 14], 0, 2],
    [[6, 11, 4], 0, 5],
    [[8, 3, 7], 1, 4],
    [[4, 6, 9], 2, 11],
  ])("is that of the exact sum for %j along axis %i with %i coils", (matrix, along, coils) => {
    const lines = randomLines(matrix, along, coils);
    const voxels = matrix[0] * matrix[1] * matrix[2];
    // The maps are zero at both ends of the image, as cropped ones are.
    const inside = (i) => Math.abs(((i >> 1) % voxels) / voxels - 0.5) < 0.3;
    const maps = randomValues(2 * coils * voxels, 1).map((value, i) => (inside(i) ? value : 0));
    expect(linesOf(lines.sampling, lines.weights).axes[0]).toBe(along);
    const { plan, error, x, found } = compared(lines, maps);
    expect(error).toBeLessThan(1e-5);
    expect(Math.hypot(...found)).toBeLessThan(plan.normBound() * Math.hypot(...x));
  });

  test("works with fewer coils where the maps are smooth, and stays within its bound", () => {
    const matrix = [16, 48, 1];
    const { plan, error } = compared(randomLines(matrix, 0, 1), birdcage(24, matrix));
    expect(plan.keptCoils()).toBeLessThan(16);
    expect(error).toBeLessThan(3 * COMPRESSION_LOSS);
  });

  test("is not used for lines that lack a sample, leave the grid or vary in weight", () => {
    const { sampling, weights } = randomLines([8, 8, 1], 0, 1);
    const withPoints = (points) => linesOf({ ...sampling, points });
    expect(withPoints(sampling.points.filter((_, i) => Math.floor(i / 3) % 8 !== 7))).toBeUndefined();
    expect(withPoints(sampling.points.map((k, i) => (i % 3 === 1 ? k + 0.25 : k)))).toBeUndefined();
    expect(withPoints(sampling.points.with(3 * 11 + 1, 5))).toBeUndefined();
    expect(linesOf(sampling, weights.with(11, 7))).toBeUndefined();
  });
});
