// Products of dense complex matrices. Rows lie `pitch` bytes apart, zero-padded to a multiple of 64.
import { add, mul, splatAt } from "./lanes";
import { innerProduct, storeNarrowed, swapParts, timesI } from "./pairs";

/** Sums run in float32 for this many bytes, and in float64 from there on. */
const RUN: usize = 2048;

// @inline
function accumulate(sum: usize, straight: v128, crossed: v128): void {
  v128.store(sum, f64x2.add(v128.load(sum), f64x2.promote_low_f32x4(innerProduct(straight, crossed))));
}

/**
 * sums[i][j] += Σ a_i conj(b_j), in doubles. An item is a row of a, with four rows of b. If a is b, only j ≤ i is
 * sure to be summed.
 */
export function innerProducts(
  start: usize,
  end: usize,
  _scratch: usize,
  sums: usize,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  pitch: usize,
): void {
  for (let item = start; item < end; item++) {
    const i = item % countA;
    const j = (item / countA) * 4;
    if (a == b && j > i) continue;
    const row = a + i * pitch;
    const sum = sums + (i * countB + j) * 16;
    const b0 = b + j * pitch;
    const b1 = b + min(j + 1, countB - 1) * pitch;
    const b2 = b + min(j + 2, countB - 1) * pitch;
    const b3 = b + min(j + 3, countB - 1) * pitch;
    for (let at: usize = 0; at < pitch;) {
      let s0 = f32x4.splat(0);
      let c0 = s0;
      let s1 = s0;
      let c1 = s0;
      let s2 = s0;
      let c2 = s0;
      let s3 = s0;
      let c3 = s0;
      for (const stop = min(at + RUN, pitch); at < stop; at += 16) {
        const x = v128.load(row + at);
        const swapped = swapParts(x);
        const y0 = v128.load(b0 + at);
        const y1 = v128.load(b1 + at);
        const y2 = v128.load(b2 + at);
        const y3 = v128.load(b3 + at);
        s0 = add(s0, mul(x, y0));
        c0 = add(c0, mul(swapped, y0));
        s1 = add(s1, mul(x, y1));
        c1 = add(c1, mul(swapped, y1));
        s2 = add(s2, mul(x, y2));
        c2 = add(c2, mul(swapped, y2));
        s3 = add(s3, mul(x, y3));
        c3 = add(c3, mul(swapped, y3));
      }
      accumulate(sum, s0, c0);
      if (j + 1 < countB) accumulate(sum + 16, s1, c1);
      if (j + 2 < countB) accumulate(sum + 32, s2, c2);
      if (j + 3 < countB) accumulate(sum + 48, s3, c3);
    }
  }
}

/** Fills in the upper half of a Hermitian matrix of doubles. An item is a row. */
export function mirrorHalf(start: usize, end: usize, _scratch: usize, sums: usize, count: usize): void {
  for (let i = start; i < end; i++) {
    for (let j = i + 1; j < count; j++)
      v128.store(
        sums + (i * count + j) * 16,
        f64x2.mul(v128.load(sums + (j * count + i) * 16), f64x2(1, -1)),
      );
  }
}

/** The conjugate of a square matrix of doubles, times `gain`, as floats. An item is a row. */
export function narrowConjugate(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  pitch: usize,
  sums: usize,
  count: usize,
  gain: f64,
): void {
  for (let i = start; i < end; i++) {
    for (let j: usize = 0; j < count; j++)
      storeNarrowed(
        out + i * pitch + j * 8,
        f64x2.mul(v128.load(sums + (i * count + j) * 16), f64x2(gain, -gain)),
      );
  }
}

/** out_j = Σ_i factors[j][i] rows_i. An item is eight numbers of one row of `out`. */
export function mixRows(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  countOut: usize,
  factors: usize,
  rows: usize,
  count: usize,
  pitch: usize,
): void {
  for (let item = start; item < end; item++) {
    const j = item % countOut;
    const at = (item / countOut) * 64;
    let r0 = f32x4.splat(0);
    let i0 = r0;
    let r1 = r0;
    let i1 = r0;
    let r2 = r0;
    let i2 = r0;
    let r3 = r0;
    let i3 = r0;
    for (let f = factors + j * count * 8, stop = f + count * 8, p = rows + at; f < stop; f += 8, p += pitch) {
      const re = splatAt(f);
      const im = splatAt(f + 4);
      const x0 = v128.load(p);
      const x1 = v128.load(p, 16);
      const x2 = v128.load(p, 32);
      const x3 = v128.load(p, 48);
      r0 = add(r0, mul(re, x0));
      i0 = add(i0, mul(im, x0));
      r1 = add(r1, mul(re, x1));
      i1 = add(i1, mul(im, x1));
      r2 = add(r2, mul(re, x2));
      i2 = add(i2, mul(im, x2));
      r3 = add(r3, mul(re, x3));
      i3 = add(i3, mul(im, x3));
    }
    const to = out + j * pitch + at;
    v128.store(to, add(r0, timesI(i0)));
    v128.store(to, add(r1, timesI(i1)), 16);
    v128.store(to, add(r2, timesI(i2)), 32);
    v128.store(to, add(r3, timesI(i3)), 48);
  }
}
