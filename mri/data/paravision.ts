// What a ParaVision experiment's reco file asks for, as plain data. A Matrix here lists read, phase and slice direction.
import type { Matrix } from "./matrix.ts";

/** The settings that ParaVision keeps for each object, which is one echo of one slice at one movie frame. */
export interface ObjectReco {
  /** How far the phase rotation moves the image, in encoded fields of view. */
  rotation: Matrix;
  /** The first voxel that the cut-off keeps. */
  offset: Matrix;
  /** The image axis that each direction becomes. */
  order: Matrix;
  /** How far the samples as read already move the image, in encoded fields of view. */
  shiftAsRead: Matrix;
}

/** The steps from sorted k-space to the scanner's image. */
export interface ParaVisionReco {
  conjugate: boolean;
  /** The directions along which every other sample is negated. */
  negated: number[];
  /** The directions along which the side of k-space that was left out is restored. */
  halfFourier: number[];
  transformSize: Matrix;
  /** The sign of the transform's exponent. */
  sign: 1 | -1;
  /** Whether the transform's sum is divided by its number of terms. */
  normalised: boolean;
  /** In degrees: the phase that is added to the first voxel, and how much more to each further one. */
  phase: { constant: Matrix; linear: Matrix };
  size: Matrix;
  /** For each receiver. `gainAsRead` is the factor that the samples as read already have. */
  channels: { gain: number; degrees: number; gainAsRead: number }[];
  echoes: number;
  slices: number;
  objects: ObjectReco[];
  /** The further steps that the file asks for, each with the parameter that does so. */
  unsupported: string[];
  /** Remarks on steps that kwire does in another way than the scanner. */
  remarks: string[];
}

/** What a scan from ParaVision carries in its header. */
export interface ParaVisionOrigin {
  /** A checksum of the acqp file, which tells the experiment from the others of its study. */
  checksum: number;
  /** Absent if the experiment has no reco file. */
  reco?: ParaVisionReco;
}
