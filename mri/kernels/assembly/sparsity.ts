// Shifts, differences and shrinkage, on interleaved complex images.
import { add, mul, sub } from "./lanes";
import { squares } from "./pairs";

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
