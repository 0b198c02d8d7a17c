// Sorts readouts by the state in which they found the body: cardiac phase into `phase`, breathing or time into `frame`.
import { framesOf } from "../data/frames.ts";
import type { Layout } from "../data/kspace.ts";
import { plural, type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Acquisition } from "../preparation/acquisition.ts";
import { take } from "../preparation/take.ts";
import { everyReadout } from "../sampling/readouts.ts";
import { binsOf, type Reach } from "./memberships.ts";
import { lastBefore, median, readoutTimes, tracesOf, triggersOf, valueAt } from "./signal.ts";

export const BIN_METHODS = [
  "cardiac",
  "respiratory",
  "time",
  "cardiac-respiratory",
  "cardiac-time",
  "file",
] as const;

export interface BinOptions extends Partial<Reach> {
  method: (typeof BIN_METHODS)[number];
  phases: number;
  frames: number;
  /** What the frames have in equal parts: readouts, or the range of the signal or of time. */
  equal: "counts" | "widths";
  /** In per cent of the beat, and of the range. They overrule the numbers of bins. */
  phaseEdges: number[];
  frameEdges: number[];
  /** Beats that differ from the median length by more per cent than this are left out. */
  arrhythmia: number;
  /** The per cent of the readouts that are kept, from the most breathed out. */
  acceptance: number;
  tr: number;
}

export interface Signals {
  cardiac?: Table;
  breathing?: Table;
}

/** How far a signal may end before a readout and still speak for it. */
const REACH_MS = 250;

function checkOverlap(name: string, covered: number[], times: Float64Array): void {
  const [first, last] = extent(times);
  if (covered.at(-1)! > first && covered[0] < last) return;
  const span = (from: number, to: number) => `${(from / 1000).toFixed(1)} to ${(to / 1000).toFixed(1)} s`;
  throw new Error(
    `The ${name} signal runs from ${span(covered[0], covered.at(-1)!)}, ` +
      `and the readouts from ${span(first, last)}. ` +
      "Use this scan's signal; for a file, wire the scan to its node and check start.",
  );
}

/** The share of its beat that is over at each time, or NaN outside the whole beats of usual length. */
function cardiacPhases(signal: Table, times: Float64Array, arrhythmia: number): Float64Array {
  const triggers = triggersOf(signal);
  if (triggers.length < 2)
    throw new Error(
      "The cardiac signal has fewer than two triggers, so no heartbeat can be measured. Pass it through a Rhythm node, and check its plot.",
    );
  checkOverlap("cardiac", triggers, times);
  const lengths = triggers.slice(1).map((ms, beat) => ms - triggers[beat]);
  const usual = median(lengths);
  return times.map((ms) => {
    const beat = lastBefore(triggers, ms);
    return Math.abs(lengths[beat] / usual - 1) <= arrhythmia / 100
      ? (ms - triggers[beat]) / lengths[beat]
      : NaN;
  });
}

function amplitudes(signal: Table, times: Float64Array): Float64Array {
  const [trace, ...others] = tracesOf(signal, "respiratory");
  if (others.length > 0)
    throw new Error(
      `The breathing signal has ${others.length + 1} channels. Make one curve of them with a Rhythm node, set to respiratory.`,
    );
  checkOverlap("breathing", trace.ms, times);
  const covered = (ms: number) => ms >= trace.ms[0] - REACH_MS && ms <= trace.ms.at(-1)! + REACH_MS;
  return times.map((ms) => (covered(ms) ? valueAt(trace, ms) : NaN));
}

function edgesOf(name: string, given: number[], count: number): number[] {
  if (given.length === 0) return Array.from({ length: count + 1 }, (_, i) => i / count);
  if (given.length < 2 || given.some((edge, i) => edge <= given[i - 1]))
    throw new Error(`${name} must be two or more rising percentages, such as 0, 20, 50, 100.`);
  return given.map((edge) => edge / 100);
}

/** Where each kept readout's value stands among all of theirs, from 0 to 1: by its rank, or within their range. */
function standing(values: Float64Array, kept: number[], byRank: boolean): Float64Array {
  const sorted = kept.toSorted((a, b) => values[a] - values[b]);
  const low = values[sorted[0]];
  const high = values[sorted.at(-1)!];
  const shares = new Float64Array(values.length);
  sorted.forEach(
    (i, rank) => (shares[i] = byRank ? (rank + 0.5) / kept.length : (values[i] - low) / (high - low || 1)),
  );
  return shares;
}

/** The number of readouts in each bin. Throws if a bin has none, in any slice, echo or set. */
function census(layout: Layout, [phases, frames]: number[]): Table {
  const { phase, frame } = layout.counters;
  const counts = new Array<number>(phases * frames).fill(0);
  for (const { at, readouts } of framesOf(layout, ["set", "echo", "slice"]).list) {
    const own = counts.map(() => 0);
    for (const i of readouts) own[frame[i] * phases + phase[i]]++;
    own.forEach((count, bin) => (counts[bin] += count));
    const first = own.indexOf(0);
    const empty = own.filter((count) => count === 0).length;
    if (empty === 0) continue;
    const where = {
      ...(phases > 1 && { phase: first % phases }),
      ...(frames > 1 && { frame: Math.floor(first / phases) }),
      ...at,
    };
    const name = Object.entries(where)
      .map((pair) => pair.join(" "))
      .join(", ");
    throw new Error(
      `The bin${name && ` of ${name}`} is ` +
        `empty${empty > 1 ? `, like ${empty - 1} more of the ${own.length}` : ""}: ` +
        `${plural(readouts.length, "readout")} do not fill them all. ` +
        "Take fewer or wider bins, or keep more readouts.",
    );
  }
  const rows = counts.map((readouts, bin) => ({
    phase: bin % phases,
    frame: Math.floor(bin / phases),
    readouts,
  }));
  return tableOf(
    rows,
    phases > 1 ? ["phase", "readouts", ...(frames > 1 ? ["frame"] : [])] : ["frame", "readouts"],
  );
}

