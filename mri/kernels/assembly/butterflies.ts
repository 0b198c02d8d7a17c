// One stage of a decimation-in-frequency FFT on cells, or its adjoint. The adjoint applies the twiddles first
// and swaps real and imaginary parts, which conjugates everything. The flags are constants once inlined.
import { add, CELL, mul, setCell, sub, timesIm, timesRe } from "./lanes";

// @inline
function realAt(p: usize, adjoint: bool): v128 {
  return adjoint ? v128.load(p, 16) : v128.load(p);
}

// @inline
function imagAt(p: usize, adjoint: bool): v128 {
  return realAt(p, !adjoint);
}

// @inline
function readRe(p: usize, w: usize, adjoint: bool, twiddled: bool): v128 {
  return adjoint && twiddled ? timesRe(realAt(p, true), imagAt(p, true), w) : realAt(p, adjoint);
}

// @inline
function readIm(p: usize, w: usize, adjoint: bool, twiddled: bool): v128 {
  return adjoint && twiddled ? timesIm(realAt(p, true), imagAt(p, true), w) : imagAt(p, adjoint);
}

// @inline
function write(p: usize, re: v128, im: v128, w: usize, adjoint: bool, twiddled: bool): void {
  if (adjoint) setCell(p, im, re);
  else if (twiddled) setCell(p, timesRe(re, im, w), timesIm(re, im, w));
  else setCell(p, re, im);
}

// @inline
function radix2(a: usize, step: usize, w: usize, adjoint: bool, twiddled: bool): void {
  const b = a + step;
  const ar = realAt(a, adjoint);
  const ai = imagAt(a, adjoint);
  const br = readRe(b, w, adjoint, twiddled);
  const bi = readIm(b, w, adjoint, twiddled);
  write(a, add(ar, br), add(ai, bi), 0, adjoint, false);
  write(b, sub(ar, br), sub(ai, bi), w, adjoint, twiddled);
}

// @inline
function radix3(a: usize, step: usize, w: usize, adjoint: bool, twiddled: bool): void {
  const b = a + step;
  const c = b + step;
  const half = f32x4.splat(0.5);
  const sin = f32x4.splat(0.8660254);
  const ar = realAt(a, adjoint);
  const ai = imagAt(a, adjoint);
  const br = readRe(b, w, adjoint, twiddled);
  const bi = readIm(b, w, adjoint, twiddled);
  const cr = readRe(c, w + 8, adjoint, twiddled);
  const ci = readIm(c, w + 8, adjoint, twiddled);
  const sr = add(br, cr);
  const si = add(bi, ci);
  const dr = mul(sub(br, cr), sin);
  const di = mul(sub(bi, ci), sin);
  const mr = sub(ar, mul(sr, half));
  const mi = sub(ai, mul(si, half));
  write(a, add(ar, sr), add(ai, si), 0, adjoint, false);
  write(b, add(mr, di), sub(mi, dr), w, adjoint, twiddled);
  write(c, sub(mr, di), add(mi, dr), w + 8, adjoint, twiddled);
}

// @inline
function radix4(a: usize, step: usize, w: usize, adjoint: bool, twiddled: bool): void {
  const b = a + step;
  const c = b + step;
  const d = c + step;
  const ar = realAt(a, adjoint);
  const ai = imagAt(a, adjoint);
  const cr = readRe(c, w + 8, adjoint, twiddled);
  const ci = readIm(c, w + 8, adjoint, twiddled);
  const pr = add(ar, cr);
  const pi = add(ai, ci);
  const qr = sub(ar, cr);
  const qi = sub(ai, ci);
  const br = readRe(b, w, adjoint, twiddled);
  const bi = readIm(b, w, adjoint, twiddled);
  const dr = readRe(d, w + 16, adjoint, twiddled);
  const di = readIm(d, w + 16, adjoint, twiddled);
  const sr = add(br, dr);
  const si = add(bi, di);
  const tr = sub(br, dr);
  const ti = sub(bi, di);
  write(a, add(pr, sr), add(pi, si), 0, adjoint, false);
  write(c, sub(pr, sr), sub(pi, si), w + 8, adjoint, twiddled);
  write(b, add(qr, ti), sub(qi, tr), w, adjoint, twiddled);
  write(d, sub(qr, ti), add(qi, tr), w + 16, adjoint, twiddled);
}

