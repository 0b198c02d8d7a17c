// Some of the readouts of a scan or a trajectory, with all that is known about them.
import { distinct } from "../data/frames.ts";
import type { Geometry } from "../data/image.ts";
import {
  countersFrom,
  type Layout,
  marksOf,
  readoutLength,
  type Readouts,
  sampleCount,
} from "../data/kspace.ts";
import type { Trajectory } from "../data/trajectory.ts";
import type { Acquisition } from "./acquisition.ts";

type Numbers = Float32Array | Float64Array | Int32Array | Uint8Array;

const alike = <T extends Numbers>(values: T, length: number): T =>
  new (values.constructor as new (length: number) => T)(length);

function taker(layout: Layout, chosen: number[]) {
  const starts = new Uint32Array(chosen.length + 1);
  chosen.forEach((readout, i) => (starts[i + 1] = starts[i] + readoutLength(layout, readout)));
  function perReadout<T extends Numbers>(values: T): T {
    const out = alike(values, chosen.length);
    chosen.forEach((readout, i) => (out[i] = values[readout]));
    return out;
  }
  /** For `width` numbers a sample, coil after coil. */
  function perSample<T extends Numbers>(values: T, width = 1): T {
    const from = width * sampleCount(layout);
    const to = width * starts[chosen.length];
    const out = alike(values, (values.length / from) * to);
    for (let block = 0; block * from < values.length; block++) {
      const part = values.subarray(block * from);
      chosen.forEach((readout, i) =>
        out.set(
          part.subarray(width * layout.starts[readout], width * layout.starts[readout + 1]),
          block * to + width * starts[i],
        ),
      );
    }
    return out;
  }
  return {
    starts,
    counters: countersFrom((name) => perReadout(layout.counters[name])),
    perReadout,
    perSample,
  };
}

export function takeReadouts(readouts: Readouts, chosen: number[]): Readouts {
  const { perReadout, perSample, ...layout } = taker(readouts, chosen);
  const { trajectory: stored } = readouts;
  return {
    ...readouts,
    ...layout,
    data: perSample(readouts.data, 2),
    centreSample: perReadout(readouts.centreSample),
    reversed: perReadout(readouts.reversed),
    marks: marksOf(readouts, chosen),
    timeMs: perReadout(readouts.timeMs),
    dwellTimeUs: perReadout(readouts.dwellTimeUs),
    trajectory: stored && {
      ...stored,
      values: perSample(stored.values, stored.columns),
      timesMs: stored.timesMs && perSample(stored.timesMs),
      measured: stored.measured && perSample(stored.measured),
    },
  };
}

function takeTrajectory(trajectory: Trajectory, chosen: number[]): Trajectory {
  const { starts, counters, perReadout, perSample } = taker(trajectory, chosen);
  const { points, measured, storedWeights, softWeights, timesMs } = trajectory;
  return {
    ...trajectory,
    starts,
    counters,
    points: perSample(points, 3),
    measured: measured && perSample(measured),
    storedWeights: storedWeights && perSample(storedWeights),
    softWeights: softWeights && perReadout(softWeights),
    timesMs: timesMs && perSample(timesMs),
  };
}

/** Slices that lose all their readouts lose their positions too. */
export function take({ kspace, trajectory }: Acquisition, chosen: number[]): Acquisition {
  const taken = takeTrajectory(trajectory, chosen);
  const [before, after] = [trajectory, taken].map(({ counters }) => distinct(counters.slice));
  const placed = <T extends Pick<Geometry, "centres">>(geometry?: T) =>
    geometry?.centres
      ? { ...geometry, centres: geometry.centres.filter((_, i) => after.includes(before[i])) }
      : geometry;
  return {
    kspace: {
      ...kspace,
      header: { ...kspace.header, orientation: placed(kspace.header.orientation) },
      readouts: takeReadouts(kspace.readouts, chosen),
    },
    trajectory: { ...taken, geometry: placed(taken.geometry) },
  };
}
