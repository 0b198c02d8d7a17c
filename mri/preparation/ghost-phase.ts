// Estimates of the phase by which backward readouts lead forward ones. They work on profiles: readouts after an
// inverse FFT.
import { readoutLength, type Readouts, sampleCount } from "../data/kspace.ts";
import { modulo } from "../data/matrix.ts";
import { fft } from "../fourier/fft.ts";

/** offset + slope · x, with x in fields of view from voxel ⌊n/2⌋. Both are in radians. */
export interface Phase {
  offset: number;
  slope: number;
  /** Backward readouts are also stronger by e^(tilt · x): they meet the receiver's passband the other way round. */
  tilt?: number;
}

export const phaseAt = ({ offset, slope }: Phase, x: number, size: number): number =>
  offset + (slope * (x - (size >> 1))) / size;

/** Phases at which the search tries each column, over half a turn. */
const TRIED = 32;
/** Of the slopes that it tries: the two directions' echoes up to 8 samples apart. */
const STEEPEST = 16 * Math.PI;

/** The slope of ln |backward / forward|, from their powers in pairs. Each voxel counts by its signal. */
function tiltOf(powers: Float64Array): number {
  const size = powers.length / 2;
  let count = 0;
  let sumX = 0;
  let sumXX = 0;
  let sumY = 0;
  let sumXY = 0;
  for (let i = 0; i < size; i++) {
    const [forward, backward] = powers.subarray(2 * i);
    const weight = Math.min(forward, backward);
    const x = i / size;
    const y = Math.log(backward / forward) / 2;
    if (weight === 0) continue;
    count += weight;
    sumX += weight * x;
    sumXX += weight * x * x;
    sumY += weight * y;
    sumXY += weight * x * y;
  }
  // An object that is only a few voxels wide says nothing about a slope.
  const spread = count * sumXX - sumX * sumX;
  return spread > 1e-3 * count * count ? (count * sumXY - sumX * sumY) / spread : 0;
}

/** From readouts of one line in both directions (Ahn and Cho, 1987). */
export function navigatedPhase(profiles: Readouts, members: number[]): Phase | undefined {
  const size = readoutLength(profiles, 0);
  const cross = new Float64Array(2 * size);
  const powers = new Float64Array(2 * size);
  for (let coil = 0; coil < profiles.coils; coil++) {
    const forward = new Float64Array(2 * size);
    const backward = new Float64Array(2 * size);
    for (const line of members) {
      const sum = profiles.reversed[line] ? backward : forward;
      const start = 2 * (coil * sampleCount(profiles) + line * size);
      for (let i = 0; i < 2 * size; i++) sum[i] += profiles.data[start + i];
    }
    for (let i = 0; i < 2 * size; i += 2) {
      powers[i] += forward[i] ** 2 + forward[i + 1] ** 2;
      powers[i + 1] += backward[i] ** 2 + backward[i + 1] ** 2;
      cross[i] += backward[i] * forward[i] + backward[i + 1] * forward[i + 1];
      cross[i + 1] += backward[i + 1] * forward[i] - backward[i] * forward[i + 1];
    }
  }
  if (!cross.some(Boolean)) return undefined;
  /** The angle of Σ cross(x) conj(by(x)), from x = first on. */
  function angleAgainst(first: number, by: (x: number) => [number, number]): number {
    let re = 0;
    let im = 0;
    for (let x = first; x < size; x++) {
      const [cos, sin] = by(x);
      re += cross[2 * x] * cos + cross[2 * x + 1] * sin;
      im += cross[2 * x + 1] * cos - cross[2 * x] * sin;
    }
    return Math.atan2(im, re);
  }
  const slope = size * angleAgainst(1, (x) => [cross[2 * x - 2], cross[2 * x - 1]]);
  const ramp = (x: number) => phaseAt({ offset: 0, slope }, x, size);
  return {
    offset: angleAgainst(0, (x) => [Math.cos(ramp(x)), Math.sin(ramp(x))]),
    slope,
    tilt: tiltOf(powers),
  };
}

/** The sum of an image's magnitudes down a column, for any phase. `weights` are for its rows. */
type ColumnSum = (x: number, phase: number, weights?: number[]) => number;

