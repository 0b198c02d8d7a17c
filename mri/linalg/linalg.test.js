import fc from "fast-check";
import { expect, test } from "vitest";
import { relativeError } from "../../testing/numerics.js";
import { randomValues } from "../data/random.ts";
import { choleskySolver } from "./cholesky.ts";
import { hermitianEigen } from "./eigen.ts";
import { adjointMatrix, innerProducts, mixRows } from "./rows.ts";

/** a b, where a has `inner` columns. */
function times(a, b, inner) {
  const [rows, columns] = [a.length / (2 * inner), b.length / (2 * inner)];
  const out = new Float64Array(2 * rows * columns);
  for (let at = 0; at < rows * columns; at++) {
    for (let k = 0; k < inner; k++) {
      const [i, j] = [2 * (Math.floor(at / columns) * inner + k), 2 * (k * columns + (at % columns))];
      out[2 * at] += a[i] * b[j] - a[i + 1] * b[j + 1];
      out[2 * at + 1] += a[i] * b[j + 1] + a[i + 1] * b[j];
    }
  }
  return out;
}

const gram = (rows, length) => times(rows, adjointMatrix(rows, length), length);
const identity = (size) => new Float64Array(2 * size * size).map((_, i) => Number(i % (2 * size + 2) === 0));
const upTo = (max) => fc.integer({ min: 1, max });

test("products of any shape equal the plain sums", () => {
  const check = (m, n, length) => {
    const [a, b, factors] = [m * length, n * length, m * n].map((count, seed) =>
      randomValues(2 * count, seed),
    );
    expect(
      relativeError(innerProducts(a, b, length), times(a, adjointMatrix(b, length), length)),
    ).toBeLessThan(1e-5);
    expect(relativeError(mixRows(factors, b, length), times(factors, b, n))).toBeLessThan(1e-6);
  };
  fc.assert(fc.property(upTo(9), upTo(9), upTo(600), check), { seed: 1, numRuns: 40 });
  check(2, 3, 60_001);
});

test("eigenvectors are orthonormal and rebuild the matrix, whatever its rank and scale", () => {
  fc.assert(
    fc.property(upTo(40), upTo(50), fc.constantFrom(1e-30, 1, 1e30), (size, rank, scale) => {
      const matrix = gram(randomValues(2 * size * rank, size), rank).map((value) => scale * value);
      const { values, vectors } = hermitianEigen(matrix);
      expect(values).toEqual(values.toSorted((a, b) => b - a));
      expect(relativeError(gram(vectors, size), identity(size))).toBeLessThan(1e-5);
      const weighted = Float64Array.from(vectors, (value, i) => value * values[Math.floor(i / (2 * size))]);
      const conjugate = matrix.map((value, i) => (i % 2 ? -value : value));
      expect(relativeError(times(adjointMatrix(vectors, size), weighted, size), conjugate)).toBeLessThan(
        1e-5,
      );
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("with a floor, every eigenvalue above it is found, repeated ones too", () => {
  const spectrum = Array.from({ length: 150 }, (_, i) => 0.5 ** Math.floor(i / 4));
  const { vectors } = hermitianEigen(gram(randomValues(2 * 150 * 150, 1), 150));
  const matrix = gram(
    adjointMatrix(
      vectors.map((value, i) => value * Math.sqrt(spectrum[Math.floor(i / 300)])),
      150,
    ),
    150,
  );
  expect(relativeError(hermitianEigen(matrix, 0.001).values, spectrum.slice(0, 40))).toBeLessThan(1e-5);
});

test("Cholesky's solver inverts the matrix", () => {
  const matrix = gram(randomValues(2 * 12 * 20, 1), 20);
  expect(
    relativeError(times(choleskySolver(matrix, 0)(identity(12)), matrix, 12), identity(12)),
  ).toBeLessThan(1e-10);
});

test("it stays finite on a singular matrix that rounding has made indefinite", () => {
  const matrix = Float32Array.from(gram(randomValues(2 * 200 * 20, 1), 20));
  const right = Float64Array.from(matrix.subarray(0, 400));
  expect(relativeError(times(choleskySolver(matrix, 1e-9)(right.slice()), matrix, 200), right)).toBeLessThan(
    1e-3,
  );
});
