// Gradients that lag behind the receiver leave each sample short of its nominal place: k = k₀ - S Δk, with Δk the
// step from one sample to the next and S a symmetric matrix of delays in samples (Peters et al., 2003).
import { SPATIAL_AXES } from "../data/array.ts";
import { type KSpace, readoutCount, readoutLength, type Readouts, sampleCount } from "../data/kspace.ts";
import { perAxis } from "../data/matrix.ts";
import { type Report, SILENT } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { runsBackwards } from "../sampling/lines.ts";
import { groupsOf } from "../data/groups.ts";
import { paired, thinned } from "./acquisition.ts";
import { coilGram } from "./coil-gram.ts";
import { compression } from "./compress.ts";
import { fitDelays, type Shifts } from "./delay-fit.ts";
import { echoPlanarDelay } from "./epi-delay.ts";
import { mixScan } from "./mixing.ts";
import { type Spoke, type Star, starOf } from "./spokes.ts";
import { takeReadouts } from "./take.ts";
import { velocityAt } from "../data/velocity.ts";

/** The entries of S, by their axes. */
const TERMS = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
];

/** In samples: x, y, z, xy, xz and yz. */
export type Delays = number[];

export type Delayed = {
  trajectory: Trajectory;
  delays: Table;
};

/** Spokes that the estimate takes for each unknown, at the least and at the most. */
const FEWEST = 2;
const MOST = 24;
const COILS = 6;
/** In cells: how far a spoke must go on past the centre. */
const OVERRUN = 3;
const WORST_MISFIT = 0.25;

/** S is symmetric in physical units, so its cross terms carry the ratio of the fields of view. */
function shiftsFor({ matrix, geometry }: Trajectory, terms: number[][]): Shifts {
  const fov = perAxis((axis) => matrix[axis] * (geometry?.spacing[axis] ?? 1));
  return (step) =>
    terms.map(([a, b]) =>
      perAxis((axis) =>
        axis === a || axis === b ? (-step[a + b - axis] * fov[axis]) / fov[a + b - axis] : 0,
      ),
    );
}

/** Moves any trajectory, along its own velocity at each sample. */
function delayedTrajectory(trajectory: Trajectory, delays: Delays): Trajectory {
  const { points: old, starts, matrix } = trajectory;
  const shifts = shiftsFor(trajectory, TERMS);
  const [x, y, z] = [0, 1, 2].map((from) => {
    const moves = shifts(perAxis((axis) => Number(axis === from)));
    return perAxis((to) =>
      matrix[to] > 1 ? moves.reduce((sum, move, i) => sum + delays[i] * move[to], 0) : 0,
    );
  });
  const points = old.slice();
  for (let readout = 0; readout < readoutCount(trajectory); readout++) {
    for (let i = starts[readout]; i < starts[readout + 1]; i++) {
      const [dx, dy, dz] = velocityAt(trajectory, readout, i);
      for (let axis = 0; axis < 3; axis++) points[3 * i + axis] += x[axis] * dx + y[axis] * dy + z[axis] * dz;
    }
  }
  return { ...trajectory, points, nominal: undefined };
}

/** The spokes that cross the centre of k-space, of the slice and echo where it is brightest. */
function usableSpokes(readouts: Readouts, { spokes, axes }: Star): Spoke[] {
  const { counters, data, starts } = readouts;
  const crossing = spokes.filter(
    ({ readout, centre, step }) =>
      Math.min(centre, readoutLength(readouts, readout) - 1 - centre) * Math.hypot(...step) >= OVERRUN,
  );
  const groups = groupsOf(crossing, ({ readout, nearest }) => {
    const plane = nearest.map((k, axis) => (axes.includes(axis) ? 0 : Math.round(k)));
    return [counters.slice[readout], counters.echo[readout], counters.set[readout], plane].join();
  });
  const brightness = groups.map((group) => {
    let sum = 0;
    for (const { readout, centre } of group)
      for (
        let at = 2 * (starts[readout] + Math.round(centre));
        at < data.length;
        at += 2 * sampleCount(readouts)
      )
        sum += data[at] ** 2 + data[at + 1] ** 2;
    return sum;
  });
  const most = brightness.reduce((a, b) => Math.max(a, b), 0);
  return most > 0 ? groups[brightness.indexOf(most)] : [];
}

const turnedSpoke = (spoke: Spoke, samples: number): Spoke => ({
  ...spoke,
  step: perAxis((axis) => -spoke.step[axis]),
  centre: samples - 1 - spoke.centre,
});

function turnedAround(readouts: Readouts, which: boolean[]): Readouts {
  const { starts } = readouts;
  const data = readouts.data.slice();
  // One 64-bit word holds one complex sample.
  const samples = new BigUint64Array(data.buffer);
  for (let coil = 0; coil < samples.length; coil += sampleCount(readouts)) {
    for (const [readout, turned] of which.entries())
      if (turned) samples.subarray(coil + starts[readout], coil + starts[readout + 1]).reverse();
  }
  return { ...readouts, data };
}

