// One level of an orthogonal, periodic wavelet transform along an axis, in place: ⌈n/2⌉ averages, then the details.
// The last value of an odd line joins the averages as it is.
//
// The filters are real, so real and imaginary parts are treated alike. A "run" is the stretch of neighbouring floats
// that one index of the axis stands for: one number along the fastest axis, and a piece of a row along any other.
import { add, mul, splatAt } from "./lanes";

/** Written by mri/operators/wavelet.ts. Strides and runs are in bytes. */
@unmanaged
class WaveletPass {
  size: usize;
  stride: usize;
  /** A row has so many bytes, and is taken in so many pieces of at most `runBytes`. */
  rowBytes: usize;
  pieces: usize;
  runBytes: usize;
  /** The rows lie along two other axes. */
  innerCount: usize;
  innerStride: usize;
  outerStride: usize;
  taps: usize;
  /** Four factors for each pair of taps: those of the two sources for the first result, and then for the second. */
  analysis: usize;
  synthesis: usize;
}

/** Copies `count` runs. */
// @inline
function copyRuns(
  to: usize,
  toStride: usize,
  from: usize,
  fromStride: usize,
  count: usize,
  bytes: usize,
): void {
  if (bytes == 8) {
    for (const end = from + count * fromStride; from < end; from += fromStride, to += toStride)
      store<u64>(to, load<u64>(from));
    return;
  }
  for (const end = from + count * fromStride; from < end; from += fromStride, to += toStride) {
    let i: usize = 0;
    for (; i + 8 < bytes; i += 16) v128.store(to + i, v128.load(from + i));
    if (i < bytes) store<u64>(to + i, load<u64>(from + i));
  }
}

/** Two results from two sources, with the two pairs of taps at `factors`. The second pair reads `next` bytes further on. */
function applyTaps(
  p: usize,
  q: usize,
  a: usize,
  b: usize,
  next: usize,
  bytes: usize,
  factors: usize,
  adding: bool,
): void {
  const pa = splatAt(factors);
  const pb = splatAt(factors + 4);
  const qa = splatAt(factors + 8);
  const qb = splatAt(factors + 12);
  const paNext = splatAt(factors + 16);
  const pbNext = splatAt(factors + 20);
  const qaNext = splatAt(factors + 24);
  const qbNext = splatAt(factors + 28);
  for (let i: usize = 0; i < bytes; i += 16) {
    const a0 = v128.load(a + i);
    const b0 = v128.load(b + i);
    const a1 = v128.load(a + i + next);
    const b1 = v128.load(b + i + next);
    const first = add(add(mul(pa, a0), mul(pb, b0)), add(mul(paNext, a1), mul(pbNext, b1)));
    const second = add(add(mul(qa, a0), mul(qb, b0)), add(mul(qaNext, a1), mul(qbNext, b1)));
    v128.store(p + i, adding ? add(first, v128.load(p + i)) : first);
    v128.store(q + i, adding ? add(second, v128.load(q + i)) : second);
  }
}

/**
 * The sources are the even and the odd values, and the results the averages and the details. For the inverse it is the
 * other way round. An item is one piece of a row, at every index of the axis. `taps` is a multiple of four.
 */
export function waveletAxis(
  start: usize,
  end: usize,
  scratch: usize,
  pass: usize,
  data: usize,
  inverse: bool,
): void {
  const w = changetype<WaveletPass>(pass);
  const half = w.size >> 1;
  const stride = w.stride;
  const pairs = w.taps >> 1;
  const room = (half + pairs + 2) * w.runBytes;
  const a = scratch;
  const b = a + room;
  const p = b + room;
  const q = p + room;
  const spare = q + room;

  for (let item = start; item < end; item++) {
    const row = item / w.pieces;
    const offset = (item % w.pieces) * w.runBytes;
    const bytes = min(w.runBytes, w.rowBytes - offset);
    const line = data + offset + (row % w.innerCount) * w.innerStride + (row / w.innerCount) * w.outerStride;
    const details = line + (w.size - half) * stride;
    const middle = line + half * stride;
    const last = line + 2 * half * stride;
    const odd = w.size & 1;

    // Synthesis looks back along the line, so its sources are wrapped round at their start and not at their end.
    const lead = inverse ? pairs - 1 : 0;
    copyRuns(spare, 0, inverse ? middle : last, stride, odd, bytes);
    copyRuns(a + lead * bytes, bytes, line, inverse ? stride : 2 * stride, half, bytes);
    copyRuns(
      b + lead * bytes,
      bytes,
      inverse ? details : line + stride,
      inverse ? stride : 2 * stride,
      half,
      bytes,
    );
    for (let i: usize = 0; i < pairs - 1; i++) {
      const to = (inverse ? lead - 1 - i : half + i) * bytes;
      const from = inverse ? to + half * bytes : i * bytes;
      copyRuns(a + to, 0, a + from, bytes, 1, bytes);
      copyRuns(b + to, 0, b + from, bytes, 1, bytes);
    }

    const factors = inverse ? w.synthesis : w.analysis;
    for (let pair: usize = 0; pair < pairs; pair += 2)
      applyTaps(p, q, a + pair * bytes, b + pair * bytes, bytes, half * bytes, factors + 16 * pair, pair > 0);

    copyRuns(line, inverse ? 2 * stride : stride, p, bytes, half, bytes);
    copyRuns(inverse ? line + stride : details, inverse ? 2 * stride : stride, q, bytes, half, bytes);
    copyRuns(inverse ? last : middle, 0, spare, bytes, odd, bytes);
  }
}
