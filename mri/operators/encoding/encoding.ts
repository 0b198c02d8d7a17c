import { describeShape, matrixOf, resizeAxis, sizeOf, SPATIAL_AXES } from "../../data/array.ts";
import { type Frames, framesOf } from "../../data/frames.ts";
import { type Image, outerAxes } from "../../data/image.ts";
import { FRAME_COUNTERS, type KSpace, sampleCount } from "../../data/kspace.ts";
import { describeMatrix } from "../../data/matrix.ts";
import {
  COEFFICIENT_AXIS,
  joinShapes,
  MAP_AXIS,
  SAMPLE_AXIS,
  type Shape,
  shapeFrom,
  sizesOf,
  spatialShape,
} from "../../data/shape.ts";
import { checkFit, type Trajectory, type Weights } from "../../data/trajectory.ts";
import type { Gridding } from "../../fourier/grid-plan.ts";
import { dataFor } from "../../data/data-for.ts";

/**
 * How a scanner turns images into k-space: a Fourier transform along a trajectory, perhaps with coil maps, a field
 * map, slices that are recorded together and a temporal basis. These are one operator because they run as one.
 */
export interface Encoding {
  kind: "operator";
  trajectory: Trajectory;
  gridding?: Gridding | "exact";
  weights?: Float32Array;
  maps?: Image;
  /** The field in Hz, perhaps R2* in 1/s, and each sample's time. */
  offResonance?: { field: Image; decay?: Image; timesMs: Float32Array; segments: number };
  /** Slices that are recorded together, and the phase step from one to the next at each sample. */
  bands?: { count: number; turns: Float32Array };
  basis?: Basis;
  /** For whoever reads the encoding. kwire works them out from the rest, with `encodingShapes`. */
  domain?: Shape;
  range?: Shape;
}

/** Time courses that span the series along one counter. */
export interface Basis {
  axis: (typeof FRAME_COUNTERS)[number];
  rank: number;
  /** Complex, (coefficient, time). */
  vectors: Float32Array;
  /** Each sample's index in time. */
  times: Float32Array;
  /** Results are the series, and not its coefficients. */
  expand: boolean;
}

/** Counts the slices that are recorded together. */
export const BAND_AXIS = "band";

/** The frames that have samples of their own. With a basis, the readouts of all times make one. */
export function recordedFrames({ trajectory, basis }: Encoding): Frames {
  return framesOf(
    trajectory,
    FRAME_COUNTERS.filter((axis) => axis !== basis?.axis),
  );
}

/** The domain has the scan's frames and the trajectory's whole matrix. The range is (coil, sample). */
export function encodingShapes(encoding: Encoding): { domain: Shape; range: Shape } {
  const { trajectory, maps, bands, basis } = encoding;
  const frames = recordedFrames(encoding);
  const images = shapeFrom({
    ...sizesOf(frames),
    slice: sizeOf(frames, "slice") * (bands?.count ?? 1),
    [COEFFICIENT_AXIS]: basis?.rank ?? 1,
    [MAP_AXIS]: maps ? sizeOf(maps, MAP_AXIS) : 1,
  });
  return {
    domain: joinShapes(images, spatialShape(trajectory.matrix)),
    range: shapeFrom({ coil: maps ? sizeOf(maps, "coil") : 1, [SAMPLE_AXIS]: sampleCount(trajectory) }),
  };
}

/** An encoding that says its shapes. */
export type ShapedEncoding = Encoding & { domain: Shape; range: Shape };

export const shaped = (encoding: Encoding): ShapedEncoding => ({ ...encoding, ...encodingShapes(encoding) });

/**
 * The Fourier transform from images of the trajectory's matrix, one for each of its frames, to its samples. Density
 * `weights`, one a sample, are no part of the operator: solvers use them to weight the data or to converge faster.
 */
export function nufft(
  trajectory: Trajectory,
  { weights, gridding }: { weights?: Weights | Float32Array; gridding?: Encoding["gridding"] } = {},
): ShapedEncoding {
  const values = weights instanceof Float32Array ? weights : weights?.values;
  if (values && values.length !== sampleCount(trajectory))
    throw new Error(
      `The weights are for ${values.length} samples, and the trajectory has ${sampleCount(trajectory)}. Compute them from this trajectory.`,
    );
  return shaped({ kind: "operator", trajectory, gridding, weights: values });
}

/** Throws unless an image, or coil maps, have the trajectory's matrix and no frames that it lacks. */
export function checkGrid(what: string, image: Image, trajectory: Trajectory): void {
  if (matrixOf(image).some((size, axis) => size !== trajectory.matrix[axis])) {
    throw new Error(
      `The matrix of the ${what} is ${describeMatrix(matrixOf(image))}, but the trajectory's is ${describeMatrix(trajectory.matrix)}. ` +
        `Set the trajectory's matrix, x first, or give it the ${what} to take the matrix from.`,
    );
  }
  const frames = framesOf(trajectory);
  const { axes, shape } = outerAxes(image);
  if (
    axes.some(
      (axis, i) =>
        ![MAP_AXIS, BAND_AXIS, COEFFICIENT_AXIS].includes(axis) &&
        shape[i] > 1 &&
        shape[i] !== sizeOf(frames, axis),
    )
  ) {
    throw new Error(
      `There are ${describeShape({ axes, shape })} in the ${what}, but the scan has ` +
        `${frames.axes.length ? describeShape(frames) : "one image"}. Select the part that belongs to it.`,
    );
  }
}

/** The encoding with coil maps, (coil, y, x) or (coil, z, y, x), which may differ from slice to slice. */
export function withMaps(encoding: Encoding, maps: Image): ShapedEncoding {
  if (encoding.maps)
    throw new Error("This operator has coil maps already. Wire in the one that comes from the NUFFT.");
  checkGrid("coil maps", maps, encoding.trajectory);
  return shaped({ ...encoding, maps });
}

/** The scan as the encoding's trajectory describes it. Throws unless the two fit. */
export function checkData({ trajectory, maps }: Encoding, given: KSpace): KSpace {
  const scan = dataFor(trajectory, given);
  const { readouts } = scan;
  checkFit(trajectory, readouts);
  if (maps && sizeOf(maps, "coil") !== readouts.coils) {
    throw new Error(
      `The data have ${readouts.coils} coils, but there are maps for ${sizeOf(maps, "coil")}. ` +
        "Use this scan's maps, or let them be estimated.",
    );
  }
  return scan;
}

/** Cuts away the part of the field of view that was encoded only against fold-over. */
export function cropped(image: Image, { crop }: Trajectory): Image {
  return crop ? SPATIAL_AXES.reduce((cut, axis, i) => resizeAxis(cut, axis, crop[i]), image) : image;
}
