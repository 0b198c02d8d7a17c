// Trajectories made anew from the paths of their shots.
import { countersFrom } from "../data/kspace.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { checkSampleCount } from "./generated.ts";
import { runsBackwards, shotsOf } from "./lines.ts";

/** A shot's (kx, ky, kz) in the order of time, and a readout of the original that has its counters. */
export interface Shot {
  like: number;
  points: number[][];
}

export function pathsOf(trajectory: Trajectory): Shot[] {
  const { starts, points } = trajectory;
  function pointsOf(readout: number): number[][] {
    const own = Array.from({ length: starts[readout + 1] - starts[readout] }, (_, i) => [
      ...points.subarray(3 * (starts[readout] + i), 3 * (starts[readout] + i + 1)),
    ]);
    return runsBackwards(trajectory, readout) ? own.reverse() : own;
  }
  return shotsOf(trajectory).map((readouts) => ({ like: readouts[0], points: readouts.flatMap(pointsOf) }));
}

/** One readout for each shot, with `dwellMs` between its samples. */
export function trajectoryOfShots(
  { matrix, geometry, counters }: Trajectory,
  shots: Shot[],
  dwellMs: number,
): Trajectory {
  const starts = new Uint32Array(shots.length + 1);
  shots.forEach(({ points }, i) => (starts[i + 1] = starts[i] + points.length));
  checkSampleCount(starts[shots.length]);
  const all = new Float32Array(3 * starts[shots.length]);
  const timesMs = new Float32Array(starts[shots.length]);
  shots.forEach(({ points }, shot) =>
    points.forEach((k, i) => {
      all.set(k, 3 * (starts[shot] + i));
      timesMs[starts[shot] + i] = i * dwellMs;
    }),
  );
  const own = countersFrom((name) => Int32Array.from(shots, ({ like }) => counters[name][like]));
  return { kind: "trajectory", matrix, geometry, starts, counters: own, points: all, timesMs };
}
