// Scans and trajectories made of chosen readouts, which may repeat.
import {
  countersFrom,
  type Layout,
  marksOf,
  readoutLength,
  type Readouts,
  sampleCount,
} from "../data/kspace.ts";
import { pick } from "../data/pick.ts";
import type { Trajectory } from "../data/trajectory.ts";

function choose(layout: Layout, chosen: readonly number[]) {
  const starts = new Uint32Array(chosen.length + 1);
  chosen.forEach((readout, i) => (starts[i + 1] = starts[i] + readoutLength(layout, readout)));
  const samples = new Uint32Array(starts[chosen.length]);
  chosen.forEach((readout, i) => {
    for (let to = starts[i], from = layout.starts[readout]; to < starts[i + 1];) samples[to++] = from++;
  });
  const counters = countersFrom((name) =>
    Int32Array.from(chosen, (readout) => layout.counters[name][readout]),
  );
  const part = (values: Float32Array, width = 1) => pick(values, samples, width, sampleCount(layout));
  return { starts, counters, samples, part };
}

export function trajectoryOf(trajectory: Trajectory, chosen: readonly number[]): Trajectory {
  const { starts, counters, samples, part } = choose(trajectory, chosen);
  const { points, measured, storedWeights, softWeights, timesMs } = trajectory;
  return {
    ...trajectory,
    starts,
    counters,
    points: part(points, 3),
    measured: measured && Uint8Array.from(samples, (sample) => measured[sample]),
    storedWeights: storedWeights && part(storedWeights),
    softWeights: softWeights && Float32Array.from(chosen, (readout) => softWeights[readout]),
    timesMs: timesMs && part(timesMs),
  };
}

export function readoutsOf(readouts: Readouts, chosen: readonly number[]): Readouts {
  const { starts, counters, samples, part } = choose(readouts, chosen);
  const measured = readouts.trajectory?.measured;
  const { data, centreSample, reversed, timeMs, dwellTimeUs, record, trajectory } = readouts;
  return {
    ...readouts,
    starts,
    counters,
    data: part(data, 2),
    centreSample: Int32Array.from(chosen, (readout) => centreSample[readout]),
    reversed: Uint8Array.from(chosen, (readout) => reversed[readout]),
    timeMs: Float64Array.from(chosen, (readout) => timeMs[readout]),
    dwellTimeUs: Float32Array.from(chosen, (readout) => dwellTimeUs[readout]),
    marks: marksOf(readouts, chosen),
    record: record && Uint32Array.from(chosen, (readout) => record[readout]),
    trajectory: trajectory && {
      ...trajectory,
      values: part(trajectory.values, trajectory.columns),
      timesMs: trajectory.timesMs && part(trajectory.timesMs),
      measured: measured && Uint8Array.from(samples, (sample) => measured[sample]),
    },
  };
}

/** All readouts, `copies` times over. */
export function everyReadout({ starts }: Layout, copies = 1): number[] {
  const count = starts.length - 1;
  return Array.from({ length: copies * count }, (_, i) => i % count);
}

/** Zeroes, in place, the samples of every coil that were not measured. */
export function blankGaps(data: Float32Array, measured: Uint8Array | undefined): void {
  for (let i = 0; measured && 2 * i < data.length; i++)
    if (!measured[i % measured.length]) data[2 * i] = data[2 * i + 1] = 0;
}
