import { type Arena, withArena } from "../kernels/arena.ts";
import { doublesAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import { randomValues } from "../data/random.ts";
import { innerProductsIn, Rows } from "./rows.ts";

export interface Eigen {
  /** The largest first. */
  values: number[];
  /** A complex unit vector a row. */
  vectors: Float32Array;
}

/** Lanczos steps that must find nothing above the floor. Rounding has by then brought up any repeated eigenvalue. */
const QUIET_STEPS = 12;

/** QL steps with Wilkinson's shift. `off[i]` joins i and i + 1. Leaves the eigenvalues in `diagonal`. */
function tridiagonalVectors(diagonal: number[], off: number[]): Float64Array[] {
  const size = diagonal.length;
  const vectors = diagonal.map((_, i) => new Float64Array(size).fill(1, i, i + 1));
  const tiny = 1e-13 * Math.max(...diagonal.map(Math.abs), ...off);
  for (let first = 0; first < size - 1;) {
    let last = first;
    while (last < size - 1 && Math.abs(off[last]) > tiny) last++;
    if (last === first) {
      first++;
      continue;
    }
    const gap = (diagonal[first + 1] - diagonal[first]) / 2;
    const shift =
      diagonal[first] - off[first] ** 2 / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, off[first]));
    // Each rotation clears the bulge that the one before left outside the band.
    let pivot = diagonal[last] - shift;
    let bulge = off[last - 1];
    for (let i = last - 1; i >= first; i--) {
      const radius = Math.sqrt(pivot * pivot + bulge * bulge);
      const [cos, sin] = radius > 0 ? [pivot / radius, bulge / radius] : [1, 0];
      const a = diagonal[i];
      const b = diagonal[i + 1];
      const joint = off[i];
      if (i < last - 1) off[i + 1] = radius;
      diagonal[i] = cos * cos * a - 2 * cos * sin * joint + sin * sin * b;
      diagonal[i + 1] = a + b - diagonal[i];
      pivot = off[i] = cos * sin * (a - b) + (cos * cos - sin * sin) * joint;
      if (i > first) [bulge, off[i - 1]] = [sin * off[i - 1], cos * off[i - 1]];
      rotate(vectors[i], vectors[i + 1], cos, sin);
    }
  }
  return vectors;
}

function rotate(u: Float64Array, v: Float64Array, cos: number, sin: number): void {
  for (let k = 0; k < u.length; k++) {
    const kept = u[k];
    u[k] = cos * kept - sin * v[k];
    v[k] = sin * kept + cos * v[k];
  }
}

/**
 * An orthonormal basis in which a matrix is real and tridiagonal, as far as it has eigenvalues above the floor.
 * `rows` are its conjugate's, because innerProducts conjugates them back.
 */
function lanczos(arena: Arena, rows: Rows, floor: number) {
  const size = rows.count;
  const [basis, next, known] = [size, 1, 1].map((count) => new Rows(arena, count, size));
  const found = next.vector(0);
  const diagonal: number[] = [];
  const off: number[] = [];
  function orthogonalise(count: number): number {
    for (let pass = 0; count > 0 && pass < 2; pass++)
      found.assign(1, found, -1, known.mix(next.innerProducts(basis, count), basis).vector(0));
    return found.norm();
  }
  for (let step = 0, quiet = 0, largest = 0; step < size && quiet < QUIET_STEPS; step++) {
    let norm = step > 0 ? orthogonalise(step) : 0;
    const exhausted = norm <= 1e-6 * largest;
    if (step > 0) off.push(exhausted ? 0 : norm);
    if (exhausted) {
      next.row(0).set(randomValues(2 * size, step));
      norm = orthogonalise(step);
    }
    const unit = basis.vector(step).assign(1, found.assign(1 / norm, found));
    const image = next.innerProducts(rows);
    next.row(0).set(image);
    diagonal.push(unit.dot(found));
    largest = Math.max(largest, diagonal[step]);
    quiet = diagonal[step] < 0.25 * floor * largest && floor > 0 ? quiet + 1 : 0;
  }
  return { diagonal, off, basis };
}

/** For a matrix of doubles at an address. */
export function eigenAt(arena: Arena, matrix: number, size: number, floor: number): Eigen {
  const doubles = doublesAt(matrix, 2 * size * size);
  let trace = 0;
  for (let i = 0; i < size; i++) trace += doubles[2 * i * (size + 1)];
  // Scaled into float32's range.
  const rows = new Rows(arena, size, size);
  if (trace > 0)
    parallel(
      "narrowConjugate",
      { items: size, grain: 256 },
      rows.address,
      rows.pitch,
      matrix,
      size,
      1 / trace,
    );
  const { diagonal, off, basis } = lanczos(arena, rows, floor);
  const small = tridiagonalVectors(diagonal, off);
  const least = floor > 0 ? floor * Math.max(...diagonal) : -Infinity;
  const order = [...diagonal.keys()]
    .filter((i) => diagonal[i] >= least)
    .sort((a, b) => diagonal[b] - diagonal[a]);
  const factors = new Float32Array(2 * order.length * diagonal.length);
  order.forEach((index, row) =>
    small[index].forEach((value, i) => (factors[2 * (row * diagonal.length + i)] = value)),
  );
  const vectors = new Float32Array(2 * order.length * size);
  new Rows(arena, order.length, size).mix(factors, basis).store(vectors, size, 0);
  return { values: order.map((i) => Math.max(0, diagonal[i]) * trace), vectors };
}

/** Of a positive semidefinite Hermitian matrix. With a `floor`, only the eigenvalues above that share of the largest. */
export function hermitianEigen(matrix: ArrayLike<number>, floor = 0): Eigen {
  return withArena((arena) => {
    const address = arena.zeros(8 * matrix.length);
    doublesAt(address, matrix.length).set(matrix);
    return eigenAt(arena, address, Math.sqrt(matrix.length / 2), floor);
  });
}

/** The same, of the inner products of rows that have `length` numbers each. */
export const gramEigen = (rows: Float32Array, length: number, floor = 0): Eigen =>
  withArena((arena) =>
    eigenAt(arena, innerProductsIn(arena, rows, rows, length), rows.length / (2 * length), floor),
  );
