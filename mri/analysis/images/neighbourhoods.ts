// Filters that look at the voxels around each voxel: smoothing and morphology. Borders are mirrored.
import { floatsPerItem, matrixOf } from "../../data/array.ts";
import { filterAll, gaussianTaps, mirrored } from "../../data/filter.ts";
import type { Image } from "../../data/image.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";
import { labelParts } from "./connected.ts";
import { eachVoxel, intensityOf, volumesOf, withVolumes } from "./volumes.ts";

/** A larger neighbourhood would take minutes on a volume. */
const MAX_NEIGHBOURS = 5000;

/** The steps to the voxels within an ellipsoid of these radii. */
function ball(radii: Matrix, matrix: Matrix): Matrix[] {
  const reach = perAxis((axis) => (matrix[axis] > 1 ? Math.floor(radii[axis] + 1e-6) : 0));
  const box = perAxis((axis) => 2 * reach[axis] + 1);
  if (product(box) > 2 * MAX_NEIGHBOURS)
    throw new Error(
      `A neighbourhood of ${box.join(" × ")} voxels is too large. Use a smaller radius, several times over.`,
    );
  const steps: Matrix[] = [];
  eachVoxel(box, (_, ...place) => {
    const step = perAxis((axis) => place[axis] - reach[axis]);
    if (Math.hypot(...step.map((length, axis) => length && length / radii[axis])) <= 1 + 1e-6)
      steps.push(step);
  });
  return steps;
}

/** Gives each voxel what `choose` makes of its neighbours' values. */
function filtered(
  values: Float32Array,
  matrix: Matrix,
  steps: Matrix[],
  choose: (near: Float32Array) => number,
): Float32Array {
  const [nx, ny, nz] = matrix;
  const [rx, ry, rz] = perAxis((axis) => Math.max(...steps.map((step) => step[axis])));
  const offsets = Int32Array.from(steps, ([x, y, z]) => x + nx * (y + ny * z));
  const near = new Float32Array(steps.length);
  const out = new Float32Array(values.length);
  eachVoxel(matrix, (at, x, y, z) => {
    const inner = x >= rx && x < nx - rx && y >= ry && y < ny - ry && z >= rz && z < nz - rz;
    for (let i = 0; i < near.length; i++) {
      const step = steps[i];
      near[i] = inner
        ? values[at + offsets[i]]
        : values[
            mirrored(x + step[0], nx) + nx * (mirrored(y + step[1], ny) + ny * mirrored(z + step[2], nz))
          ];
    }
    out[at] = choose(near);
  });
  return out;
}

export const SMOOTHINGS = ["gaussian", "median"] as const;

/**
 * A smoothed image. `sizes` has, in voxels along x, y and z, the Gaussian's standard deviations or the radii of the
 * median's ellipsoid. The Gaussian keeps an image complex, and the median takes its magnitude.
 */
export function smooth(image: Image, sizes: Matrix, method: (typeof SMOOTHINGS)[number] = "gaussian"): Image {
  const matrix = matrixOf(image);
  if (method === "gaussian") {
    const taps = (axis: number) => gaussianTaps(sizes[axis]);
    return withVolumes(
      image,
      volumesOf(image).map((values) => filterAll(values, matrix, floatsPerItem(image), taps)),
    );
  }
  const steps = ball(sizes, matrix);
  const median = (near: Float32Array) => near.sort()[near.length >> 1];
  return withVolumes(
    image,
    volumesOf(intensityOf(image)).map((values) => filtered(values, matrix, steps, median)),
  );
}

/** Sets the zeros that have no path of zeros to the border to 1. */
function filledHoles(values: Float32Array, matrix: Matrix): Float32Array {
  const { labels } = labelParts(
    values.map((value) => Number(value === 0)),
    matrix,
    "faces",
  );
  const outside = new Set<number>();
  const onBorder = (index: number, size: number) => size > 1 && (index === 0 || index === size - 1);
  eachVoxel(matrix, (at, x, y, z) => {
    if (onBorder(x, matrix[0]) || onBorder(y, matrix[1]) || onBorder(z, matrix[2])) outside.add(labels[at]);
  });
  return values.map((value, at) => value || Number(!outside.has(labels[at])));
}

function smallest(near: Float32Array): number {
  let least = near[0];
  for (let i = 1; i < near.length; i++) if (near[i] < least) least = near[i];
  return least;
}

export const MORPHOLOGIES = ["open", "close", "erode", "dilate", "fill-holes"] as const;

/** A mask or a grey image after a morphological operation with an ellipsoid of these radii, in voxels along x, y and z. */
export function morphology(image: Image, operation: (typeof MORPHOLOGIES)[number], radii: Matrix): Image {
  const matrix = matrixOf(image);
  const negated = (values: Float32Array) => values.map((value) => 0 - value);
  const erode = (values: Float32Array) => filtered(values, matrix, ball(radii, matrix), smallest);
  const dilate = (values: Float32Array) => negated(erode(negated(values)));
  const operations: Record<typeof operation, (values: Float32Array) => Float32Array> = {
    erode,
    dilate,
    open: (values) => dilate(erode(values)),
    close: (values) => erode(dilate(values)),
    "fill-holes": (values) => filledHoles(values, matrix),
  };
  return withVolumes(image, volumesOf(intensityOf(image)).map(operations[operation]));
}
