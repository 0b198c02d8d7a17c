import { combineCoils } from "../data/combine.ts";
import { matrixOf, SPATIAL_AXES, windowAxis } from "../data/array.ts";
import type { Image } from "../data/image.ts";
import type { Matrix } from "../data/matrix.ts";
import { meanAndDeviation } from "../data/statistics.ts";

/** In shares of the field of view, counted from voxel ⌊n/2⌋. */
export interface Box {
  centre: Matrix;
  size: number;
}

/** The mean magnitude in a box, over all slices and frames, and of the root sum of squares if there are coils. */
export function meanInBox(image: Image, { centre, size }: Box): number {
  const part = matrixOf(image).reduce((cut, voxels, axis) => {
    const width = Math.max(1, Math.min(voxels, Math.round(size * voxels)));
    const first = (voxels >> 1) + Math.round(centre[axis] * voxels) - (width >> 1);
    // A box at the edge moves inwards.
    return windowAxis(cut, SPATIAL_AXES[axis], Math.max(0, Math.min(voxels - width, first)), width);
  }, image);
  const { mean } = meanAndDeviation(combineCoils(part).data);
  if (!(mean > 0))
    throw new Error("The image is zero throughout the box. Move the box onto the object, or enlarge it.");
  return mean;
}
