// Dresses simulated samples as the readers deliver a scan.
import { bareHeader, bareReadouts, type KSpace, type Readouts } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { readoutAxis, runsBackwards } from "../sampling/lines.ts";
import { everyReadout } from "../sampling/readouts.ts";

/** The sample from `from` up to `to` that is nearest to the centre of k-space. */
export function centralSample(points: Float32Array, from: number, to: number): number {
  const squared = (i: number) => points[3 * i] ** 2 + points[3 * i + 1] ** 2 + points[3 * i + 2] ** 2;
  let best = from;
  for (let i = from; i < to; i++) if (squared(i) < squared(best)) best = i;
  return best;
}

/** Lines on the grid make a Cartesian scan, placed by its counters. Any other scan stores its trajectory. */
export function asScan(trajectory: Trajectory, data: Float32Array, spacing?: Matrix): KSpace {
  const { matrix, points, starts, timesMs, measured } = trajectory;
  const space = { matrix, fovMm: spacing && perAxis((axis) => spacing[axis] * matrix[axis]) };
  const all = everyReadout(trajectory);
  const dwellTimeUs = (i: number) => {
    const first = starts[i];
    const last = starts[i + 1] - 1;
    return timesMs && last > first ? (1000 * Math.abs(timesMs[last] - timesMs[first])) / (last - first) : 0;
  };
  const readouts: Readouts = {
    ...bareReadouts(trajectory, data),
    reversed: Uint8Array.from(all, (i) => Number(runsBackwards(trajectory, i))),
    dwellTimeUs: Float32Array.from(all, dwellTimeUs),
  };
  const along = readoutAxis(trajectory);
  if (along === undefined) {
    readouts.centreSample = Int32Array.from(
      all,
      (i) => centralSample(points, starts[i], starts[i + 1]) - starts[i],
    );
    readouts.trajectory = { columns: 3, values: points, units: "cycles-per-fov", timesMs };
    return { kind: "kspace", header: bareHeader("simulated", "non-cartesian", space), readouts, aside: {} };
  }
  const order = [along, ...[0, 1, 2].filter((axis) => axis !== along)] as Matrix;
  const centre: [number, number] = [matrix[order[1]] >> 1, matrix[order[2]] >> 1];
  const cells = (axis: number, offset: number) =>
    Int32Array.from(all, (i) => Math.round(points[3 * starts[i] + axis]) + offset);
  readouts.centreSample = cells(along, 0).map((k) => -k);
  readouts.counters = {
    ...readouts.counters,
    line: cells(order[1], centre[0]),
    partition: cells(order[2], centre[1]),
  };
  // Only in a bare array do zeros count as gaps.
  const header = { ...bareHeader("simulated", measured ? "unknown" : "cartesian", space), order, centre };
  return { kind: "kspace", header, readouts, aside: {} };
}
