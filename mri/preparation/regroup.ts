// Selecting, splitting and averaging readouts. The trajectory goes along, so that it still fits.
import { distinct } from "../data/frames.ts";
import {
  type Counter,
  COUNTERS,
  FRAME_COUNTERS,
  type Layout,
  marksNamed,
  readoutCount,
  readoutLength,
  type Readouts,
  sampleCount,
  type USER_COUNTERS,
} from "../data/kspace.ts";
import { plural, type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import { parseSelection, type Selection } from "../data/selection.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import { groupsOf } from "../data/groups.ts";
import { everyReadout } from "../sampling/readouts.ts";
import { type Acquisition, mapAside, times } from "./acquisition.ts";
import { take, takeReadouts } from "./take.ts";

const imageKey = ({ counters }: Layout, readout: number, but?: Counter) =>
  FRAME_COUNTERS.map((name) => (name === but ? 0 : counters[name][readout])).join();

const withCounters = <T extends Layout>(layout: T, changed: Partial<Layout["counters"]>): T => ({
  ...layout,
  counters: { ...layout.counters, ...changed },
});

function relabelled({ kspace, trajectory }: Acquisition, changed: Partial<Layout["counters"]>): Acquisition {
  return {
    kspace: { ...kspace, readouts: withCounters(kspace.readouts, changed) },
    trajectory: withCounters(trajectory, changed),
  };
}

function selected(
  layout: Layout,
  selection: Selection,
  by = Object.keys(selection) as readonly Counter[],
): number[] {
  const within = (name: Counter, value: number, [first, last] = selection[name] ?? [value, value]) =>
    value >= first && value <= last;
  return everyReadout(layout).filter((i) => by.every((name) => within(name, layout.counters[name][i])));
}

/** Noise belongs to every selection, calibration to its slice, and navigators to their images. */
export function selectReadouts(given: Acquisition, text: string): Acquisition {
  const selection = parseSelection(text);
  const chosen = selected(given.trajectory, selection);
  if (chosen.length === readoutCount(given.trajectory)) return given;
  if (chosen.length === 0) {
    const ranges = (Object.keys(selection) as Counter[]).map(
      (name) => `${name}=${extent(given.trajectory.counters[name]).join("-")}`,
    );
    throw new Error(`No readout has ${text.trim()}. Select from ${ranges.join(", ")}.`);
  }
  const { kspace, trajectory } = take(given, chosen);
  const aside = mapAside(kspace, (records, role) => {
    if (role === "noise") return records;
    // Records that do not count through a counter serve all its values.
    const by = FRAME_COUNTERS.filter(
      (name) => name === "slice" || (role !== "calibration" && distinct(records.counters[name]).length > 1),
    );
    const own = selected(records, selection, by);
    return own.length > 0 ? takeReadouts(records, own) : undefined;
  });
  return { kspace: { ...kspace, aside }, trajectory };
}

type Axis = Exclude<(typeof FRAME_COUNTERS)[number], "slice">;

/** Each value of a counter becomes an index along an axis. Indices that it had already count more slowly. */
export function splitCounter(
  given: Acquisition,
  counter: Counter | (typeof USER_COUNTERS)[number],
  into: Axis = "frame",
): Acquisition {
  const usual = COUNTERS.find((name) => name === counter);
  const valuesOf = (records: Readouts) => (usual ? records.counters[usual] : marksNamed(records, counter));
  const own = valuesOf(given.kspace.readouts);
  if (!own) throw new Error(`The scan has no ${counter}. Only ISMRMRD and twix files have user counters.`);
  const values = distinct(own);
  if (values.length < 2 || counter === into) {
    throw new Error(
      `${counter === into ? `The readouts are apart along ${into} already` : `Every readout has ${counter}=${values[0]}`}. ` +
        "Split another counter, or split by a number of readouts.",
    );
  }
  const ranks = new Map(values.map((value, rank) => [value, rank]));
  // Lines and partitions also say where a readout lies.
  const cleared = counter !== "line" && counter !== "partition";
  const moved = (records: Readouts) => ({
    [into]: records.counters[into].map(
      (index, i) => index * values.length + (ranks.get(valuesOf(records)?.[i] ?? 0) ?? 0),
    ),
    ...(cleared && usual && { [usual]: new Int32Array(readoutCount(records)) }),
  });
  const { kspace, trajectory } = relabelled(given, moved(given.kspace.readouts));
  const aside = mapAside(kspace, (records, role) =>
    role === "noise" || !cleared ? records : withCounters(records, moved(records)),
  );
  return { kspace: { ...kspace, aside }, trajectory };
}

/** A scan of one coil, with the images of each coil along an axis. Any solver then reconstructs coil by coil. */
export function splitCoils(given: Acquisition, into: Axis): Acquisition {
  const { coils, data } = given.kspace.readouts;
  const count = readoutCount(given.trajectory);
  const first = { ...given.kspace.readouts, coils: 1, data: data.subarray(0, data.length / coils) };
  const repeated = take(
    { ...given, kspace: { ...given.kspace, readouts: first, aside: {}, stored: undefined } },
    everyReadout(given.trajectory, coils),
  );
  const { kspace, trajectory } = relabelled(repeated, {
    [into]: repeated.trajectory.counters[into].map((index, i) => index * coils + Math.floor(i / count)),
  });
  return { kspace: { ...kspace, readouts: { ...kspace.readouts, data } }, trajectory };
}

/** Every `count` readouts of an image become a frame, in the order of acquisition. A stack counts in each plane. */
export function splitEvery(given: Acquisition, count: number, report: Report): Acquisition {
  const { trajectory } = given;
  const { points, starts, counters } = trajectory;
  const stacked = liesOnGrid(trajectory, 2);
  const series = groupsOf(
    everyReadout(trajectory),
    (i) => `${imageKey(trajectory, i)} ${stacked ? Math.round(points[3 * starts[i] + 2]) : ""}`,
  );
  const [shortest] = extent(series.map(({ length }) => length));
  const frames = Math.floor(shortest / count);
  if (frames === 0)
    throw new Error(
      `Each image of the scan has only ${plural(shortest, "readout")}, so a frame cannot have ${count}. Take fewer.`,
    );
  const frame = new Int32Array(readoutCount(trajectory)).fill(-1);
  for (const members of series) {
    for (let i = 0; i < frames * count; i++)
      frame[members[i]] = counters.frame[members[i]] * frames + Math.floor(i / count);
  }
  const kept = everyReadout(trajectory).filter((i) => frame[i] >= 0);
  const left = frame.length - kept.length;
  report.note(
    `${plural(frames, "frame")} of ${plural(count, "readout")}${left ? `; ${left} at the end left out` : ""}.`,
  );
  const split = relabelled(given, { frame });
  return left ? take(split, kept) : split;
}

/** Makes each readout of `out` the mean of a group. Returns which of its samples any member has measured. */
function meanInto(out: Readouts, readouts: Readouts, groups: number[][], measured?: Uint8Array): Uint8Array {
  const from = sampleCount(readouts);
  const to = sampleCount(out);
  const counts = new Uint32Array(to);
  out.data.fill(0);
  for (let coil = 0; coil < out.coils; coil++) {
    groups.forEach((members, group) => {
      for (const readout of members) {
        for (let i = readouts.starts[readout], j = out.starts[group]; j < out.starts[group + 1]; i++, j++) {
          if (measured && !measured[i]) continue;
          if (coil === 0) counts[j]++;
          out.data[2 * (coil * to + j)] += readouts.data[2 * (coil * from + i)];
          out.data[2 * (coil * to + j) + 1] += readouts.data[2 * (coil * from + i) + 1];
        }
      }
    });
    for (let j = 0; j < 2 * to; j++) out.data[2 * coil * to + j] /= counts[j >> 1] || 1;
  }
  return Uint8Array.from(counts, (count) => Math.min(count, 1));
}

/**
 * Gives up a counter. Readouts of one image that then lie in the same place become their mean; the others, such as
 * golden-angle spokes, are pooled.
 */
export function averageReadouts(given: Acquisition, counter: Counter, report: Report): Acquisition {
  const { readouts } = given.kspace;
  const { points, starts, measured } = given.trajectory;
  const firsts = (groups: number[][]) => groups.map(([first]) => first);
  const cleared = (layout: Layout) => ({ [counter]: new Int32Array(readoutCount(layout)) });
  const kind = (records: Readouts, i: number) =>
    `${imageKey(records, i, counter)} ${readoutLength(records, i)} ${records.reversed[i]}`;
  const place = (sample: number) => [0, 1, 2].map((axis) => Math.round(1000 * points[3 * sample + axis]));
  const groups = groupsOf(everyReadout(readouts), (i) =>
    [
      kind(readouts, i),
      place(starts[i]),
      place((starts[i] + starts[i + 1]) >> 1),
      place(starts[i + 1] - 1),
    ].join(),
  );
  const repeats = readoutCount(readouts) / groups.length;
  report.note(
    repeats > 1
      ? `${plural(groups.length, "readout")}, each the mean of ${rounded(repeats)}.`
      : "No readout repeats another, so none is averaged.",
  );
  const taken = take(given, firsts(groups));
  const { kspace, trajectory } = relabelled(taken, cleared(taken.trajectory));
  const reached = meanInto(kspace.readouts, readouts, groups, measured);
  const aside = mapAside(kspace, (records, role) => {
    // The noise scan goes on describing the data, whose noise has fallen.
    if (role === "noise") return { ...records, data: times(records.data, repeats ** -0.5) };
    if (role !== "calibration") return withCounters(records, cleared(records));
    const { line, partition } = records.counters;
    const same = groupsOf(everyReadout(records), (i) => [kind(records, i), line[i], partition[i]].join());
    const mean = takeReadouts(records, firsts(same));
    meanInto(mean, records, same);
    return withCounters(mean, cleared(mean));
  });
  return { kspace: { ...kspace, aside }, trajectory: { ...trajectory, measured: measured && reached } };
}
