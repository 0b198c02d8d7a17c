import { mixRows, Rows } from "../linalg/rows.ts";
import { type Matrix, modulo, product } from "../data/matrix.ts";
import { phasors } from "../fourier/line-plan.ts";
import type { Arena } from "../kernels/arena.ts";

/** From the n roots of unity, the matrix exp(2πi jk/n) for `rows` values of j and `columns` of k. */
function powers(
  roots: Float32Array,
  firstRow: number,
  rows: number,
  firstColumn: number,
  columns: number,
): Float32Array {
  const out = new Float32Array(2 * rows * columns);
  for (let j = firstRow, to = 0; j < firstRow + rows; j++) {
    const step = modulo(2 * j, roots.length);
    for (
      let k = 0, from = modulo(step * firstColumn, roots.length);
      k < columns;
      k++, from = (from + step) % roots.length
    ) {
      out[to++] = roots[from];
      out[to++] = roots[from + 1];
    }
  }
  return out;
}

/** Smooth images f(r) = Σ_l h(l) exp(2πi l·r/n), by their terms from -reach to reach along each axis. */
export class Series {
  readonly sizes: number[];
  /** Complex, (z, y, image, x). */
  readonly values: Float32Array;

  constructor(
    readonly count: number,
    readonly reach: Matrix,
  ) {
    this.sizes = reach.map((most) => 2 * most + 1);
    this.values = new Float32Array(2 * count * product(this.sizes));
  }

  /** Of a term's real part. */
  indexOf(image: number, x: number, y: number, z: number): number {
    const { sizes, reach } = this;
    return 2 * ((((z + reach[2]) * sizes[1] + y + reach[1]) * this.count + image) * sizes[0] + x + reach[0]);
  }

  /** Gives a function that sums `height` rows from (y, z) on, as (row, image, x), always into the same room. */
  onRows(arena: Arena, matrix: Matrix, height: number): (y: number, z: number) => Rows {
    const { sizes, reach, count, values } = this;
    const [nx] = matrix;
    const roots = matrix.map((size) => phasors(size, (i) => i / size));
    const waves = (axis: number, first: number, length: number) =>
      powers(roots[axis], first - (matrix[axis] >> 1), length, -reach[axis], sizes[axis]);
    const alongX = Rows.of(arena, powers(roots[0], -reach[0], sizes[0], -(nx >> 1), nx), nx);
    const rows = new Rows(arena, height * count, nx);
    let plane = { z: -1, values };
    return (y, z) => {
      if (z !== plane.z) plane = { z, values: mixRows(waves(2, z, 1), values, sizes[1] * count * sizes[0]) };
      return rows.mix(mixRows(waves(1, y, height), plane.values, count * sizes[0]), alongX);
    };
  }
}
