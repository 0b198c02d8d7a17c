/** The magnitude of each of some interleaved complex numbers, in an array half as long. */
export function magnitudes(values: Float32Array): Float32Array {
  const out = new Float32Array(values.length / 2);
  for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(values[2 * i] ** 2 + values[2 * i + 1] ** 2);
  return out;
}

const SAMPLE_SIZE = 16384;

/** A copy of all the items, of `width` floats each, or of an evenly spread subset where there are many. */
export function spreadSample(values: Float32Array, width = 1): Float32Array {
  const items = values.length / width;
  if (items <= SAMPLE_SIZE) return values.slice();
  const subset = new Float32Array(SAMPLE_SIZE * width);
  for (let i = 0; i < SAMPLE_SIZE; i++) {
    // Steps of the golden ratio do not fall in with an image's rows.
    const from = Math.floor(((i * 0.6180339887498949) % 1) * items) * width;
    for (let j = 0; j < width; j++) subset[i * width + j] = values[from + j];
  }
  return subset;
}

export function quantiles(values: Float32Array, fractions: number[]): number[] {
  const sorted = spreadSample(values).sort();
  return fractions.map((fraction) => sorted[Math.round(fraction * (sorted.length - 1))]);
}

export const quantile = (values: Float32Array, fraction: number): number => quantiles(values, [fraction])[0];

export function extent(values: ArrayLike<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

export function sumOfSquares(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

/** Population standard deviation. */
export function meanAndDeviation(values: ArrayLike<number>): { mean: number; deviation: number } {
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  const mean = sum / values.length;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) ** 2;
  return { mean, deviation: Math.sqrt(squares / values.length) };
}

/** At most `most` of the indices below `count`, each in the middle of an equal share of them. */
export function spreadIndices(count: number, most: number): number[] {
  const length = Math.min(count, most);
  return Array.from({ length }, (_, i) => Math.floor(((i + 0.5) * count) / length));
}
