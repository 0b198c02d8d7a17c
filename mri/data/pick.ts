import { newFloats } from "./floats.ts";

/** The chosen items, of `width` floats each, from every block of `count` items (usually one block a coil). */
export function pick(
  values: Float32Array,
  chosen: ArrayLike<number>,
  width: number,
  count: number,
): Float32Array {
  const blocks = values.length / (width * count);
  const out = new Float32Array(blocks * chosen.length * width);
  for (let block = 0, to = 0; block < blocks; block++) {
    for (let i = 0; i < chosen.length; i++) {
      const from = (block * count + chosen[i]) * width;
      for (let j = 0; j < width; j++) out[to++] = values[from + j];
    }
  }
  return out;
}

/** The reverse of pick, into `out`. */
export function place(
  values: Float32Array,
  chosen: ArrayLike<number>,
  width: number,
  count: number,
  out: Float32Array,
): void {
  for (let block = 0, from = 0; from < values.length; block++) {
    for (let i = 0; i < chosen.length; i++) {
      const to = (block * count + chosen[i]) * width;
      for (let j = 0; j < width; j++) out[to + j] = values[from++];
    }
  }
}

export function concatenate(parts: readonly Float32Array[]): Float32Array {
  if (parts.length === 1) return parts[0];
  const out = newFloats(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}
