import { arrange, indicesOf, sizeOf, toComplex } from "./array.ts";
import { type Image, INNER_AXES, outerAxes } from "./image.ts";
import { concatenate } from "./pick.ts";

/** From complex images (coil, voxel) to √Σ|x|² over the coils, a real number for each voxel. */
export function rootSumOfSquares(images: Float32Array, coils: number): Float32Array {
  const voxels = images.length / (2 * coils);
  const sums = new Float64Array(voxels);
  for (let at = 0; at < images.length;) {
    for (let i = 0; i < voxels; i++, at += 2)
      sums[i] += images[at] * images[at] + images[at + 1] * images[at + 1];
  }
  const out = new Float32Array(voxels);
  for (let i = 0; i < voxels; i++) out[i] = Math.sqrt(sums[i]);
  return out;
}

/** Divides coil images by their root sum of squares, in place. Where that is `floor` or less they become zero. */
export function normaliseMaps(images: Float32Array, coils: number, floor = 0): Float32Array {
  const combined = rootSumOfSquares(images, coils);
  for (let at = 0; at < images.length;) {
    for (let i = 0; i < combined.length; i++) {
      const factor = combined[i] > floor ? 1 / combined[i] : 0;
      images[at++] *= factor;
      images[at++] *= factor;
    }
  }
  return images;
}

/** The root sum of squares of an image over its axis coil: a real image with all of its other axes. */
export function combineCoils(image: Image): Image {
  const parts = indicesOf(outerAxes(image)).map((at) =>
    rootSumOfSquares(toComplex(arrange(image, INNER_AXES, at)), sizeOf(image, "coil")),
  );
  const axes = image.axes.filter((axis) => axis !== "coil");
  return {
    ...image,
    axes,
    shape: axes.map((axis) => sizeOf(image, axis)),
    complex: false,
    data: concatenate(parts),
  };
}
