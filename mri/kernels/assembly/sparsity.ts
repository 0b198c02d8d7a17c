// Sparsifying transforms and the shrinkage that goes with them, on interleaved complex images.
import { add, CELL, copyCell, gatherCell, mul, scatterCell, setCell, splatAt, sub } from "./lanes";
import { squares } from "./pairs";

// @inline
function lineAt(line: usize, lines: usize, innerCount: usize, innerStride: usize, outerStride: usize): usize {
  const i = min(line, lines - 1);
  return (i % innerCount) * innerStride + (i / innerCount) * outerStride;
}

/**
 * One level of an orthogonal, periodic wavelet transform along an axis, in place: ⌈n/2⌉ averages, then the
 * details. The last value of an odd line joins the averages as it is. `filters` has the low-pass taps, then the
 * high-pass ones. An item is four lines.
 */
export function waveletAxis(
  start: usize,
  end: usize,
  signal: usize,
  data: usize,
  size: usize,
  stride: usize,
  lines: usize,
  innerCount: usize,
  innerStride: usize,
  outerStride: usize,
  filters: usize,
  taps: usize,
  inverse: bool,
): void {
  const half = size >> 1;
  const even = half * 2;
  const bands = signal + (size + taps) * CELL;
  const details = bands + (size - half) * CELL;
  const from = inverse ? bands : signal;
  const to = inverse ? signal : bands;
  for (let item = start; item < end; item++) {
    const o0 = lineAt(item * 4, lines, innerCount, innerStride, outerStride);
    const o1 = lineAt(item * 4 + 1, lines, innerCount, innerStride, outerStride) - o0;
    const o2 = lineAt(item * 4 + 2, lines, innerCount, innerStride, outerStride) - o0;
    const o3 = lineAt(item * 4 + 3, lines, innerCount, innerStride, outerStride) - o0;
    for (let i: usize = 0; i < size; i++) gatherCell(from + i * CELL, data + o0 + i * stride, o1, o2, o3);
    if (inverse) {
      for (let i: usize = 0; i < half; i++)
        synthesise(signal + 2 * i * CELL, bands, details, i, half, filters, taps);
      if (size > even) copyCell(signal + even * CELL, bands + half * CELL);
    } else {
      if (size > even) copyCell(bands + half * CELL, signal + even * CELL);
      for (let i = even; i < even + taps; i++) copyCell(signal + i * CELL, signal + (i - even) * CELL);
      for (let i: usize = 0; i < half; i++)
        analyse(signal + 2 * i * CELL, bands + i * CELL, details + i * CELL, filters, taps);
    }
    for (let i: usize = 0; i < size; i++)
      scatterCell(v128.load(to + i * CELL), v128.load(to + i * CELL, 16), data + o0 + i * stride, o1, o2, o3);
  }
}

// @inline
function analyse(p: usize, average: usize, detail: usize, filters: usize, taps: usize): void {
  let lowRe = f32x4.splat(0);
  let lowIm = lowRe;
  let highRe = lowRe;
  let highIm = lowRe;
  for (let f = filters; f < filters + taps * 4; f += 4, p += CELL) {
    const low = splatAt(f);
    const high = splatAt(f + taps * 4);
    const re = v128.load(p);
    const im = v128.load(p, 16);
    lowRe = add(lowRe, mul(low, re));
    lowIm = add(lowIm, mul(low, im));
    highRe = add(highRe, mul(high, re));
    highIm = add(highIm, mul(high, im));
  }
  setCell(average, lowRe, lowIm);
  setCell(detail, highRe, highIm);
}

/** Two values of the signal, from the averages and details number i and those before them, of `half` in all. */
// @inline
function synthesise(
  p: usize,
  averages: usize,
  details: usize,
  i: usize,
  half: usize,
  filters: usize,
  taps: usize,
): void {
  let evenRe = f32x4.splat(0);
  let evenIm = evenRe;
  let oddRe = evenRe;
  let oddIm = evenRe;
  for (let f = filters; f < filters + taps * 4; f += 8, i = (i == 0 ? half : i) - 1) {
    const lowRe = v128.load(averages + i * CELL);
    const lowIm = v128.load(averages + i * CELL, 16);
    const highRe = v128.load(details + i * CELL);
    const highIm = v128.load(details + i * CELL, 16);
    evenRe = add(evenRe, add(mul(splatAt(f), lowRe), mul(splatAt(f + taps * 4), highRe)));
    evenIm = add(evenIm, add(mul(splatAt(f), lowIm), mul(splatAt(f + taps * 4), highIm)));
    oddRe = add(oddRe, add(mul(splatAt(f + 4), lowRe), mul(splatAt(f + 4 + taps * 4), highRe)));
    oddIm = add(oddIm, add(mul(splatAt(f + 4), lowIm), mul(splatAt(f + 4 + taps * 4), highIm)));
  }
  setCell(p, evenRe, evenIm);
  setCell(p + CELL, oddRe, oddIm);
}

