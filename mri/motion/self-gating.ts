// Signals from the data themselves. Each is the leading principal components of what the coils see over time.
import { distinct } from "../data/frames.ts";
import { readoutLength, type Readouts } from "../data/kspace.ts";
import { perAxis } from "../data/matrix.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import type { Table } from "../data/table.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { fft } from "../fourier/fft.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import type { Acquisition } from "../preparation/acquisition.ts";
import { everyReadout } from "../sampling/readouts.ts";
import { centralSample } from "../simulation/as-scan.ts";
import { centred, type Channel, principalComponents, unexplained } from "./channels.ts";
import { findNavigators } from "./navigators.ts";
import { readoutTimes, signalOf } from "./signal.ts";

export interface SelfGating {
  components: number;
  /** The highest harmonic of the readout's direction that is taken out. */
  harmonics: number;
  tr: number;
}

const FEWEST_SAMPLES = 16;
/** In cells: how far a readout may miss the centre. */
const MISS = 0.75;
/** Each coil's projection is averaged into this many pieces, or fewer where there are many coils. */
const PIECES = 32;
const MOST_CHANNELS = 192;

/** The readouts of the first echo and set, which have one contrast. */
function alike({ starts, counters }: Pick<Readouts, "starts" | "counters">): number[] {
  if (distinct(counters.slice).length > 1)
    throw new Error("Each slice sees the motion in its own way. Select one with a Readouts node.");
  const { echo, set } = counters;
  return everyReadout({ starts, counters }).filter((i) => echo[i] === echo[0] && set[i] === set[0]);
}

/**
 * Gradient delays and eddy currents make a spoke miss the centre by an amount that depends on its direction.
 * These are the polynomials of that direction: on a circle, its harmonics.
 */
function wobbles({ points, starts }: Trajectory, readouts: number[], degree: number): Channel[] {
  const directions = readouts.map((i) => {
    const span = perAxis((axis) => points[3 * (starts[i + 1] - 1) + axis] - points[3 * starts[i] + axis]);
    return span.map((part) => part / (Math.hypot(...span) || 1));
  });
  const terms: Channel[] = [];
  for (let a = 0; a <= degree; a++)
    for (let b = 0; a + b <= degree; b++)
      // On the unit sphere, higher powers of z add nothing.
      for (let c = 0; c < 2 && a + b + c <= degree; c++)
        terms.push(Float64Array.from(directions, ([x, y, z]) => x ** a * y ** b * z ** c));
  return terms.slice(0, readouts.length >> 2);
}

/** Each component lies below the last, so that a plot shows them apart. */
function stacked(ms: number[], channels: Channel[], count: number): Table {
  let floor = 0;
  return signalOf(
    principalComponents(channels.map(centred), count).map((component, rank) => {
      const [low, high] = extent(component);
      const shift = rank === 0 ? 0 : floor - high;
      floor = low + shift;
      return [rank, { ms, values: Array.from(component, (value) => value + shift) }];
    }),
  );
}

/** The real and imaginary part of each coil's sample at the centre of k-space, in the readouts that have one. */
export function centreSignal({ kspace, trajectory }: Acquisition, options: SelfGating): Table {
  const { points, starts } = trajectory;
  const { data, coils } = kspace.readouts;
  const times = readoutTimes(kspace.readouts, options.tr);
  const centreOf = (i: number) => centralSample(points, starts[i], starts[i + 1]);
  const passing = alike(trajectory).filter(
    (i) => Math.hypot(...points.subarray(3 * centreOf(i)).subarray(0, 3)) < MISS,
  );
  if (passing.length < FEWEST_SAMPLES)
    throw new Error(
      `The centre of k-space is in ${passing.length} of the readouts, too few to follow motion. Use navigators, a waveform or a file.`,
    );
  const samples = passing.map(centreOf);
  const channels = Array.from({ length: 2 * coils }, (_, c) =>
    Float64Array.from(samples, (sample) => data[(c >> 1) * (data.length / coils) + 2 * sample + (c & 1)]),
  );
  const ms = passing.map((i) => times[i]);
  return stacked(
    ms,
    unexplained(channels, wobbles(trajectory, passing, options.harmonics)),
    options.components,
  );
}

