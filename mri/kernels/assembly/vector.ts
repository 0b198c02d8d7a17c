// Arithmetic on interleaved complex vectors. A "quad" is the four floats of a SIMD vector.
import { add, mul } from "./lanes";
import { times, widen } from "./pairs";

/** out = a x + b y. An item is a quad. */
export function combine(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  a: f32,
  x: usize,
  b: f32,
  y: usize,
): void {
  const va = f32x4.splat(a);
  const vb = f32x4.splat(b);
  for (let i = start * 16; i < end * 16; i += 16)
    v128.store(out + i, add(mul(va, v128.load(x + i)), mul(vb, v128.load(y + i))));
}

/** Re <x, y> in float64. An item is a block of fixed length, with its own sum. */
export function dot(
  start: usize,
  end: usize,
  _scratch: usize,
  sums: usize,
  x: usize,
  y: usize,
  blockQuads: usize,
  quads: usize,
): void {
  for (let block = start; block < end; block++) {
    let low = f64x2.splat(0);
    let high = low;
    for (
      let i = block * blockQuads * 16, stop = min((block + 1) * blockQuads, quads) * 16;
      i < stop;
      i += 16
    ) {
      low = f64x2.add(low, f64x2.mul(widen(x + i), widen(y + i)));
      high = f64x2.add(high, f64x2.mul(widen(x + i + 8), widen(y + i + 8)));
    }
    const sum = f64x2.add(low, high);
    store<f64>(sums + block * 8, f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  }
}

/** out = w x for `blocks` vectors of `count` numbers that share the real weights w. An item is a weight. */
export function weigh(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  x: usize,
  weights: usize,
  count: usize,
  blocks: usize,
): void {
  for (let block: usize = 0; block < blocks; block++) {
    for (let i = start, p = (block * count + start) * 8; i < end; i++, p += 8) {
      v128.store64_lane(out + p, mul(v128.load64_zero(x + p), v128.load32_splat(weights + i * 4)), 0);
    }
  }
}

/** out = m x or conj(m) x, added to what is there if `adding`. An item is a complex number. */
export function multiply(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  x: usize,
  m: usize,
  conjugate: bool,
  adding: bool,
): void {
  const signs = conjugate ? f32x4(1, -1, 1, -1) : f32x4.splat(1);
  let p = start * 8;
  for (; p + 8 < end * 8; p += 16) {
    const product = times(v128.load(x + p), mul(signs, v128.load(m + p)));
    v128.store(out + p, adding ? add(product, v128.load(out + p)) : product);
  }
  if (p == end * 8) return;
  const last = times(v128.load64_zero(x + p), mul(signs, v128.load64_zero(m + p)));
  v128.store64_lane(out + p, adding ? add(last, v128.load64_zero(out + p)) : last, 0);
}

/** The dual step of a least-squares term: p = (p + s r) / (1 + s), with s = sigma w. Items as in weigh. */
export function dataDualStep(
  start: usize,
  end: usize,
  _scratch: usize,
  dual: usize,
  residual: usize,
  weights: usize,
  count: usize,
  blocks: usize,
  sigma: f32,
): void {
  const one = f32x4.splat(1);
  const step = f32x4.splat(sigma);
  for (let block: usize = 0; block < blocks; block++) {
    for (let i = start, p = (block * count + start) * 8; i < end; i++, p += 8) {
      const s = mul(step, v128.load32_splat(weights + i * 4));
      const moved = add(v128.load64_zero(dual + p), mul(s, v128.load64_zero(residual + p)));
      v128.store64_lane(dual + p, f32x4.div(moved, add(one, s)), 0);
    }
  }
}

/** An item is a quad. Filling shared memory from JavaScript goes byte by byte. */
export function zero(start: usize, end: usize, _scratch: usize, out: usize): void {
  for (let p = out + start * 16; p < out + end * 16; p += 16) v128.store(p, f32x4.splat(0));
}

/** Widens the lows and highs, `period` quads of each, to hold rows of that many quads. NaN sticks. An item is a row. */
export function widenRanges(
  start: usize,
  end: usize,
  _scratch: usize,
  lows: usize,
  highs: usize,
  values: usize,
  period: usize,
): void {
  for (let quad: usize = 0; quad < period * 16; quad += 16) {
    let low = v128.load(lows + quad);
    let high = v128.load(highs + quad);
    for (let p = values + start * period * 16 + quad; p < values + end * period * 16; p += period * 16) {
      low = f32x4.min(low, v128.load(p));
      high = f32x4.max(high, v128.load(p));
    }
    v128.store(lows + quad, low);
    v128.store(highs + quad, high);
  }
}
