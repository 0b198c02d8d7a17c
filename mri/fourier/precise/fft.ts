// A plain FFT in float64, for sizes that are powers of two.
import { product } from "../../data/matrix.ts";

function transformLine(line: Float64Array, roots: Float64Array): void {
  const size = line.length / 2;
  for (let i = 1, j = 0; i < size; i++) {
    for (let bit = size >> 1; ((j ^= bit) & bit) === 0; bit >>= 1);
    for (let part = 0; i < j && part < 2; part++) {
      const kept = line[2 * i + part];
      line[2 * i + part] = line[2 * j + part];
      line[2 * j + part] = kept;
    }
  }
  for (let half = 1; half < size; half *= 2) {
    for (let start = 0; start < size; start += 2 * half) {
      for (let a = 2 * start, b = a + 2 * half, w = 0; w < size; a += 2, b += 2, w += size / half) {
        const re = line[b] * roots[w] - line[b + 1] * roots[w + 1];
        const im = line[b] * roots[w + 1] + line[b + 1] * roots[w];
        line[b] = line[a] - re;
        line[b + 1] = line[a + 1] - im;
        line[a] += re;
        line[a + 1] += im;
      }
    }
  }
}

/** Σ x exp(sign · 2πi jk/n) along every axis, in place and without a factor. `sizes` has the fastest axis first. */
export function fft64(values: Float64Array, sizes: readonly number[], sign: 1 | -1): void {
  sizes.forEach((size, axis) => {
    const stride = 2 * product(sizes.slice(0, axis));
    const roots = new Float64Array(size).map((_, i) =>
      i % 2 ? sign * Math.sin((Math.PI * (i - 1)) / size) : Math.cos((Math.PI * i) / size),
    );
    const line = new Float64Array(2 * size);
    for (let block = 0; size > 1 && block < values.length; block += size * stride) {
      for (let first = block; first < block + stride; first += 2) {
        for (let i = 0; i < 2 * size; i++) line[i] = values[first + (i >> 1) * stride + (i & 1)];
        transformLine(line, roots);
        for (let i = 0; i < 2 * size; i++) values[first + (i >> 1) * stride + (i & 1)] = line[i];
      }
    }
  });
}
