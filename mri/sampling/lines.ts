// Cartesian and echo-planar lines, as generated and as recognised in any trajectory.
import { type Layout, readoutCount, regularLayout } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import type { PatternOptions } from "./design.ts";
import { cartesian } from "./patterns.ts";

/** Between two lines of an echo train, while the readout gradient turns round. */
const TURNAROUND_MS = 0.4;

export type Path = Layout & { points: Float32Array; timesMs: Float32Array };

/** Readouts of one length that each start at their excitation. */
export function evenPath(points: Float32Array, samples: number, dwellTimeUs: number): Path {
  const timesMs = new Float32Array(points.length / 3);
  for (let i = 0; i < timesMs.length; i++) timesMs[i] = ((i % samples) * dwellTimeUs) / 1000;
  return { ...regularLayout(samples, [["line", timesMs.length / samples]]), points, timesMs };
}

function countedPath(points: Float32Array, [nx, ny, nz]: Matrix, dwellTimeUs: number): Path {
  const path = evenPath(points, nx, dwellTimeUs);
  for (let line = 0; line < readoutCount(path); line++) {
    path.counters.line[line] = points[3 * nx * line + 1] + (ny >> 1);
    path.counters.partition[line] = points[3 * nx * line + 2] + (nz >> 1);
  }
  return path;
}

export const cartesianPath = (matrix: Matrix, options: PatternOptions): Path =>
  countedPath(
    cartesian(matrix, Math.round(options.undersampling), options.calibration),
    matrix,
    options.dwellTime,
  );

/** Interleaved shots for each plane. Every second line is read backwards: it is stored turned around, and its times fall. */
export function echoPlanarPath(matrix: Matrix, { undersampling, shots, dwellTime }: PatternOptions): Path {
  const [nx, , nz] = matrix;
  const ordered = cartesian(matrix, Math.round(undersampling));
  const lines = ordered.length / (3 * nx * nz);
  const trains = Math.min(shots || 1, lines);
  const order = Array.from({ length: lines }, (_, line) => line).sort((a, b) => (a % trains) - (b % trains));
  const points = new Float32Array(ordered.length);
  for (let readout = 0; readout < lines * nz; readout++) {
    const from = 3 * nx * (readout - (readout % lines) + order[readout % lines]);
    points.set(ordered.subarray(from, from + 3 * nx), 3 * nx * readout);
  }
  const path = countedPath(points, matrix, dwellTime);
  const spacingMs = (nx * dwellTime) / 1000 + TURNAROUND_MS;
  for (let readout = 0; readout < lines * nz; readout++) {
    const line = order[readout % lines];
    const echo = Math.floor(line / trains);
    const times = path.timesMs.subarray(nx * readout, nx * (readout + 1));
    path.counters.segment[readout] = line % trains;
    // Each shot starts a little later, so that time grows evenly along ky.
    times.forEach((time, i) => (times[i] = time + (line / trains) * spacingMs));
    if (echo % 2) times.reverse();
  }
  return path;
}

/** The axis along which every readout steps from cell to cell, if the trajectory is made of such lines. */
export function readoutAxis(trajectory: Trajectory): number | undefined {
  const { starts, points, matrix } = trajectory;
  if (![0, 1, 2].every((axis) => liesOnGrid(trajectory, axis))) return undefined;
  const runsAlong = (along: number) =>
    starts.subarray(1).every((end, readout) => {
      for (let i = 3 * starts[readout] + 3; i < 3 * end; i++)
        if (Math.round(points[i] - points[i - 3]) !== Number(i % 3 === along)) return false;
      return true;
    });
  return [0, 1, 2].find((axis) => matrix[axis] > 1 && runsAlong(axis));
}

export const runsBackwards = ({ starts, timesMs }: Trajectory, readout: number): boolean =>
  timesMs !== undefined && timesMs[starts[readout]] > timesMs[starts[readout + 1] - 1];

/** The readouts of each shot: those through which the time runs on. */
export function shotsOf(trajectory: Trajectory): number[][] {
  const { starts, timesMs } = trajectory;
  const ends = (readout: number) => [timesMs![starts[readout]], timesMs![starts[readout + 1] - 1]];
  const shots: number[][] = [];
  for (let readout = 0; readout < readoutCount(trajectory); readout++) {
    const follows =
      timesMs &&
      readout > 0 &&
      Math.min(...ends(readout)) > Math.max(...ends(readout - 1)) &&
      (["segment", "echo"] as const).every(
        (name) => trajectory.counters[name][readout] === trajectory.counters[name][readout - 1],
      );
    if (follows) shots.at(-1)!.push(readout);
    else shots.push([readout]);
  }
  return shots;
}
