// Affine maps of three coordinates.
import { type Matrix, perAxis } from "../data/matrix.ts";

/** A 3 × 3 matrix, row by row. */
export type Linear = Matrix[];

/** The map p → linear · p + shift. */
export interface Affine {
  linear: Linear;
  shift: Matrix;
}

export const linearFrom = (entry: (row: number, column: number) => number): Linear =>
  [0, 1, 2].map((row) => perAxis((column) => entry(row, column)));

export const scaling = (factors: Matrix): Linear =>
  linearFrom((row, column) => (row === column ? factors[row] : 0));

export const IDENTITY: Affine = { linear: scaling([1, 1, 1]), shift: [0, 0, 0] };

export const times = (m: Linear, v: readonly number[]): Matrix =>
  perAxis((i) => m[i][0] * v[0] + m[i][1] * v[1] + m[i][2] * v[2]);

export const transposed = (m: Linear): Linear => linearFrom((row, column) => m[column][row]);

export const multiplied = (a: Linear, b: Linear): Linear => a.map((row) => times(transposed(b), row));

export function inverseOf(m: Linear): Linear {
  const cofactor = (i: number, j: number) =>
    m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
    m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
  const determinant = m[0].reduce((sum, value, j) => sum + value * cofactor(0, j), 0);
  return linearFrom((row, column) => cofactor(column, row) / determinant);
}

export function mapped({ linear, shift }: Affine, point: readonly number[]): Matrix {
  const turned = times(linear, point);
  return perAxis((i) => turned[i] + shift[i]);
}

/** The maps one after the other. The last is applied first. */
export const chained = (...maps: Affine[]): Affine =>
  maps.reduce((outer, inner) => ({
    linear: multiplied(outer.linear, inner.linear),
    shift: mapped(outer, inner.shift),
  }));

export function inverted(map: Affine): Affine {
  const linear = inverseOf(map.linear);
  return {
    linear,
    shift: times(
      linear,
      map.shift.map((value) => -value),
    ),
  };
}

/** Turns about x, then about y, then about z, each by the right-hand rule. The angles are in radians. */
export function rotation(angles: readonly number[]): Linear {
  return angles.reduce((whole: Linear, angle, axis) => {
    const from = (axis + 1) % 3;
    const to = (axis + 2) % 3;
    const turn = scaling(perAxis((i) => (i === axis ? 1 : Math.cos(angle))));
    turn[to][from] = Math.sin(angle);
    turn[from][to] = -Math.sin(angle);
    return multiplied(turn, whole);
  }, IDENTITY.linear);
}

/** Undoes `rotation`. */
export const anglesOf = (m: Linear): Matrix => [
  Math.atan2(m[2][1], m[2][2]),
  Math.atan2(-m[2][0], Math.hypot(m[0][0], m[1][0])),
  Math.atan2(m[1][0], m[0][0]),
];

/** m = turn · stretch, with a symmetric stretch. This is the polar decomposition, by Newton's iteration. */
export function polar(m: Linear): { turn: Linear; stretch: Linear } {
  let turn = m;
  for (let i = 0; i < 20; i++) {
    const last = turn;
    const inverse = inverseOf(last);
    turn = linearFrom((row, column) => (last[row][column] + inverse[column][row]) / 2);
  }
  return { turn, stretch: multiplied(transposed(turn), m) };
}

/** From a grid's indices to lengths, counted from its voxel ⌊n/2⌋. */
export const fromIndices = (matrix: Matrix, spacing: Matrix): Affine => ({
  linear: scaling(spacing),
  shift: perAxis((axis) => -(matrix[axis] >> 1) * spacing[axis]),
});

/** Writes the image of a point into `out`, for loops that must not make an array for each voxel. */
export function mapInto(out: Float64Array, { linear, shift }: Affine, x: number, y: number, z: number): void {
  for (let i = 0; i < 3; i++) out[i] = linear[i][0] * x + linear[i][1] * y + linear[i][2] * z + shift[i];
}