/** With images f and b of the two directions, |f e^(iφ/2) + b e^(-iφ/2)|² = power + 2 Re(cross e^(iφ)). */
function columnSums(profiles: Readouts, lines: number[]): ColumnSum {
  const size = readoutLength(profiles, 0);
  const count = lines.length;
  const power = new Float64Array(count * size);
  const cross = new Float64Array(2 * count * size);
  for (let coil = 0; coil < profiles.coils; coil++) {
    const halves = new Float32Array(4 * count * size);
    lines.forEach((line, row) => {
      const from = 2 * (coil * sampleCount(profiles) + line * size);
      halves.set(
        profiles.data.subarray(from, from + 2 * size),
        2 * size * (profiles.reversed[line] * count + row),
      );
    });
    const images = fft(halves, [size, count], { inverse: true, axes: [1] });
    for (let i = 0, j = cross.length; i < cross.length; i += 2, j += 2) {
      power[i / 2] += images[i] ** 2 + images[i + 1] ** 2 + images[j] ** 2 + images[j + 1] ** 2;
      cross[i] += images[i] * images[j] + images[i + 1] * images[j + 1];
      cross[i + 1] += images[i + 1] * images[j] - images[i] * images[j + 1];
    }
  }
  return (x, phase, weights) => {
    const cos = 2 * Math.cos(phase);
    const sin = 2 * Math.sin(phase);
    let sum = 0;
    for (let row = 0, i = x; row < count; row++, i += size)
      sum +=
        (weights ? weights[row] : 1) *
        Math.sqrt(Math.max(0, power[i] + cross[2 * i] * cos - cross[2 * i + 1] * sin));
    return sum;
  };
}

function total(column: ColumnSum, size: number, phase: Phase, weights?: number[]): number {
  let sum = 0;
  for (let x = 0; x < size; x++) sum += column(x, phaseAt(phase, x, size), weights);
  return sum;
}

/** Tries every offset and slope on a coarse grid. Half a turn more only swaps the image and its ghost. */
function searched(column: ColumnSum, size: number, rows: number): Phase {
  const step = Math.PI / TRIED;
  const table = Float64Array.from({ length: size * TRIED }, (_, i) =>
    column(Math.floor(i / TRIED), (i % TRIED) * step),
  );
  const tabled: ColumnSum = (x, phase) => table[x * TRIED + modulo(Math.round(phase / step), TRIED)];
  let best = { phase: { offset: 0, slope: 0 }, cost: Infinity };
  const steepest = Math.min(STEEPEST, (Math.PI * size) / 4);
  for (let slope = -steepest; slope <= steepest; slope += 4 * step) {
    for (let offset = -Math.PI / 2; offset < Math.PI / 2; offset += 2 * step) {
      const cost = total(tabled, size, { offset, slope });
      if (cost < best.cost) best = { phase: { offset, slope }, cost };
    }
  }
  // Of the two, the object is the one nearer the middle.
  const { offset, slope } = best.phase;
  const swapped = { offset: offset - Math.PI * (offset > 0 ? 1 : -1), slope };
  const outwards = Array.from({ length: rows }, (_, row) => Math.abs(row - (rows >> 1)));
  return total(column, size, swapped, outwards) < total(column, size, best.phase, outwards)
    ? swapped
    : best.phase;
}

/**
 * The phase that gives the image the least sum of magnitudes, to which a ghost adds: near `start`, or anywhere.
 * `lines` are evenly spaced and in order.
 */
export function sharpestPhase(profiles: Readouts, lines: number[], start?: Phase): Phase {
  const size = readoutLength(profiles, 0);
  const column = columnSums(profiles, lines);
  let best = start ?? searched(column, size, lines.length);
  let least = total(column, size, best);
  for (let step = 0.3; step > 0.001; step *= 0.7) {
    for (const [lift, turn] of [
      [step, 0],
      [-step, 0],
      [0, 2 * step],
      [0, -2 * step],
    ]) {
      const phase = { ...best, offset: best.offset + lift, slope: best.slope + turn };
      const cost = total(column, size, phase);
      if (cost < least) [best, least] = [phase, cost];
    }
  }
  return best;
}