// @inline
function copyNumbers(to: usize, from: usize, count: usize): void {
  const end = from + count * 8;
  for (; from + 8 < end; from += 16, to += 16) v128.store(to, v128.load(from));
  if (from < end) store<u64>(to, load<u64>(from));
}

/** Shifts images cyclically, each axis by less than its size. An item is a row. */
export function roll(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  data: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  byX: usize,
  byY: usize,
  byZ: usize,
): void {
  for (let row = start; row < end; row++) {
    const plane = row / ny;
    const target = (plane - (plane % nz) + ((plane + byZ) % nz)) * ny + ((row + byY) % ny);
    copyNumbers(out + (target * nx + byX) * 8, data + row * nx * 8, nx - byX);
    copyNumbers(out + target * nx * 8, data + (row * nx + nx - byX) * 8, byX);
  }
}

/** The share of each number that lies within `radius` of zero. */
// @inline
function within(v: v128, radius: v128): v128 {
  return mul(v, f32x4.div(radius, f32x4.pmax(radius, f32x4.sqrt(squares(v)))));
}

/** Soft thresholding of `count` numbers, in place. An item is two numbers. */
export function softThreshold(
  start: usize,
  end: usize,
  _scratch: usize,
  data: usize,
  count: usize,
  threshold: f32,
): void {
  const radius = f32x4.splat(threshold);
  const stop = data + min(end * 2, count) * 8;
  let p = data + start * 16;
  for (; p + 8 < stop; p += 16) v128.store(p, sub(v128.load(p), within(v128.load(p), radius)));
  if (p < stop) v128.store64_lane(p, sub(v128.load64_zero(p), within(v128.load64_zero(p), radius)), 0);
}

/** Cuts the magnitudes of `count` numbers down to `limit`, in place. An item is two numbers. */
export function clipMagnitudes(
  start: usize,
  end: usize,
  _scratch: usize,
  data: usize,
  count: usize,
  limit: f32,
): void {
  const radius = f32x4.splat(limit);
  const stop = data + min(end * 2, count) * 8;
  let p = data + start * 16;
  for (; p + 8 < stop; p += 16) v128.store(p, within(v128.load(p), radius));
  if (p < stop) v128.store64_lane(p, within(v128.load64_zero(p), radius), 0);
}

/** Drops the imaginary parts, and raises the real ones to `least`. An item is a number. */
export function keepReal(start: usize, end: usize, _scratch: usize, data: usize, least: f32): void {
  for (let p = data + start * 8; p < data + end * 8; p += 8) {
    store<f32>(p, max(least, load<f32>(p)));
    store<f32>(p, 0, 4);
  }
}

/**
 * Forward differences along an axis of `size` numbers that lie `stride` apart, zero at its end. The adjoint adds
 * to `out`. An item is a number.
 */
export function difference(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  data: usize,
  stride: usize,
  size: usize,
  weight: f32,
  adjoint: bool,
): void {
  const factor = f32x4.splat(weight);
  const zero = f32x4.splat(0);
  const block = stride * size;
  for (let i = start, at = start % block; i < end; i++, at = at + 1 == block ? 0 : at + 1) {
    const p = data + i * 8;
    const hasNext = at + stride < block;
    if (adjoint) {
      const step = sub(
        at >= stride ? v128.load64_zero(p - stride * 8) : zero,
        hasNext ? v128.load64_zero(p) : zero,
      );
      v128.store64_lane(out + i * 8, add(v128.load64_zero(out + i * 8), mul(factor, step)), 0);
    } else
      v128.store64_lane(
        out + i * 8,
        hasNext ? mul(factor, sub(v128.load64_zero(p + stride * 8), v128.load64_zero(p))) : zero,
        0,
      );
  }
}
