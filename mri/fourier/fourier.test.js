import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { applied, exactSum, relativeError } from "../../testing/numerics.js";
import { Arena } from "../kernels/arena.ts";
import { weightedAdjoint } from "../operators/encoding/encoding-plan.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { randomValues } from "../data/random.ts";
import { radial } from "../sampling/patterns.ts";
import { fft } from "./fft.ts";
import { Nufft } from "./nufft.ts";

const arena = new Arena();
afterEach(() => arena.free());

const voxelsOf = ([x, y, z]) => x * y * z;

function wholeGrid(matrix) {
  const index = (i, axis) => Math.floor(i / [1, matrix[0], matrix[0] * matrix[1]][axis]) % matrix[axis];
  return Float32Array.from(
    { length: 3 * voxelsOf(matrix) },
    (_, j) => index(Math.floor(j / 3), j % 3) - (matrix[j % 3] >> 1),
  );
}

/** Random samples, with some on grid lines, on grid points, at the centre and at ±N/2. */
function awkwardPoints(matrix, count, seed) {
  return randomValues(3 * count, seed).map((value, j) => {
    const [sample, size] = [Math.floor(j / 3), matrix[j % 3]];
    if (sample < 8) return ((sample >> (j % 3)) & 1 ? size : -size) / 2;
    if (sample === 8) return 0;
    return sample % 5 === 0 || (sample % 5 === 1 && j % 3 === 0) ? Math.round(value * size) : value * size;
  });
}

function errorsAgainstExactSum(sampling, coils, seed) {
  const { domain, range, forward, adjoint } = fourier(arena, sampling, { coils });
  const [image, data] = [randomValues(2 * domain, seed), randomValues(2 * range, seed + 1)];
  return [
    relativeError(applied(arena, forward, image, range), exactSum(sampling, image)),
    relativeError(applied(arena, adjoint, data, domain), exactSum(sampling, data, true)),
  ];
}

describe("the FFT", () => {
  test("equals the exact sum at every length up to 64, and at large primes", () => {
    for (const size of [...Array.from({ length: 64 }, (_, i) => i + 1), 97, 220, 257, 375, 512]) {
      const sampling = { matrix: [size, 1, 1], points: wholeGrid([size, 1, 1]) };
      const batch = randomValues(2 * 5 * size, size);
      expect(relativeError(fft(batch, [size]), exactSum(sampling, batch)), `${size}`).toBeLessThan(2e-6);
      expect(
        relativeError(fft(batch, [size], { inverse: true }), exactSum(sampling, batch, true)),
        `${size}`,
      ).toBeLessThan(2e-6);
    }
  });

  test("equals the exact sum in 3D", () => {
    const matrix = [7, 10, 9];
    const image = randomValues(2 * voxelsOf(matrix), 1);
    expect(
      relativeError(fft(image, matrix), exactSum({ matrix, points: wholeGrid(matrix) }, image)),
    ).toBeLessThan(2e-6);
  });
});

describe("the NUFFT", () => {
  const SIZES = [
    [64, 1, 1],
    [37, 1, 1],
    [32, 32, 1],
    [33, 33, 1],
    [48, 21, 1],
    [1, 17, 12],
    [13, 1, 8],
    [2, 3, 1],
    [16, 16, 16],
    [15, 13, 11],
    [20, 9, 14],
  ];

  test.each(SIZES)("is within 1e-4 of the exact sum on %i × %i × %i", (...matrix) => {
    for (const error of errorsAgainstExactSum({ matrix, points: awkwardPoints(matrix, 150, 1) }, 5, 2))
      expect(error).toBeLessThan(1e-4);
  });

  test("is so on any small size, for any number of coils, also beyond the edge of k-space", () => {
    const size = fc.integer({ min: 1, max: 14 });
    const property = fc.property(
      fc.tuple(size, size, size),
      fc.integer({ min: 1, max: 9 }),
      fc.nat(1000),
      (matrix, coils, seed) => {
        const points = awkwardPoints(matrix, 30, seed).map((k) => k * (1 + (seed % 3)));
        return errorsAgainstExactSum({ matrix, points }, coils, seed).every((error) => error < 1e-4);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("is so for its hardest image, one voxel in the corner of a volume", () => {
    const sampling = { matrix: [24, 24, 24], points: awkwardPoints([24, 24, 24], 60, 3) };
    const image = new Float32Array(2 * 24 ** 3).fill(1, 0, 1);
    expect(
      relativeError(applied(arena, fourier(arena, sampling).forward, image, 60), exactSum(sampling, image)),
    ).toBeLessThan(1e-4);
  });

  test("is a plain FFT along the axes whose samples lie on the grid", () => {
    const matrix = [22, 13, 7];
    const onGrid = { matrix, points: wholeGrid(matrix).subarray(300, 900) };
    for (const error of errorsAgainstExactSum(onGrid, 2, 1)) expect(error).toBeLessThan(2e-6);
    const stack = {
      matrix,
      points: awkwardPoints(matrix, 99, 1).map((k, j) => (j % 3 === 2 ? Math.round(k) : k)),
    };
    expect(new Nufft(arena, stack).grid.axes.map(({ kernel }) => kernel.width)).toEqual([7, 7, 1]);
    for (const error of errorsAgainstExactSum(stack, 2, 1)) expect(error).toBeLessThan(1e-4);
  });
});

test("the adjoint keeps its accuracy where thousands of spokes meet on a bright centre", () => {
  const matrix = [8, 8, 8];
  const sampling = { matrix, points: radial(matrix, 4000, 8) };
  const { domain, range, forward, adjoint } = fourier(arena, sampling);
  const data = applied(arena, forward, new Float32Array(2 * domain).fill(1), range);
  expect(relativeError(applied(arena, adjoint, data, domain), exactSum(sampling, data, true))).toBeLessThan(
    2e-5,
  );
});

test.each([
  [[150, 141, 1], 3],
  [[33, 30, 37], 6],
])(
  "coil images of %j that leave in slabs are the exact sum's, however few are asked for",
  (matrix, coils) => {
    const sampling = { matrix, points: awkwardPoints(matrix, 20, 1) };
    const encoding = fourier(arena, sampling, { coils });
    const data = randomValues(2 * encoding.range, 2);
    const exact = exactSum(sampling, data, true);
    for (const wanted of [coils, coils - 1]) {
      const images = new Float32Array(2 * wanted * voxelsOf(matrix));
      weightedAdjoint(encoding, data, images);
      expect(relativeError(images, exact.slice(0, images.length))).toBeLessThan(1e-4);
    }
  },
);
