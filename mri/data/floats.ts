import { formatSize } from "./report.ts";

const MAX_BYTES = 2 * 2 ** 30;

/** For results whose size the user's settings decide. One that is too large is refused before any memory is taken. */
export function newFloats(count: number): Float32Array {
  if (4 * count <= MAX_BYTES) return new Float32Array(count);
  throw new Error(
    `The result would take ${formatSize(4 * count)}, and an array may take ${formatSize(MAX_BYTES)}. ` +
      "Reduce the matrix, or select fewer slices, frames or coils.",
  );
}

/** A cheap sum over some of the values, which tells whether they have been changed. */
export function fingerprintOf(data: Float32Array): number {
  const step = Math.ceil(data.length / 4096);
  let sum = 0;
  for (let i = 0; i < data.length; i += step) sum += data[i] * (1 + (i % 251));
  return sum;
}
