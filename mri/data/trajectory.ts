import { type NamedShape, spokenAxes } from "./array-scan.ts";
import type { Geometry } from "./image.ts";
import {
  commonLength,
  describeLayout,
  type Layout,
  readoutCount,
  type ReferencePositions,
  regularLayout,
  sampleCount,
} from "./kspace.ts";
import type { Matrix } from "./matrix.ts";

/** The step of a scanner's gradient waveforms. */
export const GRADIENT_RASTER_MS = 0.01;

/** A shot's gradients in mT/m, (step, axis), of which `lead` steps come before its readout. */
export interface PlayedShot {
  gradients: Float32Array;
  lead: number;
}

/** Where each sample of a scan lies in k-space, which readout and frame it belongs to, and the matrix of its image. */
export interface Trajectory extends Layout {
  kind: "trajectory";
  matrix: Matrix;
  /** (kx, ky, kz) for each sample, in cycles per field of view. */
  points: Float32Array;
  /** 0 for the samples of an array that were never measured. */
  measured?: Uint8Array;
  /** The part of the matrix that the scan means to show, where it encodes a larger field of view. */
  crop?: Matrix;
  geometry?: Geometry;
  /** Density weights that came with the trajectory. */
  storedWeights?: Float32Array;
  /** How much each readout counts in its bin, from 0 to 1. Density weights are multiplied by it. */
  softWeights?: Float32Array;
  /** Of each sample, since its excitation, if the sequence is known. */
  timesMs?: Float32Array;
  /** What a sequence asked of the gradients, which no one has measured or corrected. */
  nominal?: boolean;
  /** The axes that the scan's array must have for this trajectory, where the reader had only guessed them. */
  dataAxes?: NamedShape;
  references?: ReferencePositions;
  /** The gradients that play it, if it has been re-timed. */
  waveforms?: { dwellTimeUs: number; shots: PlayedShot[] };
  /** The phase by which samples that move against this direction lead those that move along it, in echo-planar data. */
  backwardPhase?: { direction: Matrix; radians: number };
}

/**
 * The trajectory of one image of this `matrix`. `points` has (kx, ky, kz) for each sample, in cycles per field of view.
 * They make one readout, unless `readoutLength` says how many samples each has.
 */
export function trajectoryOf(
  matrix: Matrix,
  points: Float32Array,
  readoutLength = points.length / 3,
): Trajectory {
  const readouts = points.length / (3 * readoutLength);
  if (!Number.isInteger(readoutLength) || !Number.isInteger(readouts) || !points.every(Number.isFinite))
    throw new Error(
      `${points.length} coordinates do not make readouts of ${readoutLength} samples. ` +
        "Give three finite numbers for each sample: kx, ky and kz.",
    );
  return { kind: "trajectory", matrix, points, ...regularLayout(readoutLength, [["line", readouts]]) };
}

/** Density weights: for each sample of a trajectory, the cells of k-space that it stands for. */
export interface Weights {
  starts: Uint32Array;
  kind: "weights";
  values: Float32Array;
}

/** Throws unless each sample of the data has its place on the trajectory. One long readout fits any split. */
export function checkFit(trajectory: Layout & Pick<Trajectory, "dataAxes">, data: Layout): void {
  const flat = readoutCount(trajectory) === 1 || readoutCount(data) === 1;
  const same = flat
    ? sampleCount(trajectory) === sampleCount(data)
    : trajectory.starts.length === data.starts.length &&
      trajectory.starts.every((start, i) => start === data.starts[i]);
  if (same) return;
  const swapped =
    commonLength(trajectory) === readoutCount(data) && commonLength(data) === readoutCount(trajectory);
  const mend = trajectory.dataAxes
    ? `If it is this scan's, set axes on Load raw to ${spokenAxes(trajectory.dataAxes.axes)}, or for a MATLAB file to the reverse.`
    : swapped
      ? "Samples and readouts seem swapped in one of them. Set axes on the node that reads it, Load raw or Trajectory."
      : "Use the trajectory of this scan. If an array's axes were misread, set axes on Load raw or on Trajectory.";
  throw new Error(
    `The trajectory does not fit the data: it has ${describeLayout(trajectory)}, and the data have ${describeLayout(data)}. ${mend}`,
  );
}
