/**
 * Solves x (M + ridge · mean diagonal) = b for rows b of complex numbers, with M Hermitian and positive
 * semidefinite. Returns the solver, which works in place.
 */
export function choleskySolver(
  matrix: ArrayLike<number>,
  ridge: number,
): (rows: Float64Array) => Float64Array {
  const size = Math.sqrt(matrix.length / 2);
  const lower = Float64Array.from(matrix);
  const at = (i: number, j: number) => 2 * (i * size + j);
  let trace = 0;
  for (let i = 0; i < size; i++) trace += lower[at(i, i)];
  const lift = (ridge * trace) / size || Number.MIN_VALUE;

  /** Solves z Lᴴ = row over the first `count` numbers of a row, in place. */
  function forward(rows: Float64Array, start: number, count: number): void {
    for (let j = 0; j < count; j++) {
      let re = rows[start + 2 * j];
      let im = rows[start + 2 * j + 1];
      for (let k = start, l = at(j, 0); k < start + 2 * j; k += 2, l += 2) {
        re -= rows[k] * lower[l] + rows[k + 1] * lower[l + 1];
        im -= rows[k + 1] * lower[l] - rows[k] * lower[l + 1];
      }
      rows[start + 2 * j] = re / lower[at(j, j)];
      rows[start + 2 * j + 1] = im / lower[at(j, j)];
    }
  }

  for (let i = 0; i < size; i++) {
    forward(lower, at(i, 0), i);
    let rest = lower[at(i, i)] + lift;
    for (let k = at(i, 0); k < at(i, i); k++) rest -= lower[k] ** 2;
    // Less than the ridge is left only where rounding has swamped it. That unknown then stays zero.
    lower[at(i, i)] = rest >= lift / 2 && rest > 0 ? Math.sqrt(rest) : Infinity;
  }

  return (rows) => {
    for (let start = 0; start < rows.length; start += 2 * size) {
      forward(rows, start, size);
      for (let j = size - 1; j >= 0; j--) {
        const re = (rows[start + 2 * j] /= lower[at(j, j)]);
        const im = (rows[start + 2 * j + 1] /= lower[at(j, j)]);
        for (let k = start, l = at(j, 0); k < start + 2 * j; k += 2, l += 2) {
          rows[k] -= re * lower[l] - im * lower[l + 1];
          rows[k + 1] -= re * lower[l + 1] + im * lower[l];
        }
      }
    }
    return rows;
  };
}

/** Real numbers as complex ones. */
export const withZeroImaginaryParts = (values: readonly number[]): Float64Array =>
  Float64Array.from(values.flatMap((value) => [value, 0]));

/** The solution of a small real symmetric positive definite system, given row by row. */
export function solveReal(matrix: readonly number[], right: readonly number[], ridge = 1e-12): number[] {
  const solved = choleskySolver(withZeroImaginaryParts(matrix), ridge)(withZeroImaginaryParts(right));
  return right.map((_, i) => solved[2 * i]);
}
