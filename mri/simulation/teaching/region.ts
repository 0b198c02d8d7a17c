import type { Image } from "../../data/image.ts";
import { extent, magnitudes, meanAndDeviation } from "../../data/statistics.ts";
import { planeSize } from "./plane.ts";

/** The statistics of the magnitudes in a disc, x and y from the centre, and the image with a ring around it. */
export function measureRegion(image: Image, { x, y, radius }: { x: number; y: number; radius: number }) {
  const [nx, ny] = planeSize(image);
  const values = image.complex ? magnitudes(image.data) : image.data;
  const beyond = (i: number) =>
    Math.hypot((i % nx) - (nx >> 1) - x, Math.floor(i / nx) - (ny >> 1) - y) - radius;
  const inside = values.filter((_, i) => beyond(i) <= 0);
  if (inside.length < 2) throw new Error("The region holds fewer than two voxels. Move it, or widen it.");
  const { mean, deviation } = meanAndDeviation(inside);
  const [, peak] = extent(values);
  const data = values.map((value, i) => (Math.ceil(beyond(i)) === 1 ? peak : value));
  return {
    image: { ...image, complex: false, data },
    mean,
    deviation: deviation * Math.sqrt(inside.length / (inside.length - 1)),
  };
}