interface Member {
  readout: number;
  phase: number;
  frame: number;
  weight: number;
}

/** A scan with a copy of each readout for each of its bins. `losses` says what was left out. */
function intoBins(
  given: Acquisition,
  members: Member[],
  bins: number[],
  losses: string[],
  report: Report,
): Acquisition & { counts: Table } {
  const { kspace, trajectory } = take(
    given,
    members.map(({ readout }) => readout),
  );
  const counters = {
    ...trajectory.counters,
    phase: Int32Array.from(members, ({ phase }) => phase),
    frame: Int32Array.from(members, ({ frame }) => frame),
  };
  const counts = census({ ...trajectory, counters }, bins);
  const sizes = counts.columns[1].values as number[];
  const range = [...new Set(extent(sizes))].map(rounded).join(" to ");
  report.note(
    `${plural(sizes.length, "bin")} of ${range} readouts.${losses.length > 0 ? ` Left out ${losses.join(", ")}.` : ""}`,
  );
  const weights = Float32Array.from(members, ({ weight }, i) => weight * (trajectory.softWeights?.[i] ?? 1));
  const softWeights = weights.every((weight) => weight === 1) ? undefined : weights;
  return {
    kspace: { ...kspace, readouts: { ...kspace.readouts, counters } },
    // Weights that came with the whole scan do not fit its bins.
    trajectory: { ...trajectory, counters, storedWeights: undefined, softWeights },
    counts,
  };
}

/** Sorts readouts into the bins along `axis` in which they have a weight above 0. `masks` has each bin's weights. */
export function binByMasks(
  given: Acquisition,
  masks: Float32Array[],
  axis: "frame" | "phase",
  report: Report,
): Acquisition & { counts: Table } {
  const readouts = everyReadout(given.trajectory);
  const members = readouts.flatMap((readout) =>
    masks.flatMap((mask, bin) =>
      mask[readout] > 0 ? { readout, phase: 0, frame: 0, [axis]: bin, weight: mask[readout] } : [],
    ),
  );
  if (members.length === 0)
    throw new Error(
      "The file puts no readout into any bin. Check that it has a 1 for each readout of a bin.",
    );
  const lost = readouts.length - new Set(members.map(({ readout }) => readout)).size;
  return intoBins(
    given,
    members,
    axis === "phase" ? [masks.length, 1] : [1, masks.length],
    lost > 0 ? [`${lost} in no bin`] : [],
    report,
  );
}

/** Phases and frames that the scan had before are pooled. The readouts keep their order and their times. */
export function binReadouts(
  given: Acquisition,
  { cardiac, breathing }: Signals,
  options: BinOptions,
  report: Report,
): Acquisition & { counts: Table } {
  const { method } = options;
  const beating = method.startsWith("cardiac");
  const framed = method !== "cardiac";
  const timeMs = readoutTimes(given.kspace.readouts, options.tr);
  const phaseEdges = beating ? edgesOf("phaseEdges", options.phaseEdges, options.phases) : [0, 1];
  const frameEdges = framed ? edgesOf("frameEdges", options.frameEdges, options.frames) : [0, 1];
  const phases = beating ? cardiacPhases(cardiac!, timeMs, options.arrhythmia) : timeMs.map(() => 0);
  const depths = breathing && amplitudes(breathing, timeMs);

  let kept = everyReadout(given.trajectory);
  const losses: string[] = [];
  function keep(wanted: (readout: number) => boolean, otherwise: string): void {
    const before = kept.length;
    kept = kept.filter(wanted);
    if (kept.length < before) losses.push(`${before - kept.length} ${otherwise}`);
  }
  keep((i) => phases[i] >= 0, "outside whole, regular beats");
  if (depths) {
    keep((i) => !Number.isNaN(depths[i]), "beyond the breathing signal");
    const ranks = standing(depths, kept, true);
    keep((i) => ranks[i] <= options.acceptance / 100, "breathed in too far");
  }
  const byRank = options.equal === "counts" && options.frameEdges.length === 0;
  const shares = standing(method.endsWith("respiratory") ? depths! : timeMs, kept, byRank);
  const reach = { overlap: options.overlap ?? 0, soft: options.soft ?? false };
  const membersOf = (readout: number): Member[] =>
    binsOf(phaseEdges, phases[readout], reach, true).flatMap(([phase, inPhase]) =>
      binsOf(frameEdges, shares[readout], reach, false).map(([frame, inFrame]) => ({
        readout,
        phase,
        frame,
        weight: inPhase * inFrame,
      })),
    );
  keep((i) => membersOf(i).length > 0, "outside the edges");
  const timed = { ...given, kspace: { ...given.kspace, readouts: { ...given.kspace.readouts, timeMs } } };
  return intoBins(
    timed,
    kept.flatMap(membersOf),
    [phaseEdges.length - 1, frameEdges.length - 1],
    losses,
    report,
  );
}
