import { readoutCount } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import type { Trajectory } from "../data/trajectory.ts";

/** A straight readout with even steps, which points at the centre of k-space or of its plane in a stack. */
export interface Spoke {
  readout: number;
  /** From one sample to the next, in cycles per field of view. */
  step: Matrix;
  /** The sample, not a whole number, that is nearest the centre. */
  centre: number;
  /** Where that is. */
  nearest: Matrix;
}

export interface Star {
  spokes: Spoke[];
  /** Those along which the spokes run: two, or all three. */
  axes: number[];
}

/** In cells: how far a spoke may bend, and how far it may miss the centre. */
const BEND = 0.1;
const MISS = 3;

export const dot = (a: Matrix, b: Matrix): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function spokeOf({ points, starts }: Trajectory, readout: number): Spoke | undefined {
  const first = starts[readout];
  const steps = starts[readout + 1] - starts[readout] - 1;
  const at = (sample: number) => perAxis((axis) => points[3 * (first + sample) + axis]);
  const from = at(0);
  const to = at(steps);
  const step = perAxis((axis) => (to[axis] - from[axis]) / steps);
  if (steps < 4 || !(dot(step, step) > 0)) return undefined;
  const along = (sample: number) => perAxis((axis) => from[axis] + sample * step[axis]);
  const straight = [steps >> 2, steps >> 1, steps - 1].every((sample) =>
    at(sample).every((k, axis) => Math.abs(k - along(sample)[axis]) < BEND),
  );
  const centre = -dot(from, step) / dot(step, step);
  return straight ? { readout, step, centre, nearest: along(centre) } : undefined;
}

/** Nothing unless every measured readout is a spoke, and they run in several directions. */
export function starOf(trajectory: Trajectory): Star | undefined {
  const { starts } = trajectory;
  const spokes: Spoke[] = [];
  for (let readout = 0; readout < readoutCount(trajectory); readout++) {
    if (trajectory.measured?.subarray(starts[readout], starts[readout + 1]).includes(1) === false) continue;
    const spoke = spokeOf(trajectory, readout);
    if (!spoke) return undefined;
    spokes.push(spoke);
  }
  if (spokes.length === 0) return undefined;
  const [{ step: one }] = spokes;
  const axes = [0, 1, 2].filter((axis) =>
    spokes.some(({ step }) => step[axis] ** 2 > 1e-6 * dot(step, step)),
  );
  const radial =
    spokes.some(({ step }) => dot(step, one) ** 2 < 0.99 * dot(step, step) * dot(one, one)) &&
    spokes.every(({ nearest }) => axes.every((axis) => Math.abs(nearest[axis]) < MISS));
  return radial ? { spokes, axes } : undefined;
}