// @inline
function radix5(a: usize, step: usize, w: usize, adjoint: bool, twiddled: bool): void {
  const b = a + step;
  const c = b + step;
  const d = c + step;
  const e = d + step;
  const cos1 = f32x4.splat(0.309017);
  const cos2 = f32x4.splat(-0.809017);
  const sin1 = f32x4.splat(0.95105652);
  const sin2 = f32x4.splat(0.58778525);
  const br = readRe(b, w, adjoint, twiddled);
  const bi = readIm(b, w, adjoint, twiddled);
  const er = readRe(e, w + 24, adjoint, twiddled);
  const ei = readIm(e, w + 24, adjoint, twiddled);
  const s1r = add(br, er);
  const s1i = add(bi, ei);
  const d1r = sub(br, er);
  const d1i = sub(bi, ei);
  const cr = readRe(c, w + 8, adjoint, twiddled);
  const ci = readIm(c, w + 8, adjoint, twiddled);
  const dr = readRe(d, w + 16, adjoint, twiddled);
  const di = readIm(d, w + 16, adjoint, twiddled);
  const s2r = add(cr, dr);
  const s2i = add(ci, di);
  const d2r = sub(cr, dr);
  const d2i = sub(ci, di);
  const ar = realAt(a, adjoint);
  const ai = imagAt(a, adjoint);
  write(a, add(ar, add(s1r, s2r)), add(ai, add(s1i, s2i)), 0, adjoint, false);
  const pr = add(ar, add(mul(s1r, cos1), mul(s2r, cos2)));
  const pi = add(ai, add(mul(s1i, cos1), mul(s2i, cos2)));
  const qr = add(mul(d1r, sin1), mul(d2r, sin2));
  const qi = add(mul(d1i, sin1), mul(d2i, sin2));
  write(b, add(pr, qi), sub(pi, qr), w, adjoint, twiddled);
  write(e, sub(pr, qi), add(pi, qr), w + 24, adjoint, twiddled);
  const ur = add(ar, add(mul(s1r, cos2), mul(s2r, cos1)));
  const ui = add(ai, add(mul(s1i, cos2), mul(s2i, cos1)));
  const vr = sub(mul(d1r, sin2), mul(d2r, sin1));
  const vi = sub(mul(d1i, sin2), mul(d2i, sin1));
  write(c, add(ur, vi), sub(ui, vr), w + 8, adjoint, twiddled);
  write(d, sub(ur, vi), add(ui, vr), w + 16, adjoint, twiddled);
}

/** Splits cells i and i + 4 of eight into their sum and their difference, turned by i eighths of a circle. */
// @inline
function splitEighths(p: usize, eighths: usize, adjoint: bool): void {
  const a = p + eighths * CELL;
  const b = a + 4 * CELL;
  const ar = realAt(a, adjoint);
  const ai = imagAt(a, adjoint);
  const br = realAt(b, adjoint);
  const bi = imagAt(b, adjoint);
  const xr = adjoint ? br : sub(ar, br);
  const xi = adjoint ? bi : sub(ai, bi);
  const root = f32x4.splat(0.70710678);
  const re =
    eighths == 0 ? xr : eighths == 1 ? mul(add(xr, xi), root) : eighths == 2 ? xi : mul(sub(xi, xr), root);
  const im =
    eighths == 0
      ? xi
      : eighths == 1
        ? mul(sub(xi, xr), root)
        : eighths == 2
          ? f32x4.neg(xr)
          : f32x4.neg(mul(add(xr, xi), root));
  write(a, add(ar, adjoint ? re : br), add(ai, adjoint ? im : bi), 0, adjoint, false);
  write(b, adjoint ? sub(ar, re) : re, adjoint ? sub(ai, im) : im, 0, adjoint, false);
}

/** The last two stages, of radix 2 and 4, with their twiddles as constants. */
// @inline
function lastEight(p: usize, adjoint: bool): void {
  if (adjoint) {
    radix4(p, CELL, 0, true, false);
    radix4(p + 4 * CELL, CELL, 0, true, false);
  }
  splitEighths(p, 0, adjoint);
  splitEighths(p, 1, adjoint);
  splitEighths(p, 2, adjoint);
  splitEighths(p, 3, adjoint);
  if (!adjoint) {
    radix4(p, CELL, 0, false, false);
    radix4(p + 4 * CELL, CELL, 0, false, false);
  }
}

// @inline
function butterfly(radix: usize, p: usize, step: usize, w: usize, adjoint: bool, twiddled: bool): void {
  if (radix == 4) radix4(p, step, w, adjoint, twiddled);
  else if (radix == 2) radix2(p, step, w, adjoint, twiddled);
  else if (radix == 3) radix3(p, step, w, adjoint, twiddled);
  else radix5(p, step, w, adjoint, twiddled);
}

// @inline
function sweep(radix: usize, line: usize, end: usize, step: usize, twiddles: usize, adjoint: bool): void {
  for (let block = line; block < end; block += radix * step) {
    butterfly(radix, block, step, 0, adjoint, false);
    for (let p = block + CELL, w = twiddles; p < block + step; p += CELL) {
      w += (radix - 1) * 8;
      butterfly(radix, p, step, w, adjoint, true);
    }
  }
}

// @inline
export function stage(
  radix: usize,
  line: usize,
  end: usize,
  step: usize,
  twiddles: usize,
  adjoint: bool,
): void {
  // The last stage has no twiddles, and with a constant step its addresses need no registers.
  if (radix == 8) for (let p = line; p < end; p += 8 * CELL) lastEight(p, adjoint);
  else if (step == CELL && radix == 4)
    for (let p = line; p < end; p += 4 * CELL) radix4(p, CELL, 0, adjoint, false);
  else if (radix == 4) sweep(4, line, end, step, twiddles, adjoint);
  else if (radix == 2) sweep(2, line, end, step, twiddles, adjoint);
  else if (radix == 3) sweep(3, line, end, step, twiddles, adjoint);
  else sweep(5, line, end, step, twiddles, adjoint);
}
