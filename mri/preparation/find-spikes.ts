// A spike towers over the readouts nearby and over its own. The object's own peaks and ridges do not: they are
// broad in one of those directions, or come again at -k.
import { framesOf } from "../data/frames.ts";
import { type Layout, readoutLength } from "../data/kspace.ts";
import { type Matrix, product } from "../data/matrix.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import { cellsOf, eachCell, isCartesian } from "./cartesian.ts";

export interface Survey {
  layout: Layout;
  sampling: Sampling & { measured?: Uint8Array };
  /** Of each sample, over all coils. */
  energies: Float64Array;
}

/** Samples are counted along the readout. */
export interface Spike {
  readout: number;
  peak: number;
  first: number;
  count: number;
  /** Its magnitude over that of its surroundings. */
  ratio: number;
  /** The readouts that lie nearest, the nearest first. */
  near: number[];
}

/** The centre of k-space is a true peak, and echoes may miss it by a few cells. */
const CENTRE = 4;
/** Readouts that a sample is compared with, and that its repair may learn from. */
const COMPARED = 4;
const NEAR = 16;
/** A receiver's filter makes a spike ring. Its tails count as long as they have this many times the usual energy. */
const TAIL = 2;
const LONGEST_TAIL = 24;

const largest = (values: number[], rank: number) => values.sort((a, b) => b - a)[rank] ?? 0;

/** The greatest energy within a cell of -k, for the readouts of one Cartesian image. */
function mirrorOf({ layout, sampling, energies }: Survey, cells: Int32Array, readouts: number[]) {
  const { matrix, points } = sampling;
  let grid: Float64Array | undefined;
  return (sample: number): number => {
    if (!grid) {
      grid = new Float64Array(product(matrix));
      for (const readout of readouts)
        for (let i = layout.starts[readout]; i < layout.starts[readout + 1]; i++)
          if (cells[i] >= 0) grid[cells[i]] = energies[i];
    }
    const [low, high] = [-1, 1].map(
      (step) =>
        matrix.map((size, axis) =>
          Math.max(0, Math.min(size - 1, (size >> 1) - Math.round(points[3 * sample + axis]) + step)),
        ) as Matrix,
    );
    let most = 0;
    eachCell({ low, high }, matrix, (cell) => cell !== cells[sample] && (most = Math.max(most, grid![cell])));
    return most;
  };
}

export function findSpikes(survey: Survey, threshold: number): Spike[] {
  const { layout, sampling, energies } = survey;
  const { starts } = layout;
  const { points, measured } = sampling;
  const cells = isCartesian(sampling) ? cellsOf(sampling) : undefined;
  const factor = threshold ** 2;

  /** The energies from `from` to `to` samples away from a sample, in each of these readouts. */
  function around(readouts: number[], sample: number, from: number, to: number): number[] {
    const found: number[] = [];
    for (const readout of readouts) {
      for (let i = Math.max(0, sample - to); i <= sample + to && i < readoutLength(layout, readout); i++) {
        const at = starts[readout] + i;
        if (Math.abs(i - sample) >= from && measured?.[at] !== 0) found.push(energies[at]);
      }
    }
    return found;
  }

  function spikesOf(readout: number, near: number[], mirror?: (sample: number) => number): Spike[] {
    const start = starts[readout];
    const length = readoutLength(layout, readout);
    const own = energies.subarray(start, start + length);
    const compared = near.slice(0, COMPARED);
    const found: Spike[] = [];
    for (let peak = 0, free = 0; peak < length; peak++) {
      const energy = own[peak];
      if (own[peak - 1] > energy || own[peak + 1] > energy || measured?.[start + peak] === 0) continue;
      // Nearly every sample ends here, without a look at the other readouts.
      if (factor * (own[peak - 5] ?? 0) >= energy && factor * (own[peak + 5] ?? 0) >= energy) continue;
      const across = around(compared, peak, 0, 2);
      // A sample with too few neighbours in other readouts, as on a single spiral, has more of its own.
      const beside = across.length >= 10 ? across : around([readout], peak, 3, 20);
      const level = Math.max(largest(beside, 1), largest(around([readout], peak, 2, 7), 4));
      if (!(level > 0 && energy > factor * level)) continue;
      if (Math.hypot(...points.subarray(3 * (start + peak), 3 * (start + peak + 1))) < CENTRE) continue;
      if (mirror && threshold * mirror(start + peak) > energy) continue;
      const rings = (i: number) =>
        i >= free &&
        Math.abs(i - peak) <= LONGEST_TAIL &&
        own[i] > TAIL * (beside === across ? largest(around(compared, i, 0, 2), 2) : level);
      let first = peak;
      let last = peak;
      while (rings(first - 1)) first--;
      while (rings(last + 1)) last++;
      found.push({ readout, peak, first, count: last - first + 1, ratio: Math.sqrt(energy / level), near });
      [peak, free] = [last, last + 1];
    }
    return found;
  }

  return framesOf(layout).list.flatMap(({ readouts: all }) => {
    const readouts = all.filter((i) => !measured || measured.subarray(starts[i], starts[i + 1]).includes(1));
    // Spokes and arms have the same radius at the same sample, in any order. Lines must be side by side.
    const gap = (a: number, b: number, axis: number) =>
      Math.round(points[3 * starts[a] + axis] - points[3 * starts[b] + axis]);
    if (cells) readouts.sort((a, b) => gap(a, b, 2) || gap(a, b, 1) || gap(a, b, 0));
    const mirror = cells && mirrorOf(survey, cells, readouts);
    return readouts.flatMap((readout, rank) => {
      const near: number[] = [];
      for (let step = 1; step <= NEAR && near.length < NEAR; step++)
        near.push(...[readouts[rank - step], readouts[rank + step]].filter((other) => other !== undefined));
      return spikesOf(readout, near, mirror);
    });
  });
}
