// Finds the lines of an echo-planar train in a trajectory, however its samples are divided into readouts.
import type { Frame } from "../data/frames.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { groupsOf } from "../data/groups.ts";
import { thinned } from "./acquisition.ts";
import { dot } from "./spokes.ts";
import { velocityAt } from "../data/velocity.ts";

/** One sweep across the centre of the readout axis. */
export interface Line {
  /** Each sample's index in the scan, its position along the readout axis, and its step in one dwell time. */
  samples: { index: number; k: number; speed: number }[];
  backward: boolean;
  /** Where it crosses the middle of k-space, along the phase-encoding axis. */
  row: number;
}

export interface EchoPlanar {
  /** The unit vector along which forward lines run. */
  direction: Matrix;
  /** Those of the plane through the centre of k-space, one for each row and in the rows' order. */
  lines: Line[];
}

/** The share of the trajectory's motion that must lie along one axis. Blips take the rest. */
const ALONG_AXIS = 0.95;
const FEWEST_LINES = 8;
/** This many readouts show whether the trajectory is made of lines at all. */
const PROBED_READOUTS = 15;

function measuredSamples(trajectory: Trajectory, readouts: number[]) {
  const { starts, measured, points } = trajectory;
  return readouts.flatMap((readout) =>
    Array.from({ length: starts[readout + 1] - starts[readout] }, (_, i) => starts[readout] + i)
      .filter((index) => !measured || measured[index])
      .map((index) => ({
        index,
        position: perAxis((axis) => points[3 * index + axis]),
        velocity: velocityAt(trajectory, readout, index),
      })),
  );
}

/** The axis in the plane along which nearly all the motion is, if there is one. */
function readoutAxis(velocities: Matrix[]): Matrix | undefined {
  const moment = (a: number, b: number) => velocities.reduce((sum, v) => sum + v[a] * v[b], 0);
  const angle = Math.atan2(2 * moment(0, 1), moment(0, 0) - moment(1, 1)) / 2;
  const direction: Matrix = [Math.cos(angle), Math.sin(angle), 0];
  const along = velocities.reduce((sum, v) => sum + dot(v, direction) ** 2, 0);
  return along > ALONG_AXIS * (moment(0, 0) + moment(1, 1) + moment(2, 2)) ? direction : undefined;
}

/** Of one image. Nothing unless it has parallel lines that run both ways. */
export function echoPlanarLines(trajectory: Trajectory, frame: Frame): EchoPlanar | undefined {
  // Only readouts that come near the central plane are looked at, which keeps a volume as cheap as a slice.
  const { points, starts } = trajectory;
  const height = (readout: number) => {
    let least = Infinity;
    for (let i = starts[readout]; i < starts[readout + 1]; i++)
      least = Math.min(least, Math.abs(points[3 * i + 2]));
    return least;
  };
  const readouts = frame.readouts.filter((readout) => height(readout) < 0.75);
  const probes = measuredSamples(trajectory, thinned(readouts, PROBED_READOUTS));
  const direction = readoutAxis(probes.map(({ velocity }) => velocity));
  if (!direction) return undefined;
  const all = measuredSamples(trajectory, readouts);
  const across: Matrix = [-direction[1], direction[0], 0];

  // A sweep ends where the samples turn back, or jump back to the start of another line.
  const sweeps: (Line & { kz: number; nearest: number })[] = [];
  let heading = 0;
  for (const { index, position, velocity } of all) {
    const sample = { index, k: dot(position, direction), speed: dot(velocity, direction) };
    const backward = sample.speed < 0;
    let sweep = sweeps.at(-1);
    const step = sample.k - (sweep?.samples.at(-1)?.k ?? 0);
    if (!sweep || sweep.backward !== backward || step * heading < 0) {
      sweep = { samples: [], backward, row: 0, kz: 0, nearest: Infinity };
      sweeps.push(sweep);
    }
    heading = sweep.samples.length > 0 ? step : 0;
    sweep.samples.push(sample);
    if (Math.abs(sample.k) < sweep.nearest)
      Object.assign(sweep, { nearest: Math.abs(sample.k), row: dot(position, across), kz: position[2] });
  }
  const crossing = sweeps.filter(({ samples, nearest }) => samples.length >= 8 && nearest < 2);
  const plane = crossing.reduce((best, { kz }) => (Math.abs(kz) < Math.abs(best) ? kz : best), Infinity);
  const inPlane = crossing.filter(({ kz }) => Math.abs(kz - plane) < 0.25);
  const lines = groupsOf(inPlane, ({ row }) => Math.round(8 * (row - inPlane[0].row)))
    .map(([first]) => first)
    .sort((a, b) => a.row - b.row);
  const backwards = lines.filter(({ backward }) => backward).length;
  const bothWays = Math.min(backwards, lines.length - backwards) >= FEWEST_LINES / 2;
  return bothWays ? { direction, lines } : undefined;
}
