// Arithmetic on channels that share their sampling times.
import { solveReal } from "../linalg/cholesky.ts";
import { hermitianEigen } from "../linalg/eigen.ts";

export type Channel = Float64Array;

export function inner(a: Channel, b: Channel): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function mixed(channels: Channel[], factors: ArrayLike<number>): Channel {
  const out = new Float64Array(channels[0].length);
  channels.forEach((channel, c) => {
    for (let i = 0; i < out.length; i++) out[i] += factors[c] * channel[i];
  });
  return out;
}

export function centred(channel: Channel): Channel {
  const mean = channel.reduce((sum, value) => sum + value, 0) / channel.length;
  return channel.map((value) => value - mean);
}

/** What least squares leaves of each channel after fitting the regressors, which may depend on each other. */
export function unexplained(channels: Channel[], regressors: Channel[]): Channel[] {
  const basis: Channel[] = [];
  const rest = (channel: Channel) =>
    mixed([channel, ...basis], [1, ...basis.map((unit) => -inner(unit, channel))]);
  for (const regressor of regressors) {
    const fresh = rest(rest(regressor));
    const norm = Math.sqrt(inner(fresh, fresh));
    if (norm > 1e-4 * Math.sqrt(regressor.length)) basis.push(fresh.map((value) => value / norm));
  }
  return channels.map(rest);
}

const covariance = (channels: Channel[]) =>
  channels.map((a) => Float64Array.from(channels, (b) => inner(a, b)));

/** The leading principal components of channels whose means are zero, the largest first. */
export function principalComponents(channels: Channel[], count: number): Channel[] {
  const matrix = covariance(channels).flatMap((row) => [...row].flatMap((value) => [value, 0]));
  const { values, vectors } = hermitianEigen(matrix);
  return values.slice(0, count).map((_, rank) => {
    // A real matrix has real eigenvectors, up to a phase: that of the largest entry.
    const entries = channels.map((_, c) => vectors.subarray(2 * (rank * channels.length + c)));
    const size = ([re, im]: Float32Array) => Math.hypot(re, im);
    const top = entries.reduce((a, b) => (size(b) > size(a) ? b : a));
    return mixed(
      channels,
      entries.map(([re, im]) => (re * top[0] + im * top[1]) / size(top)),
    );
  });
}

const POWER_STEPS = 50;
/** This share of the unwanted mean power is added to it in every direction, so that a faint mix does not win. */
const RIDGE = 1e-3;

/** The factors that mix channels so that their `wanted` parts are strongest against their `unwanted` ones. */
export function purestMix(wanted: Channel[], unwanted: Channel[]): number[] {
  const above = covariance(wanted);
  const below = covariance(unwanted).flatMap((row) => [...row]);
  let factors = wanted.map((_, c) => 1 / (c + 1));
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = solveReal(below, [...mixed(above, factors)], RIDGE);
    factors = next.map((value) => value / (Math.hypot(...next) || 1));
  }
  return factors;
}
