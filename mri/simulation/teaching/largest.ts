import { floatsPerItem } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { magnitudes } from "../../data/statistics.ts";

/** Sets all but a share of the values to zero. Of equal ones the first are kept. */
export function largestOf(image: Image, share: number): Image {
  const sizes = image.complex ? magnitudes(image.data) : image.data.map(Math.abs);
  const order = Uint32Array.from(sizes.keys()).sort((a, b) => sizes[b] - sizes[a] || a - b);
  const width = floatsPerItem(image);
  const data = image.data.slice();
  for (const i of order.subarray(Math.round(share * order.length))) data.fill(0, width * i, width * (i + 1));
  return { ...image, data };
}
