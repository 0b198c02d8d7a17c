import { type Image, stackImage } from "../../data/image.ts";

const SIZE = 128;
/** The highest frequency, in cycles per field of view. */
export const WAVE_REACH = 12;

/** cos(2π k·r / n), with r counted from the centre. */
export function waveImage(kx: number, ky: number): Image {
  const data = new Float32Array(SIZE * SIZE).map((_, i) => {
    const x = (i % SIZE) - SIZE / 2;
    const y = Math.floor(i / SIZE) - SIZE / 2;
    return Math.cos((2 * Math.PI * (kx * x + ky * y)) / SIZE);
  });
  return stackImage(data, { matrix: [SIZE, SIZE, 1], real: true });
}

/** The centre of that wave's k-space: a half at k, and a half at -k. */
export function waveSpectrum(kx: number, ky: number): Image {
  const side = 2 * WAVE_REACH + 1;
  const data = new Float32Array(side * side);
  for (const sign of [1, -1]) data[(WAVE_REACH + sign * ky) * side + WAVE_REACH + sign * kx] += 0.5;
  return stackImage(data, { matrix: [side, side, 1], real: true });
}
