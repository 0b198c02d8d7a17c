import { describeShape, matrixOf } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { product } from "../../data/matrix.ts";

/** The width and height of an image that is one plane. */
export function planeSize(image: Image): [number, number] {
  const [nx, ny] = matrixOf(image);
  if (product(image.shape) !== nx * ny)
    throw new Error(`It takes one plane, and this image has ${describeShape(image)}. Select one.`);
  return [nx, ny];
}
