import { describeMatrix, type Matrix, perAxis, product } from "../data/matrix.ts";
import { type Acquisition, scaledScan } from "./acquisition.ts";

/**
 * The same samples on a larger matrix with the same field of view. No zero is stored: what has no sample is zero to
 * every transform. The unitary transform spreads the energy over more voxels, so the data grow by √(N'/N).
 */
export function zeroFilled({ kspace, trajectory }: Acquisition, matrix: Matrix): Acquisition {
  const { matrix: old, crop, geometry } = trajectory;
  if (matrix.some((size, axis) => size < old[axis] || (old[axis] === 1 && size > 1))) {
    throw new Error(
      `A matrix of ${describeMatrix(old)} cannot be zero-filled to ${describeMatrix(matrix)}. ` +
        "Give the same axes, x first, and none of them smaller.",
    );
  }
  const zoom = perAxis((axis) => matrix[axis] / old[axis]);
  const shown = crop && perAxis((axis) => Math.round(crop[axis] * zoom[axis]));
  const { header } = kspace;
  return {
    kspace: {
      ...scaledScan(kspace, Math.sqrt(product(zoom))),
      header: { ...header, recon: { ...header.recon, matrix: shown ?? matrix } },
    },
    trajectory: {
      ...trajectory,
      matrix,
      crop: shown,
      geometry: geometry && { ...geometry, spacing: perAxis((axis) => geometry.spacing[axis] / zoom[axis]) },
    },
  };
}
