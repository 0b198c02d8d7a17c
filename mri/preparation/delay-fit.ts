// All spokes sample one k-space, and near its centre that is a polynomial of low degree, since the object is no
// larger than the field of view. The delays are those under which the samples there fit such a polynomial best.
// This needs no opposed spokes, and no assumption about the object's phase.
import { choleskySolver, solveReal, withZeroImaginaryParts } from "../linalg/cholesky.ts";
import { readoutLength, type Readouts, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { sumOfSquares } from "../data/statistics.ts";
import { dot, type Spoke, type Star } from "./spokes.ts";

/** How far a spoke with this step moves for each delay of one sample. */
export type Shifts = (step: Matrix) => Matrix[];

export interface DelayFit {
  delays: number[];
  /** The share of the samples' norm that the polynomial leaves unexplained. */
  misfit: number;
}

/** Each spoke gives this many points, within this many cells of the centre. */
const POINTS = 13;
const RADIUS = 0.75;
const DEGREE = 6;
const SINC_REACH = 48;
/** In samples: how far from its nominal place an echo is looked for. */
const ECHO_REACH = 8;
const ROUNDS = 12;

const shiftOf = (shifts: Matrix[], delays: number[]): Matrix =>
  perAxis((axis) => shifts.reduce((sum, shift, i) => sum + delays[i] * shift[axis], 0));

/** Writes each coil's signal at a fractional sample into column `column` of `rows`. */
function interpolate(
  readouts: Readouts,
  readout: number,
  position: number,
  rows: Float64Array[],
  column: number,
): void {
  const last = Math.min(readoutLength(readouts, readout) - 1, position + SINC_REACH);
  for (let i = Math.max(0, Math.ceil(position - SINC_REACH)); i <= last; i++) {
    const angle = Math.PI * (i - position);
    const weight = angle === 0 ? 1 : (Math.sin(angle) / angle) * Math.cos(angle / (2 * SINC_REACH)) ** 2;
    rows.forEach((row, coil) => {
      const at = 2 * (coil * sampleCount(readouts) + readouts.starts[readout] + i);
      row[2 * column] += weight * readouts.data[at];
      row[2 * column + 1] += weight * readouts.data[at + 1];
    });
  }
}

function monomials(axes: number[]): Matrix[] {
  return axes.reduce<Matrix[]>(
    (powers, axis) =>
      powers.flatMap((power) =>
        Array.from({ length: DEGREE + 1 - dot(power, [1, 1, 1]) }, (_, n) => power.with(axis, n) as Matrix),
      ),
    [[0, 0, 0]],
  );
}

function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Σ coefficient · function, for complex coefficients and real functions. */
function combined(coefficients: Float64Array, functions: Float64Array[]): Float64Array {
  const out = new Float64Array(2 * functions[0].length);
  functions.forEach((values, j) => {
    for (let i = 0; i < values.length; i++) {
      out[2 * i] += coefficients[2 * j] * values[i];
      out[2 * i + 1] += coefficients[2 * j + 1] * values[i];
    }
  });
  return out;
}

/** Least squares by these functions: complex values give their coefficients and what is left of them. */
function fitter(basis: Float64Array[]) {
  const solve = choleskySolver(
    withZeroImaginaryParts(basis.flatMap((a, i) => basis.map((b, j) => (j > i ? 0 : inner(a, b))))),
    1e-12,
  );
  return (values: Float64Array) => {
    const sums = new Float64Array(2 * basis.length);
    basis.forEach((own, j) => {
      for (let i = 0; i < own.length; i++) {
        sums[2 * j] += own[i] * values[2 * i];
        sums[2 * j + 1] += own[i] * values[2 * i + 1];
      }
    });
    const coefficients = solve(sums);
    return { coefficients, rest: combined(coefficients, basis).map((fitted, i) => values[i] - fitted) };
  };
}

/** The least-squares weights of `columns` for `target`, each in pieces. */
function regress(columns: Float64Array[][], target: Float64Array[]): number[] {
  const product = (a: Float64Array[], b: Float64Array[]) =>
    a.reduce((sum, piece, i) => sum + inner(piece, b[i]), 0);
  return solveReal(
    columns.flatMap((a) => columns.map((b) => product(a, b))),
    columns.map((a) => product(a, target)),
    1e-6,
  );
}

/** One Gauss-Newton step, with the polynomial's coefficients projected out (Kaufman, 1975). */
function improved(readouts: Readouts, { spokes, axes }: Star, shifts: Shifts, delays: number[]): DelayFit {
  const rows = Array.from({ length: readouts.coils }, () => new Float64Array(2 * POINTS * spokes.length));
  const moves = spokes.map(({ step }) => shifts(step));
  const places = spokes.flatMap(({ readout, step, centre, nearest }, j) => {
    const shift = shiftOf(moves[j], delays);
    const speed = Math.hypot(...step);
    return Array.from({ length: POINTS }, (_, i) => {
      const time = (RADIUS * ((2 * i) / (POINTS - 1) - 1)) / speed - dot(shift, step) / speed ** 2;
      interpolate(readouts, readout, centre + time, rows, j * POINTS + i);
      return perAxis((axis) => nearest[axis] + time * step[axis] + shift[axis]);
    });
  });
  const powers = monomials(axes);
  const basis = powers.map(([a, b, c]) => Float64Array.from(places, ([x, y, z]) => x ** a * y ** b * z ** c));
  // A monomial's derivative is a multiple of another monomial.
  const lower = axes.map((axis) =>
    powers.map((power) =>
      powers.findIndex((other) => other.every((n, i) => n === power[i] - Number(i === axis))),
    ),
  );
  const fit = fitter(basis);
  const fits = rows.map(fit);
  const gradients = fits.map(({ coefficients }) =>
    axes.map((axis, a) => {
      const derived = new Float64Array(coefficients.length);
      lower[a].forEach(
        (to, j) =>
          to >= 0 &&
          derived.set(
            coefficients.subarray(2 * j, 2 * j + 2).map((c) => c * powers[j][axis]),
            2 * to,
          ),
      );
      return combined(derived, basis);
    }),
  );
  const columns = delays.map((_, delay) =>
    gradients.map((gradient) => {
      const change = new Float64Array(2 * places.length);
      axes.forEach((axis, a) => {
        for (let i = 0; i < change.length; i++)
          change[i] += gradient[a][i] * moves[Math.floor(i / (2 * POINTS))][delay][axis];
      });
      return fit(change).rest;
    }),
  );
  const rests = fits.map(({ rest }) => rest);
  const energy = (pieces: Float64Array[]) => pieces.reduce((sum, piece) => sum + sumOfSquares(piece), 0);
  return {
    delays: regress(columns, rests).map((change, i) => delays[i] + Math.max(-1, Math.min(1, change))),
    misfit: Math.sqrt(energy(rests) / energy(rows)),
  };
}

/** The delays that put the centre of k-space where each echo peaks. The object's phase biases them. */
function fromPeaks(readouts: Readouts, spokes: Spoke[], shifts: Shifts): number[] {
  const lags = Float64Array.from(spokes, ({ readout, centre }) => {
    const tried = Array.from({ length: 4 * ECHO_REACH + 1 }, (_, i) => i / 2 - ECHO_REACH);
    const rows = Array.from({ length: readouts.coils }, () => new Float64Array(2 * tried.length));
    tried.forEach((lag, i) => interpolate(readouts, readout, centre + lag, rows, i));
    const energies = tried.map((_, i) =>
      rows.reduce((sum, row) => sum + row[2 * i] ** 2 + row[2 * i + 1] ** 2, 0),
    );
    return tried[energies.indexOf(Math.max(...energies))];
  });
  const columns = shifts(spokes[0].step).map((_, delay) => [
    Float64Array.from(spokes, ({ step }) => -dot(shifts(step)[delay], step) / dot(step, step)),
  ]);
  return regress(columns, [lags]);
}

/** Starts from the echoes' peaks, and again from no delay if that leads somewhere doubtful. */
export function* fitDelays(
  readouts: Readouts,
  star: Star,
  shifts: Shifts,
): Generator<{ done: number; total: number }, DelayFit> {
  const peaks = fromPeaks(readouts, star.spokes, shifts);
  let best: DelayFit = { delays: peaks.map(() => 0), misfit: Infinity };
  for (const start of [peaks, best.delays]) {
    let fit: DelayFit = { delays: start, misfit: Infinity };
    for (let round = 0, moved = Infinity; round < ROUNDS && moved > 1e-3; round++) {
      const before = fit.delays;
      fit = improved(readouts, star, shifts, before);
      moved = Math.hypot(...fit.delays.map((delay, i) => delay - before[i]));
      yield { done: round, total: ROUNDS };
    }
    if (fit.misfit < best.misfit) best = fit;
    if (best.misfit < 0.02) break;
  }
  return best;
}
