import type { Image } from "../../data/image.ts";
import { extent } from "../../data/statistics.ts";
import { intensityOf, withoutUnit } from "./volumes.ts";

const BINS = 256;

/** The level that best splits an image's histogram into two classes. Otsu (1979). Complex values count by magnitude. */
export function otsuLevel(image: Image): number {
  const values = intensityOf(image).data.filter(Number.isFinite);
  const [low, high] = extent(values);
  if (!(high > low))
    throw new Error(
      "The image has the same value everywhere, so no level divides it. Check the nodes before this one.",
    );
  const counts = new Float64Array(BINS);
  for (const value of values) counts[Math.min(BINS - 1, Math.floor((BINS * (value - low)) / (high - low)))]++;
  const total = counts.reduce((sum, count, bin) => sum + count * bin, 0);
  let below = 0;
  let sumBelow = 0;
  let best = { bin: 0, variance: 0 };
  for (let bin = 0; bin < BINS - 1; bin++) {
    below += counts[bin];
    sumBelow += counts[bin] * bin;
    const above = values.length - below;
    const variance = below * above * (sumBelow / below - (total - sumBelow) / above) ** 2;
    if (variance > best.variance) best = { bin, variance };
  }
  return low + ((best.bin + 0.5) * (high - low)) / BINS;
}

/** A mask that is 1 where low < value ≤ high, and 0 elsewhere. Complex values count by magnitude. */
export function threshold(image: Image, low: number, high = Infinity): Image {
  const real = intensityOf(image);
  const above = Math.fround(low);
  const upTo = Math.fround(high);
  return withoutUnit({ ...real, data: real.data.map((value) => Number(value > above && value <= upTo)) });
}
