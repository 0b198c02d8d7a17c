// Filters of a few taps along the axes of an array. The array is mirrored at its borders, as SciPy's mode "reflect" does.
import { modulo, product } from "./matrix.ts";

/** The index within `size` that an index beyond it mirrors. */
export function mirrored(index: number, size: number): number {
  const wrapped = modulo(index, 2 * size);
  return wrapped < size ? wrapped : 2 * size - 1 - wrapped;
}

/** out[i] = Σ taps[j] values[i + j - ⌊taps/2⌋], along an axis of `size` items that lie `stride` floats apart. */
export function filterAlong(
  values: Float32Array,
  size: number,
  stride: number,
  taps: readonly number[],
): Float32Array {
  const out = new Float32Array(values.length);
  const block = size * stride;
  taps.forEach((tap, j) => {
    const shift = j - (taps.length >> 1);
    const first = Math.min(size, Math.max(0, -shift));
    const end = Math.max(first, Math.min(size, size - shift));
    const border = [...Array(size).keys()].filter((index) => index < first || index >= end);
    for (let start = 0; start < values.length; start += block) {
      for (let i = start + first * stride; i < start + end * stride; i++)
        out[i] += tap * values[i + shift * stride];
      for (const index of border) {
        const to = start + index * stride;
        const from = start + mirrored(index + shift, size) * stride;
        for (let i = 0; i < stride; i++) out[to + i] += tap * values[from + i];
      }
    }
  });
  return out;
}

/** Filters along each axis of `sizes`, the fastest first. Items have `width` floats, and further images may follow. */
export function filterAll(
  values: Float32Array,
  sizes: readonly number[],
  width: number,
  tapsOf: (axis: number) => readonly number[],
): Float32Array {
  return sizes.reduce(
    (filtered, size, axis) =>
      size > 1 ? filterAlong(filtered, size, width * product(sizes.slice(0, axis)), tapsOf(axis)) : filtered,
    values,
  );
}

/** The mean of `count` neighbours. */
export const boxTaps = (count: number): number[] => Array(count).fill(1 / count);

/** A Gaussian of this standard deviation, cut off at four of them. */
export function gaussianTaps(deviation: number): number[] {
  const radius = Math.floor(4 * deviation + 0.5);
  if (radius === 0) return [1];
  const taps = Array.from({ length: 2 * radius + 1 }, (_, i) =>
    Math.exp(-0.5 * ((i - radius) / deviation) ** 2),
  );
  const sum = taps.reduce((a, b) => a + b);
  return taps.map((tap) => tap / sum);
}
