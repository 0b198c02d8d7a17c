// Prewhitening: a mixing W with W Ψ Wᴴ = I, where Ψ is the covariance of the noise in the imaging samples.
import { hermitianEigen } from "../linalg/eigen.ts";
import { adjointMatrix, conjugated, innerProducts, mixRows } from "../linalg/rows.ts";
import { type KSpace, type Readouts, sampleCount } from "../data/kspace.ts";
import { plural, type Report, rounded } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";
import { narrowNoise, removedOversampling } from "./oversampling.ts";
import { times } from "./acquisition.ts";

export const WHITENING_SCALES = ["noise", "data"] as const;

export interface Whitening {
  /** Nothing if the scan is to stay as it is. */
  mixing?: Float32Array;
  /** Each channel's noise in the imaging samples, before whitening. */
  levels: Table;
}

/** A channel with less than this share of the median noise power is not connected. */
const DEAD = 1e-4;
/** Eigenvalues of the correlation matrix below this are rounding errors: some channels are copies of others. */
const DEPENDENT = 1e-5;

const unchanged = (): Whitening => ({ levels: tableOf([], ["coil", "deviation"]) });

/** The noise records, as if they had gone through the same removal of oversampling as the scan. */
function noiseFor(scan: KSpace, separate?: KSpace): Readouts | undefined {
  if (!separate) return scan.aside.noise;
  const noise = separate.aside.noise ?? separate.readouts;
  const factor = removedOversampling(scan) / removedOversampling(separate);
  return factor > 1
    ? narrowNoise(noise, factor)
    : { ...noise, dwellTimeUs: times(noise.dwellTimeUs, factor) };
}

/** Noise power grows with the bandwidth, 1 / dwell time. */
function covarianceAt(dwellTimeUs: number, noise: Readouts, report: Report): Float64Array {
  const known = dwellTimeUs > 0 && noise.dwellTimeUs[0] > 0;
  if (!known)
    report.note("The dwell times are not known, so the noise is taken to have the scan's bandwidth.");
  const factor = (known ? noise.dwellTimeUs[0] / dwellTimeUs : 1) / sampleCount(noise);
  return innerProducts(noise.data, noise.data, sampleCount(noise)).map((sum) => factor * sum);
}

/**
 * C^(-1/2) D, with D the channels' `gains` and C = D Ψ D their correlation. Of all whitenings it keeps each new
 * channel closest to its old one.
 */
function inverseRoot(covariance: Float64Array, gains: number[]): { mixing: Float32Array; rank: number } {
  const coils = gains.length;
  const column = (at: number) => (at >> 1) % coils;
  const row = (at: number) => Math.floor(at / (2 * coils));
  const { values, vectors } = hermitianEigen(
    covariance.map((value, at) => value * gains[row(at)] * gains[column(at)]),
  );
  const duals = conjugated(vectors);
  const scaled = duals.map((value, at) =>
    values[row(at)] > DEPENDENT ? (value * gains[column(at)]) / Math.sqrt(values[row(at)]) : 0,
  );
  return {
    mixing: mixRows(adjointMatrix(duals, coils), scaled, coils),
    rank: values.filter((value) => value > DEPENDENT).length,
  };
}

/** The mixing that gives each channel noise of unit variance. */
export function whitening(scan: KSpace, separate: KSpace | undefined, report: Report): Whitening {
  const { coils, dwellTimeUs } = scan.readouts;
  const noise = noiseFor(scan, separate);
  if (!noise?.data.some(Boolean)) {
    report.note(
      `${noise ? "The noise scan is all zeros" : "There is no noise scan"}, so the data stay as they are.`,
    );
    return unchanged();
  }
  const samples = sampleCount(noise);
  const flaw =
    noise.coils !== coils
      ? `The noise scan has ${plural(noise.coils, "coil")}, and the data have ${coils}`
      : samples < 4 * coils && `The noise scan has ${plural(samples, "sample")}, and ${4 * coils} are needed`;
  if (flaw && separate) throw new Error(`${flaw}. Wire the noise scan that was taken with this scan.`);
  if (flaw) {
    report.warn(`${flaw}, so the data stay as they are.`);
    return unchanged();
  }

  const covariance = covarianceAt(dwellTimeUs[0], noise, report);
  const powers = Array.from({ length: coils }, (_, coil) => covariance[2 * coil * (coils + 1)]);
  const heard = powers.filter(Boolean).sort((a, b) => a - b);
  const gains = powers.map((power) => (power > DEAD * heard[heard.length >> 1] ? power ** -0.5 : 0));
  const dead = [...gains.keys()].filter((coil) => gains[coil] === 0);
  const { mixing, rank } = inverseRoot(covariance, gains);
  if (dead.length > 0) {
    report.warn(
      `Dead channels, without noise, are set to zero: ${dead.join(", ")} (counted from 0). Check the coil's plugs.`,
    );
  }
  for (const coil of dead) mixing.fill(0, 2 * coil * coils, 2 * (coil + 1) * coils);
  if (rank < coils - dead.length)
    report.warn(
      `Only ${rank} of the ${coils} channels have noise of their own: some are copies or sums of others.`,
    );
  report.note(
    `Whitened from ${plural(samples, "noise sample")}. ` +
      "The channels' noise differed by a factor of " +
      `${rounded(Math.sqrt(Math.max(...powers) / Math.min(...powers.filter((_, coil) => gains[coil]))))}.`,
  );
  return { mixing, levels: tableOf(powers.map((power, coil) => ({ coil, deviation: Math.sqrt(power) }))) };
}

/** The mixing, scaled so that it keeps the energy of samples whose Σ y yᴴ is `gram`. */
export function keepingEnergy(mixing: Float32Array, gram: Float64Array): Float32Array {
  const coils = Math.sqrt(gram.length / 2);
  // The energy after mixing is the trace of W Σ Wᴴ, which is the inner product of W Σ and W.
  const trace = gram.reduce((sum, value, at) => sum + (at % (2 * coils + 2) === 0 ? value : 0), 0);
  const mixed = mixRows(
    mixing,
    Float32Array.from(gram, (value) => value / trace),
    coils,
  );
  const gain = mixed.reduce((sum, value, at) => sum + value * mixing[at], 0) ** -0.5;
  return times(mixing, Number.isFinite(gain) ? gain : 1);
}
