// Copies of a trajectory: stacked along kz, turned about an axis, or tilted all over the sphere.
import { readoutCount, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { fibonacci } from "./design.ts";
import { checkSampleCount } from "./generated.ts";
import { everyReadout, trajectoryOf } from "./readouts.ts";

export interface Replication {
  method: "stack" | "rotate" | "precess";
  copies: number;
  /** In degrees, from one copy to the next. */
  angle: number;
  axis: "x" | "y" | "z";
  /** Each copy is an image of its own. */
  frames: boolean;
}

/** Turns a vector in place, anticlockwise about an axis. */
export function rotation(axis: number, radians: number): (k: number[]) => void {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const cos = Math.cos(radians);
  const sin = Math.sin(radians);
  return (k) => void ([k[u], k[v]] = [k[u] * cos - k[v] * sin, k[u] * sin + k[v] * cos]);
}

function turnsOf({ method, copies, angle, axis }: Replication, copy: number, flat: boolean) {
  const spin = rotation(method === "rotate" ? "xyz".indexOf(axis) : 2, (copy * angle * Math.PI) / 180);
  if (method !== "precess") return [spin];
  // A plane is the same from both sides, so its normals need cover only a hemisphere.
  const [height, azimuth] = fibonacci(copy, flat ? 2 * copies : copies);
  return [spin, rotation(1, Math.acos(height)), rotation(2, azimuth)];
}

/** Turns act on k as a fraction of the matrix, so the copies fit a rectangular one as the original does. */
export function replicate(original: Trajectory, options: Replication): Trajectory {
  const { method, copies, axis, frames } = options;
  const [nx, ny, nz] = original.matrix;
  if (method === "stack" && nz > 1)
    throw new Error("Only a flat trajectory can be stacked, and this one fills a volume. Rotate it instead.");
  const samples = sampleCount(original);
  const readouts = readoutCount(original);
  checkSampleCount(copies * samples);
  const staysFlat = method === "rotate" && axis === "z";
  const matrix: Matrix = [nx, ny, method === "stack" ? copies : nz > 1 || staysFlat ? nz : Math.max(nx, ny)];
  const { points, counters, ...rest } = trajectoryOf(original, everyReadout(original, copies));
  const counter = method === "stack" ? "partition" : frames ? "frame" : "line";
  const step = method === "stack" ? 1 : extent(original.counters[counter])[1] + 1;
  const k = [0, 0, 0];
  for (let copy = 0; copy < copies; copy++) {
    const turns = turnsOf(options, copy, nz === 1);
    for (let at = 3 * copy * samples; at < 3 * (copy + 1) * samples; at += 3) {
      for (let d = 0; d < 3; d++) k[d] = points[at + d] / matrix[d];
      for (const turn of turns) turn(k);
      for (let d = 0; d < 3; d++) points[at + d] = k[d] * matrix[d];
      if (method === "stack") points[at + 2] = copy - (copies >> 1);
    }
    for (let i = copy * readouts; i < (copy + 1) * readouts; i++) counters[counter][i] += copy * step;
  }
  const { geometry, crop } = original;
  const grown = matrix[2] !== nz;
  return {
    ...rest,
    matrix,
    points,
    counters,
    storedWeights: undefined,
    crop: crop && [crop[0], crop[1], grown ? matrix[2] : crop[2]],
    geometry: geometry && grown ? { spacing: perAxis((d) => geometry.spacing[d % 2]) } : geometry,
  };
}
