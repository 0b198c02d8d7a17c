// Leaves samples out of a trajectory, and the same ones out of its scan.
import { withArrayAxes } from "../data/array-scan.ts";
import { distinct, framesOf } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { type KSpace, readoutCount, sampleCount } from "../data/kspace.ts";
import { modulo, perAxis, product } from "../data/matrix.ts";
import { type Report, rounded } from "../data/report.ts";
import { checkFit, type Trajectory } from "../data/trajectory.ts";
import { readoutAxis } from "./lines.ts";
import { type MaskOptions, samplingMask } from "./masks.ts";
import { blankGaps, everyReadout, readoutsOf, trajectoryOf } from "./readouts.ts";
import { densityOn } from "./sampling-density.ts";

export interface Undersampling extends MaskOptions {
  by: "lines" | "points";
  /** The part of the first phase-encoding axis that is kept. */
  partialFourier: number;
  /** Each time frame gets another mask. */
  vary: boolean;
  /** A sampling density of the trajectory's matrix. */
  target?: Image;
}

export interface Undersampled {
  trajectory: Trajectory;
  /** The original's readouts that are left. */
  kept: number[];
  /** Samples before over samples after. */
  acceleration: number;
}

/** The index of a sample's nearest cell, on a grid whose axes of size 1 are ignored. */
function cellAt(points: Float32Array, sample: number, sizes: readonly number[]): number {
  let cell = 0;
  for (let axis = 2; axis >= 0; axis--)
    cell =
      cell * sizes[axis] + modulo(Math.round(points[3 * sample + axis]) + (sizes[axis] >> 1), sizes[axis]);
  return cell;
}

function keepCells(trajectory: Trajectory, along: number, options: Undersampling, offsets: number[]) {
  const { matrix, points, starts } = trajectory;
  const sizes = perAxis((axis) => (axis === along && options.by === "lines" ? 1 : matrix[axis]));
  const across = [0, 1, 2].find((axis) => axis !== along && matrix[axis] > 1) ?? along;
  const lowest = Math.round((1 - options.partialFourier) * matrix[across]) - (matrix[across] >> 1);
  const density = options.target && densityOn(options.target, sizes, matrix);
  const masks: Uint8Array[] = [];
  const keep = new Uint8Array(sampleCount(trajectory));
  offsets.forEach((offset, readout) => {
    const mask = (masks[offset] ??= samplingMask(sizes, { ...options, density }, offset));
    for (let i = starts[readout]; i < starts[readout + 1]; i++)
      keep[i] = Math.round(points[3 * i + across]) >= lowest ? mask[cellAt(points, i, sizes)] : 0;
  });
  return keep;
}

/** Readouts are counted within their image, and within their plane of a stack. */
function keepReadouts(trajectory: Trajectory, options: Undersampling, offsets: number[]) {
  const { method, by, partialFourier, acceleration } = options;
  if (method.startsWith("variable") || by === "points" || partialFourier < 1)
    throw new Error(
      "Variable density, single points and partial Fourier need Cartesian lines, " +
        "and this trajectory has none. Leave out whole readouts: regular, random, poisson-disc or first.",
    );
  const { starts, counters } = trajectory;
  const keep = new Uint8Array(sampleCount(trajectory));
  for (const frame of framesOf(trajectory).list) {
    const planes = new Map<number, number[]>();
    for (const readout of frame.readouts) {
      const plane = counters.partition[readout];
      if (!planes.get(plane)?.push(readout)) planes.set(plane, [readout]);
    }
    for (const readouts of planes.values()) {
      const offset = offsets[readouts[0]];
      const mask =
        method === "regular"
          ? readouts.map((_, i) => Number(modulo(i - offset, Math.round(acceleration)) === 0))
          : samplingMask([readouts.length, 1, 1], { ...options, calibration: 0 }, offset);
      readouts.forEach((readout, i) => keep.fill(mask[i], starts[readout], starts[readout + 1]));
    }
  }
  return keep;
}

const countOf = (flags: Uint8Array) => flags.reduce((sum, flag) => sum + flag, 0);

/** Readouts that lose all their samples are dropped. Gaps in the others are marked in `measured`. */
export function undersample(original: Trajectory, options: Undersampling, report: Report): Undersampled {
  const { starts, counters, measured } = original;
  const frames = distinct(counters.frame);
  const phases = distinct(counters.phase);
  const offsets = everyReadout(original).map((i) =>
    options.vary ? frames.indexOf(counters.frame[i]) * phases.length + phases.indexOf(counters.phase[i]) : 0,
  );
  const along = readoutAxis(original);
  const keep =
    along === undefined
      ? keepReadouts(original, options, offsets)
      : keepCells(original, along, options, offsets);
  measured?.forEach((flag, i) => (keep[i] &= flag));
  const kept = everyReadout(original).filter((i) => keep.subarray(starts[i], starts[i + 1]).includes(1));
  if (kept.length === 0) throw new Error("No sample is left. Lower the acceleration.");
  const trajectory = trajectoryOf({ ...original, measured: keep, storedWeights: undefined }, kept);
  if (!trajectory.measured!.includes(0)) trajectory.measured = undefined;
  const acceleration = (measured ? countOf(measured) : keep.length) / countOf(keep);
  if (options.method === "regular" && !Number.isInteger(options.acceleration))
    report.note(
      `A regular mask needs whole numbers, so its steps are rounded to ${Math.round(options.acceleration)}.`,
    );
  if (options.method !== "regular" && along !== undefined && acceleration < 0.9 * options.acceleration)
    report.warn(
      `The acceleration is only ${rounded(acceleration)}, as so many of the samples lie at the centre. ` +
        "Make the calibration region smaller.",
    );
  return { trajectory, kept, acceleration };
}

export function undersampledScan(
  given: KSpace,
  original: Trajectory,
  { trajectory, kept }: Undersampled,
): KSpace {
  const scan = withArrayAxes(given, original.dataAxes);
  checkFit(original, scan.readouts);
  if (readoutCount(original) !== readoutCount(scan.readouts))
    throw new Error(
      "The scan and the trajectory split their samples into different readouts. Wire the scan to the Trajectory node.",
    );
  const readouts = readoutsOf(scan.readouts, kept);
  blankGaps(readouts.data, trajectory.measured);
  // Only in a bare array do zeros count as gaps.
  const bare = trajectory.measured && scan.header.sampling === "cartesian";
  return { ...scan, readouts, header: bare ? { ...scan.header, sampling: "unknown" } : scan.header };
}

/** 1 in each cell that holds a sample, for each time frame. Lines through a volume are seen end on. */
export function maskImage(trajectory: Trajectory): Image {
  const { points, measured, starts } = trajectory;
  const endOn = !measured && !trajectory.matrix.includes(1) ? readoutAxis(trajectory) : undefined;
  const matrix = perAxis((axis) => (axis === endOn ? 1 : trajectory.matrix[axis]));
  const outer = framesOf(trajectory, ["frame", "phase"]);
  const data = new Float32Array(outer.list.length * product(matrix));
  outer.list.forEach(({ readouts }, frame) => {
    for (const readout of readouts) {
      for (let i = starts[readout]; i < starts[readout + 1]; i++)
        if (!measured || measured[i]) data[frame * product(matrix) + cellAt(points, i, matrix)] = 1;
    }
  });
  return stackImage(data, { matrix, outer, real: true });
}
