// Coil maps that are a short Fourier series. Multiplying by one only shifts k-space, so closed forms survive.
import { newFloats } from "../data/floats.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { position } from "./phantom.ts";

/** S_c(r) = Σ_t coefficients[c, t] exp(2πi shifts[t] · r), with r in fields of view. */
export interface CoilSeries {
  shifts: number[][];
  /** Complex, (coil, term). */
  coefficients: Float64Array;
}

/** How much a map's phase turns across the image. */
const TWIST = 0.6;

/**
 * Along each axis a map is (1 + cos u + i β sin u) / 2, with u a quarter turn for each half field of view from the
 * coil. The coils sit on a ring, and their root sum of squares is 1 at the centre. A single coil is uniform.
 */
export function coilSeries(coils: number, matrix: Matrix): CoilSeries {
  if (coils === 1) return { shifts: [[0, 0, 0]], coefficients: Float64Array.of(1, 0) };
  const axes = matrix[2] > 1 ? 3 : 2;
  const orders = Array.from({ length: 3 ** axes }, (_, term) =>
    [0, 1, 2].map((axis) => (axis < axes ? (Math.floor(term / 3 ** axis) % 3) - 1 : 0)),
  );
  const coefficients = new Float64Array(2 * coils * orders.length);
  let energy = 0;
  for (let coil = 0, at = 0; coil < coils; coil++) {
    const angle = (2 * Math.PI * coil) / coils;
    const seat = [Math.cos(angle), Math.sin(angle), coil % 2 ? -0.5 : 0.5];
    let re = 0;
    let im = 0;
    for (const order of orders) {
      const size = product(order.map((m) => (m ? (1 + TWIST * m) / 4 : 1 / 2)));
      const phase = order.reduce((sum, m, axis) => sum - (Math.PI / 2) * m * seat[axis], angle);
      re += coefficients[at++] = size * Math.cos(phase);
      im += coefficients[at++] = size * Math.sin(phase);
    }
    energy += re * re + im * im;
  }
  return {
    shifts: orders.map((order) => order.map((m) => m / 2)),
    coefficients: coefficients.map((value) => value / Math.sqrt(energy)),
  };
}

/** Writes Σ_t coefficients[c, t] terms[t] to item `index` of each coil. */
export function mixTerms(
  { coefficients }: CoilSeries,
  terms: Float64Array,
  out: Float32Array,
  index: number,
): void {
  const stride = (out.length * terms.length) / coefficients.length;
  for (let at = 0, to = 2 * index; at < coefficients.length; to += stride) {
    let re = 0;
    let im = 0;
    for (let t = 0; t < terms.length; t += 2, at += 2) {
      re += coefficients[at] * terms[t] - coefficients[at + 1] * terms[t + 1];
      im += coefficients[at] * terms[t + 1] + coefficients[at + 1] * terms[t];
    }
    out[to] = re;
    out[to + 1] = im;
  }
}

/** The maps at the voxels, (coil, voxel). */
export function seriesMaps(coils: number, matrix: Matrix): Float32Array {
  const series = coilSeries(coils, matrix);
  const [nx, ny, nz] = matrix;
  const maps = newFloats(2 * coils * product(matrix));
  const terms = new Float64Array(2 * series.shifts.length);
  for (let voxel = 0; voxel < nx * ny * nz; voxel++) {
    const x = position(voxel % nx, nx);
    const y = position(Math.floor(voxel / nx) % ny, ny);
    const z = position(Math.floor(voxel / (nx * ny)), nz);
    series.shifts.forEach((shift, t) => {
      const phase = Math.PI * (shift[0] * x + shift[1] * y + shift[2] * z);
      terms[2 * t] = Math.cos(phase);
      terms[2 * t + 1] = Math.sin(phase);
    });
    mixTerms(series, terms, maps, voxel);
  }
  return maps;
}
