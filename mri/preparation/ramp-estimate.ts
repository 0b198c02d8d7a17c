// Finds the ramps of an echo-planar readout from its data, for files whose header has lost them. Samples that are
// put at the wrong k smear every edge into ripples, so the right ramps are those that give the sharpest edges.
import { sumOfSquares } from "../data/statistics.ts";
import { fft } from "../fourier/fft.ts";
import { rampRegridder, type Trapezoid } from "./ramp-sampling.ts";

/** Only so many of the brightest rows of the coils' images are looked at. */
const ROWS = 48;
/** Ramps must make the edges this much sharper than even sampling does, or the scan is taken to have none. */
const LEAST_GAIN = 1.15;

interface Shape {
  /** The share of the samples that lie on each ramp. */
  share: number;
  /** The gradient at the first sample, relative to the flat top. */
  start: number;
}

function trapezoidOf({ share, start }: Shape): Trapezoid {
  const ramp = share / (1 - start);
  return { rampUp: ramp, flat: 1 - 2 * share, rampDown: ramp, delay: start * ramp, duration: 1 };
}

/** (row, sample): the lines after an FFT across them, so that each row crosses only a few edges. */
function brightestRows(lines: Float32Array[], samples: number): Float32Array {
  const floats = 2 * samples;
  const rows: Float32Array[] = [];
  for (let coil = 0; coil < lines[0].length; coil += floats) {
    const plane = new Float32Array(lines.length * floats);
    lines.forEach((line, i) => plane.set(line.subarray(coil, coil + floats), i * floats));
    const hybrid = fft(plane, [samples, lines.length], { inverse: true, axes: [1] });
    for (let at = 0; at < hybrid.length; at += floats) rows.push(hybrid.subarray(at, at + floats));
  }
  const brightest = rows
    .map((row) => ({ row, energy: sumOfSquares(row) }))
    .sort((a, b) => b.energy - a.energy)
    .slice(0, ROWS);
  const out = new Float32Array(brightest.length * floats);
  brightest.forEach(({ row }, i) => out.set(row, i * floats));
  return out;
}

/** Σ|d|⁴ / (Σ|d|²)² of the rows' derivatives d along x, which grows as the edges get narrower. */
function sharpness(rows: Float32Array, samples: number): number {
  const padded = new Float32Array(2 * rows.length);
  for (let at = 0; at < rows.length; at++) {
    const sample = (at >> 1) % samples;
    const row = Math.floor(at / (2 * samples));
    padded[at + 2 * samples * row] = rows[at] * (sample - samples / 2);
  }
  const derivative = fft(padded, [2 * samples], { inverse: true });
  let squares = 0;
  let fourthPowers = 0;
  for (let at = 0; at < derivative.length; at += 2) {
    const power = derivative[at] ** 2 + derivative[at + 1] ** 2;
    squares += power;
    fourthPowers += power ** 2;
  }
  return fourthPowers / squares ** 2;
}

/**
 * Straight ramps of equal length, with the sampling as the unit of time. Nothing if the readouts look evenly sampled.
 * `lines` are the forward readouts of one image, in order, each complex (coil, sample). `offCentre` is as for a
 * `Regridder`.
 */
export function estimateRamps(
  lines: Float32Array[],
  samples: number,
  offCentre: number,
): Trapezoid | undefined {
  const rows = brightestRows(lines, samples);
  function score(shape: Shape): number {
    const { share, start } = shape;
    if (share <= 0.01 || share > 0.5 || start < 0 || start > 0.9) return 0;
    // Ramps shorten the range of k, which widens the field of view. This factor measures the edges in mm again.
    const meanGradient = 1 - share * (1 - start);
    return meanGradient * sharpness(rampRegridder(samples, trapezoidOf(shape))(rows, offCentre), samples);
  }
  let best = { share: 0, start: 0, score: 0 };
  function attempt(share: number, start: number): void {
    const found = score({ share, start });
    if (found > best.score) best = { share, start, score: found };
  }
  for (let share = 0.04; share < 0.51; share += 0.02)
    for (let start = 0; start < 0.7; start += 0.15) attempt(share, start);
  for (let step = 0.02; step > 0.0005; step *= 0.7) {
    const { share, start } = best;
    for (const along of [-1, 0, 1])
      for (const across of [-4, 0, 4]) attempt(share + along * step, start + across * step);
  }
  return best.score > LEAST_GAIN * sharpness(rows, samples) ? trapezoidOf(best) : undefined;
}