/** Lines through the centre of k-space, all in one direction, as the numbers of their samples. */
interface Lines {
  records: Readouts;
  ms: number[];
  samples: number[][];
  wobbles?: Channel[];
}

function wholeReadouts(records: Readouts, chosen: number[], tr: number): Lines {
  const times = readoutTimes(records, tr);
  const even = chosen.filter((i) => readoutLength(records, i) === readoutLength(records, chosen[0]));
  return {
    records,
    ms: even.map((i) => times[i]),
    samples: even.map((i) =>
      Array.from({ length: readoutLength(records, i) }, (_, j) => records.starts[i] + j),
    ),
  };
}

/** A stack of stars that takes each angle through all partitions has a line along kz in its spokes' centres. */
function stackCentres({ kspace, trajectory }: Acquisition, { tr, harmonics }: SelfGating): Lines {
  const { points, starts } = trajectory;
  const readouts = alike(trajectory);
  const times = readoutTimes(kspace.readouts, tr);
  const kz = (i: number) => Math.round(points[3 * starts[i] + 2]);
  const planes = liesOnGrid(trajectory, 2) ? new Set(readouts.map(kz)).size : 1;
  const runs = Array.from({ length: planes > 1 ? Math.floor(readouts.length / planes) : 0 }, (_, run) =>
    readouts.slice(run * planes, (run + 1) * planes).sort((a, b) => kz(a) - kz(b)),
  ).filter((run) => new Set(run.map(kz)).size === planes);
  return {
    records: kspace.readouts,
    ms: runs.map((run) => run.reduce((sum, i) => sum + times[i], 0) / planes),
    samples: runs.map((run) => run.map((i) => centralSample(points, starts[i], starts[i + 1]))),
    wobbles: wobbles(
      trajectory,
      runs.map(([first]) => first),
      harmonics,
    ),
  };
}

function linesOf(given: Acquisition, options: SelfGating): Lines {
  const { aside, readouts } = given.kspace;
  if (aside.navigator) return wholeReadouts(aside.navigator, alike(aside.navigator), options.tr);
  const repeated = new Set(findNavigators(given.trajectory));
  const navigators = alike(given.trajectory).filter((i) => repeated.has(i));
  return navigators.length > 0
    ? wholeReadouts(readouts, navigators, options.tr)
    : stackCentres(given, options);
}

/** The magnitudes of each coil's projection onto the navigators' direction, which is usually from head to foot. */
export function projectionSignal(given: Acquisition, options: SelfGating): Table {
  const { records, ms, samples, wobbles = [] } = linesOf(given, options);
  if (ms.length < FEWEST_SAMPLES)
    throw new Error(
      `This scan has ${ms.length} projections, too few to follow motion. ` +
        "They come from navigators, or from a stack of stars with the partitions innermost. Set method to centre.",
    );
  const { data, coils } = records;
  const { length } = samples[0];
  const pieces = Math.min(length, PIECES, Math.ceil(MOST_CHANNELS / coils));
  const channels = Array.from({ length: coils * pieces }, () => new Float64Array(ms.length));
  for (let coil = 0; coil < coils; coil++) {
    const own = data.subarray((coil * data.length) / coils);
    const lines = new Float32Array(2 * ms.length * length);
    samples.flat().forEach((sample, i) => {
      lines[2 * i] = own[2 * sample];
      lines[2 * i + 1] = own[2 * sample + 1];
    });
    magnitudes(fft(lines, [length], { inverse: true })).forEach((size, i) => {
      channels[coil * pieces + Math.floor(((i % length) * pieces) / length)][Math.floor(i / length)] += size;
    });
  }
  return stacked(ms, unexplained(channels, wobbles), options.components);
}
