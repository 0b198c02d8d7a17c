// Copies of a trajectory: stacked along kz, turned about an axis, tilted all over the sphere, or bent onto cones and shells.
import { readoutCount, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { fibonacci, rotation } from "./design.ts";
import { checkSampleCount } from "./generated.ts";
import { everyReadout, trajectoryOf } from "./readouts.ts";

export const REPLICATIONS = ["stack", "rotate", "precess", "cones", "shells", "sphere"] as const;

export interface Replication {
  method: (typeof REPLICATIONS)[number];
  copies: number;
  /** In degrees, from one copy to the next. */
  angle: number;
  axis: "x" | "y" | "z";
  /** Each copy is an image of its own. */
  frames: boolean;
}

/** Ways to lift copy `copy` of a plane into the ball, whose radius is ½. `k` is changed in place. */
const LIFTS: Partial<Record<Replication["method"], (k: number[], copy: number, copies: number) => void>> = {
  /** A sample keeps its distance from the centre. The cones' angles are even, from pole to pole. */
  cones(k, copy, copies) {
    const angle = (Math.PI * (copy + 0.5)) / copies;
    k.splice(0, 3, k[0] * Math.sin(angle), k[1] * Math.sin(angle), Math.hypot(k[0], k[1]) * Math.cos(angle));
  },
  /** The disc covers a hemisphere, by Lambert's projection of equal areas. Upper and lower halves take turns. */
  shells(k, copy, copies) {
    const radius = ((copy >> 1) + 1) / (2 * Math.ceil(copies / 2));
    const squared = Math.min(2, 4 * (k[0] ** 2 + k[1] ** 2));
    const stretch = 2 * radius * Math.sqrt(2 - squared);
    k.splice(0, 3, k[0] * stretch, k[1] * stretch, (copy % 2 ? -radius : radius) * (1 - squared));
  },
  /** Each plane of a stack shrinks to the ball's section there. */
  sphere(k, copy, copies) {
    const height = (copy - (copies >> 1)) / copies;
    const section = Math.sqrt(1 - 4 * height ** 2);
    k.splice(0, 3, k[0] * section, k[1] * section, height);
  },
};

function turnsOf({ method, copies, angle, axis }: Replication, copy: number, flat: boolean) {
  const spin = rotation(method === "rotate" ? "xyz".indexOf(axis) : 2, (copy * angle * Math.PI) / 180);
  const lift = LIFTS[method];
  if (lift) return [spin, (k: number[]) => lift(k, copy, copies)];
  if (method !== "precess") return [spin];
  // A plane is the same from both sides, so its normals need cover only a hemisphere.
  const [height, azimuth] = fibonacci(copy, flat ? 2 * copies : copies);
  return [spin, rotation(1, Math.acos(height)), rotation(2, azimuth)];
}

/** Turns act on k as a fraction of the matrix, so the copies fit a rectangular one as the original does. */
export function replicate(original: Trajectory, options: Replication): Trajectory {
  const { method, copies, axis, frames } = options;
  const [nx, ny, nz] = original.matrix;
  const stacked = method === "stack" || method === "sphere";
  if ((stacked || LIFTS[method]) && nz > 1)
    throw new Error(
      "Only a flat trajectory can be stacked or bent, and this one fills a volume. Rotate it instead.",
    );
  const samples = sampleCount(original);
  const readouts = readoutCount(original);
  checkSampleCount(copies * samples);
  const staysFlat = method === "rotate" && axis === "z";
  const matrix: Matrix = [nx, ny, stacked ? copies : nz > 1 || staysFlat ? nz : Math.max(nx, ny)];
  const { points, counters, ...rest } = trajectoryOf(original, everyReadout(original, copies));
  const counter = stacked ? "partition" : frames ? "frame" : "line";
  const step = stacked ? 1 : extent(original.counters[counter])[1] + 1;
  const k = [0, 0, 0];
  for (let copy = 0; copy < copies; copy++) {
    const turns = turnsOf(options, copy, nz === 1);
    for (let at = 3 * copy * samples; at < 3 * (copy + 1) * samples; at += 3) {
      for (let d = 0; d < 3; d++) k[d] = points[at + d] / matrix[d];
      for (const turn of turns) turn(k);
      for (let d = 0; d < 3; d++) points[at + d] = k[d] * matrix[d];
      if (stacked) points[at + 2] = copy - (copies >> 1);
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
