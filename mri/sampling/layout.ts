import { framesOf } from "../data/frames.ts";
import {
  type Coordinates,
  countersFrom,
  FRAME_COUNTERS,
  type KSpace,
  type Layout,
  readoutCount,
  sampleCount,
} from "../data/kspace.ts";
import { checkFit } from "../data/trajectory.ts";
import type { PlayedSequence } from "./sequence.ts";
import type { TrajectoryArray } from "./trajectory-axes.ts";

export interface StoredTrajectory {
  coordinates: Coordinates;
  layout: Layout;
  /** What they were taken from, which a scan may show to be laid out otherwise. */
  sequence?: PlayedSequence;
  array?: TrajectoryArray;
}

/** Coordinates for every sample of a scan. A trajectory for one image, or one slice, serves all that are like it. */
export function coordinatesFor(scan: Layout, { coordinates, layout: own }: StoredTrajectory): Coordinates {
  // A pattern may divide its samples into readouts otherwise than the scan does.
  if (coordinates.timesMs && sampleCount(own) === sampleCount(scan)) return coordinates;
  const splits = [framesOf(scan, []), framesOf(scan, ["slice"]), framesOf(scan)];
  const fitting = splits.find(
    ({ list }) => list[0].readouts.length === readoutCount(own) || list[0].starts.at(-1) === sampleCount(own),
  );
  const { list } = fitting ?? splits[2];
  for (const { starts } of list) checkFit(own, { starts, counters: scan.counters });
  if (list.length === 1) return coordinates;
  const repeated = (values: Float32Array, width: number) => {
    const out = new Float32Array(width * sampleCount(scan));
    for (const { samples } of list)
      samples!.forEach((sample, i) => out.set(values.subarray(i * width, (i + 1) * width), sample * width));
    return out;
  };
  const { values, columns, timesMs } = coordinates;
  return { ...coordinates, values: repeated(values, columns), timesMs: timesMs && repeated(timesMs, 1) };
}

/** The scan with this as its stored trajectory. Its own counters fill those that the scan leaves at one value. */
export function withTrajectory(scan: KSpace, stored: StoredTrajectory): KSpace {
  const { readouts } = scan;
  const trajectory = coordinatesFor(readouts, stored);
  const { starts, counters } = stored.layout;
  const labelled =
    sampleCount(stored.layout) === sampleCount(readouts) && framesOf(readouts).list.length === 1;
  let own = 0;
  const owners = readouts.starts.subarray(0, -1).map((start) => {
    while (labelled && starts[own + 1] <= start) own++;
    return own;
  });
  const merged = countersFrom((name) =>
    labelled && FRAME_COUNTERS.some((counter) => counter === name)
      ? Int32Array.from(owners, (owner) => counters[name][owner])
      : readouts.counters[name],
  );
  return { ...scan, readouts: { ...readouts, counters: merged, trajectory } };
}
