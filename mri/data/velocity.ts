import type { Matrix } from "./matrix.ts";
import type { Trajectory } from "./trajectory.ts";

/** The step in k-space that one dwell time makes at a sample, also in a readout that is stored turned around. */
export function velocityAt(trajectory: Trajectory, readout: number, sample: number): Matrix {
  const { points, starts, timesMs } = trajectory;
  const before = Math.max(sample - 1, starts[readout]);
  const after = Math.min(sample + 1, starts[readout + 1] - 1);
  const turned = timesMs !== undefined && timesMs[before] > timesMs[after];
  const dwells = (turned ? before - after : after - before) || 1;
  const along = (axis: number) => (points[3 * after + axis] - points[3 * before + axis]) / dwells;
  return [along(0), along(1), along(2)];
}
