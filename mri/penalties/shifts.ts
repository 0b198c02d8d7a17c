// Wavelets and blocks are moved in each iteration, so that their grid does not show in the image.
import { type Matrix, perAxis } from "../data/matrix.ts";
import { seeded } from "../data/random.ts";

/** A fixed sequence of shifts, each below its axis's period. */
export function shiftsBelow(matrix: Matrix, periods: Matrix): () => Matrix {
  const { uniform } = seeded(1);
  return () => perAxis((axis) => (matrix[axis] > 1 ? Math.floor(uniform() * periods[axis]) : 0));
}

export const NO_SHIFT: Matrix = [0, 0, 0];
