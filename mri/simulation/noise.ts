import { toComplex } from "../data/array.ts";
import type { Image } from "../data/image.ts";
import { extent, magnitudes, meanAndDeviation } from "../data/statistics.ts";
import { seeded } from "../data/random.ts";

/** Adds, in place, complex white noise with E|n|² = deviation². */
export function addNoise(values: Float32Array, deviation: number, seed: number): Float32Array {
  const { normal } = seeded(seed);
  for (let i = 0; deviation > 0 && i < values.length; i++) values[i] += deviation * Math.SQRT1_2 * normal();
  return values;
}

/** Adds, in place, noise of that size to each coil of (coil, sample), with covariance deviation² ρ^|i - j|. */
export function addCoilNoise(
  values: Float32Array,
  coils: number,
  { deviation, correlation, seed }: { deviation: number; correlation: number; seed: number },
): Float32Array {
  if (correlation === 0) return addNoise(values, deviation, seed);
  const noise = addNoise(new Float32Array(values.length), deviation, seed);
  const stride = values.length / coils;
  const fresh = Math.sqrt(1 - correlation ** 2);
  for (let i = 0; i < values.length; i++) {
    if (i >= stride) noise[i] = correlation * noise[i - stride] + fresh * noise[i];
    values[i] += noise[i];
  }
  return values;
}

/** The mean magnitude of the object: of the voxels above a tenth of the brightest. */
export function signalLevel(image: Image): number {
  const sizes = magnitudes(toComplex(image));
  const floor = extent(sizes)[1] / 10;
  return meanAndDeviation(sizes.filter((size) => size >= floor)).mean;
}
