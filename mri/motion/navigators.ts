// Readouts that watch the motion, and those that come before the steady state.
import { plural, type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { groupsOf } from "../data/groups.ts";
import { type Acquisition } from "../preparation/acquisition.ts";
import { take, takeReadouts } from "../preparation/take.ts";
import { everyReadout } from "../sampling/readouts.ts";
import { median, readoutTimes } from "./signal.ts";

const FEWEST_REPEATS = 4;

/** The readouts along the one path that the scan keeps returning to, far more often than to others. */
export function findNavigators(trajectory: Trajectory): number[] {
  const { points, starts } = trajectory;
  const place = (sample: number) => [0, 1, 2].map((axis) => Math.round(1000 * points[3 * sample + axis]));
  const paths = groupsOf(everyReadout(trajectory), (i) =>
    [place(starts[i]), place(starts[i + 1] - 1)].join(),
  );
  const most = paths.reduce((a, b) => (b.length > a.length ? b : a));
  return most.length >= FEWEST_REPEATS * median(paths.map(({ length }) => length)) ? most : [];
}

export interface DropOptions {
  navigators: boolean;
  /** In ms from the first readout. */
  settling: number;
  shots: number;
  /** Readouts in a shot, its navigator among them. With 0 the navigators are found, and each starts a shot. */
  shotLength: number;
  tr: number;
}

/** Leaves out the start of the scan, and sets the navigators aside, where self-gating still finds them. */
export function dropReadouts(given: Acquisition, options: DropOptions, report: Report): Acquisition {
  const { settling, shots, shotLength, tr } = options;
  const all = everyReadout(given.trajectory);
  const timeMs = readoutTimes(given.kspace.readouts, tr);
  const shotStarts =
    shotLength > 0 ? all.filter((i) => i % shotLength === 0) : findNavigators(given.trajectory);
  if (shots > 0 && shotStarts.length === 0)
    throw new Error(
      "No navigator shows where this scan's shots start. Set shotLength, or drop a time with settling.",
    );
  const [start, end] = extent(timeMs);
  const first = shots > 0 ? (shotStarts[shots] ?? all.length) : 0;
  const steady = all.filter((i) => i >= first && timeMs[i] >= start + settling);
  const watching = new Set(options.navigators ? shotStarts : []);
  const [kept, navigators] = [false, true].map((wanted) => steady.filter((i) => watching.has(i) === wanted));
  if (kept.length === 0)
    throw new Error(
      `Nothing is left of this scan's ${plural(all.length, "readout")} and ${rounded(end - start)} ms. ` +
        "Lower settling or shots, or check shotLength.",
    );
  report.note(
    `Dropped ${plural(all.length - steady.length, "readout")} before the steady state, ` +
      `and set ${plural(navigators.length, "navigator")} aside.`,
  );
  const readouts = { ...given.kspace.readouts, timeMs };
  const early = given.kspace.aside.navigator;
  const late = early && everyReadout(early).filter((i) => early.timeMs[i] >= timeMs[steady[0]]);
  const navigator =
    navigators.length > 0
      ? takeReadouts(readouts, navigators)
      : late?.length
        ? takeReadouts(early!, late)
        : early;
  const aside = { ...given.kspace.aside, ...(navigator && { navigator }) };
  return take({ ...given, kspace: { ...given.kspace, readouts, aside } }, kept);
}
