import { floatsPerItem } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { planeSize } from "./plane.ts";

/**
 * What `lines` samples of ky, 1/fov apart, make of an object, on the object's own grid and zero outside the field
 * of view. That is a convolution along y with their point spread, which repeats with the field of view.
 */
export function phaseEncoded(object: Image, fovMm: number, lines: number): Image {
  const [nx, ny] = planeSize(object);
  const fov = fovMm / (object.geometry?.spacing[1] ?? 1);
  const row = nx * floatsPerItem(object);
  // The object has no detail beyond its own grid. The line at the edge counts half on each side.
  const edge = Math.min(lines, fov) / 2;
  const spread = Float64Array.from({ length: ny }, (_, distance) => {
    let sum = 1;
    for (let k = 1; k <= edge; k++)
      sum += (k === edge ? 1 : 2) * Math.cos((2 * Math.PI * k * distance) / fov);
    return sum / fov;
  });
  const source = object.data;
  const data = new Float32Array(object.data.length);
  for (let y = 0; y < ny; y++) {
    if (Math.abs(y - (ny >> 1)) > fov / 2) continue;
    for (let from = 0; from < ny; from++) {
      const weight = spread[Math.abs(y - from)];
      for (let x = 0; x < row; x++) data[y * row + x] += weight * source[from * row + x];
    }
  }
  return { ...object, data };
}