/** The delays, or the reason why there are none. */
function* estimated(
  kspace: KSpace,
  trajectory: Trajectory,
  star: Star,
): Generator<{ done: number; total: number }, Delays | string> {
  const terms = TERMS.filter((term) => term.every((axis) => star.axes.includes(axis)));
  const spokes = thinned(usableSpokes(kspace.readouts, star), MOST * terms.length);
  if (spokes.length < FEWEST * terms.length)
    return (
      `Delays are estimated from at least ${FEWEST * terms.length} spokes that cross the centre of k-space ` +
      `with signal, and there are ${spokes.length}`
    );
  const taken = takeReadouts(
    kspace.readouts,
    spokes.map(({ readout }) => readout),
  );
  // The fit takes each spoke in order of time, since a delay moves its samples against the way that it ran.
  const backwards = spokes.map(({ readout }) => runsBackwards(trajectory, readout));
  const inTime = spokes.map((spoke, readout) =>
    backwards[readout] ? turnedSpoke(spoke, readoutLength(taken, readout)) : spoke,
  );
  const few: KSpace = { ...kspace, aside: {}, readouts: turnedAround(taken, backwards) };
  const { readouts } = mixScan(few, compression(coilGram(few), { coils: COILS }, SILENT).mixing, SILENT);
  const { delays, misfit } = yield* fitDelays(
    readouts,
    { ...star, spokes: inTime.map((spoke, readout) => ({ ...spoke, readout })) },
    shiftsFor(trajectory, terms),
  );
  if (!(misfit < WORST_MISFIT))
    return "No delay makes the spokes agree at the centre of k-space: the signal is weak or changing, or the trajectory is another scan's";
  return TERMS.map((term) => delays[terms.indexOf(term)] ?? 0);
}

function tabled({ matrix }: Trajectory, delays: Delays, dwellTimeUs = 0) {
  return TERMS.flatMap(([a, b], i) => {
    const axis = SPATIAL_AXES[a] + (a === b ? "" : SPATIAL_AXES[b]);
    const time = dwellTimeUs > 0 && { µs: delays[i] * dwellTimeUs };
    return matrix[a] > 1 && matrix[b] > 1 ? [{ axis, samples: delays[i], ...time }] : [];
  });
}

/** The scan, if there is one, gives the readouts and their dwell time. */
export function withDelays(given: Trajectory, delays: Delays, scan?: KSpace): Delayed {
  const trajectory = scan ? paired(scan, given).trajectory : given;
  return {
    trajectory: delayedTrajectory(trajectory, delays),
    delays: tableOf(tabled(trajectory, delays, scan?.readouts.dwellTimeUs[0])),
  };
}

/** Corrects lines that run to and fro. Nothing if the trajectory has none. */
function withoutEchoPlanarDelay(kspace: KSpace, trajectory: Trajectory, report: Report): Delayed | undefined {
  const found = echoPlanarDelay(kspace, trajectory);
  if (!found) return undefined;
  const { samples, direction, radians, lines } = found;
  report.note(
    `Echo-planar readouts, corrected for the least ghost in ${lines} lines: ` +
      `a gradient delay of ${samples.toFixed(3)} samples, and a phase of ${radians.toFixed(3)} rad between ` +
      "the two directions.",
  );
  const delays = TERMS.map(([a, b]) => (a === b && Math.abs(direction[a]) > 0.01 ? samples : 0));
  const delayed = withDelays(trajectory, delays, kspace);
  return { ...delayed, trajectory: { ...delayed.trajectory, backwardPhase: { direction, radians } } };
}

/** `auto` corrects only a sequence's nominal spokes and echo-planar lines, and warns where `estimate` would fail. */
export function* withEstimatedDelays(
  scan: KSpace,
  given: Trajectory,
  mode: "auto" | "estimate",
  report: Report,
): Work<Delayed> {
  const untouched = { trajectory: given, delays: tableOf([], ["axis", "samples"]) };
  if (mode === "auto" && (!given.nominal || scan.header.format === "simulated")) return untouched;
  const { kspace, trajectory } = paired(scan, given);
  const star = starOf(trajectory);
  const echoPlanar = star ? undefined : withoutEchoPlanarDelay(kspace, trajectory, report);
  if (echoPlanar) return echoPlanar;
  if (!star && mode === "auto") return untouched;
  const delays = star
    ? yield* estimated(kspace, trajectory, star)
    : "Delays are estimated from straight spokes through the centre of k-space or from echo-planar lines, " +
      "and this trajectory has other readouts";
  if (typeof delays === "string") {
    if (mode !== "auto") throw new Error(`${delays}. Set mode to manual and give the delays.`);
    report.warn(`${delays}. The trajectory stays as it is.`);
    return untouched;
  }
  const listed = tabled(trajectory, delays).map(({ axis, samples }) => `${axis} ${samples.toFixed(3)}`);
  report.note(`Gradient delays, in samples: ${listed.join(", ")}.`);
  return withDelays(trajectory, delays, kspace);
}
