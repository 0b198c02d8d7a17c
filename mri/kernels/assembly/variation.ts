// Primal-dual steps (Chambolle and Pock, 2011) for total generalised variation (Bredies, Kunisch and Pock, 2010):
//
//   α1 |∇u - v| + α0 |Ev|,   with v = 0 for total variation.
//
// q is the dual of ∇u - v, and r the dual of Ev. The differences run along any number of axes. The norms run over all
// axes and channels of a voxel: the real and imaginary part of an image, or several parameter maps.
//
// A field is a run of real planes, whose rows are padded to whole vectors. An item of every kernel here is a row.
// Differences live on a staggered grid, and a dual is held at zero wherever its stencil leaves the image. So affine
// images cost nothing, and the primal step can read across every border.
import { add, clear, mul, sub } from "./lanes";

@unmanaged
export class Variation {
  axes: usize;
  channels: usize;
  /** 1 for TGV, and 0 for TV. */
  secondOrder: usize;
  /** A bit for each channel whose penalty is |∇u|² / 2 instead. Those have no v, and no share in the norms. */
  quadratic: usize;
  /** 1 if the first axis runs along the rows. */
  alongRows: usize;
  /** Voxels in a row. */
  width: usize;
  rowBytes: usize;
  planeBytes: usize;
  /** A `Neighbours` for each row and axis. */
  neighbours: usize;
  /** For each axis, what its differences are multiplied by. */
  weights: usize;
  /** A plane by which α1 is multiplied, or 0 if there is none. */
  shares: usize;
  /** A row of zeros. */
  zeros: usize;
  /** (channel). A bar marks the extrapolation, 2 new - old. */
  u: usize;
  uBar: usize;
  /** (axis, channel). */
  v: usize;
  vBar: usize;
  q: usize;
  /** (pair of axes, channel). The mixed components carry a factor √2, so the norm is Frobenius's. */
  r: usize;
}

/** Bytes to the next voxel along an axis and to the one before, and whether each of them is there. */
@unmanaged
class Neighbours {
  next: usize;
  previous: usize;
  hasNext: usize;
  hasPrevious: usize;
}

const HALF_ROOT_2: f32 = 0.70710678;

// @inline
function around(s: Variation, row: usize, axis: usize): Neighbours {
  return changetype<Neighbours>(s.neighbours + (row * s.axes + axis) * offsetof<Neighbours>());
}

// @inline
function weightOf(s: Variation, axis: usize): f32 {
  return load<f32>(s.weights + axis * 4);
}

/** The pairs go (0, 0), (1, 0), (1, 1), (2, 0) and so on. */
// @inline
function pairOf(a: usize, b: usize): usize {
  return (max(a, b) * (max(a, b) + 1)) / 2 + min(a, b);
}

/** Where a row of one channel of one component lies in a field. */
// @inline
function offset(s: Variation, component: usize, channel: usize, row: usize): usize {
  return (component * s.channels + channel) * s.planeBytes + row * s.rowBytes;
}

/** out = from + a (a1 - a0) + b (b1 - b0), along a row. */
// @inline
function addDifferences(
  bytes: usize,
  out: usize,
  from: usize,
  a: f32,
  a1: usize,
  a0: usize,
  b: f32,
  b1: usize,
  b0: usize,
): void {
  const factorA = f32x4.splat(a);
  const factorB = f32x4.splat(b);
  for (let i: usize = 0; i < bytes; i += 16) {
    const first = mul(factorA, sub(v128.load(a1 + i), v128.load(a0 + i)));
    const second = mul(factorB, sub(v128.load(b1 + i), v128.load(b0 + i)));
    v128.store(out + i, add(v128.load(from + i), add(first, second)));
  }
}

/** Zeroes a row's padding, and its last voxel if a difference along the row was taken. */
// @inline
function clearEnd(s: Variation, row: usize, alongRow: bool): void {
  for (let at = (s.width - usize(alongRow)) * 4; at < s.rowBytes; at += 4) store<f32>(row + at, 0);
}

/** dual += σ (∇u - v) in one row. The dual's components lie `apart` bytes from each other. */
function addGradient(
  s: Variation,
  row: usize,
  u: usize,
  v: usize,
  dual: usize,
  apart: usize,
  sigma: f32,
): void {
  for (let a: usize = 0; a < s.axes; a++) {
    const near = around(s, row, a);
    if (!near.hasNext) continue;
    for (let c: usize = 0; c < s.channels; c++) {
      const here = u + offset(s, 0, c, row);
      const field = s.secondOrder ? v + offset(s, a, c, row) : s.zeros;
      const out = dual + (a * s.channels + c) * apart;
      addDifferences(
        s.rowBytes,
        out,
        out,
        sigma * weightOf(s, a),
        here + near.next,
        here,
        sigma,
        s.zeros,
        field,
      );
      clearEnd(s, out, a == 0 && s.alongRows != 0);
    }
  }
}

/** dual += σ Ev in one row, where E is the symmetrised gradient. */
function addSymmetrisedGradient(
  s: Variation,
  row: usize,
  v: usize,
  dual: usize,
  apart: usize,
  sigma: f32,
): void {
  for (let a: usize = 0; a < s.axes; a++) {
    const nearA = around(s, row, a);
    for (let b: usize = 0; b <= a; b++) {
      const nearB = around(s, row, b);
      if (!nearA.hasNext || !(a == b ? nearA.hasPrevious : nearB.hasNext)) continue;
      const alongRow = b == 0 && s.alongRows != 0;
      for (let c: usize = 0; c < s.channels; c++) {
        const va = v + offset(s, a, c, row);
        const vb = v + offset(s, b, c, row);
        const out = dual + (pairOf(a, b) * s.channels + c) * apart;
        if (a == b) {
          addDifferences(
            s.rowBytes,
            out,
            out,
            sigma * weightOf(s, a),
            va,
            va + nearA.previous,
            0,
            s.zeros,
            s.zeros,
          );
          if (alongRow) store<f32>(out, 0);
        } else {
          const stepA = sigma * HALF_ROOT_2 * weightOf(s, a);
          const stepB = sigma * HALF_ROOT_2 * weightOf(s, b);
          addDifferences(s.rowBytes, out, out, stepA, vb + nearA.next, vb, stepB, va + nearB.next, va);
        }
        clearEnd(s, out, alongRow);
      }
    }
  }
}

/** The sum of the squares of the components at four voxels. They are the two parts of an image, or several maps. */
// @inline
function squaredNorm(first: usize, end: usize, apart: usize): v128 {
  let sum = f32x4.splat(0);
  let p = first;
  for (; p + apart < end; p += 2 * apart) {
    const one = v128.load(p);
    const other = v128.load(p + apart);
    sum = add(sum, add(mul(one, one), mul(other, other)));
  }
  return p < end ? add(sum, mul(v128.load(p), v128.load(p))) : sum;
}

/** Projects each voxel of a row onto the ball of radius α, times its share if `shares` is a row. */
function projectOntoBall(s: Variation, dual: usize, components: usize, alpha: f32, shares: usize): void {
  const apart = s.planeBytes;
  const span = components * apart;
  for (let i: usize = 0, bytes = s.rowBytes; i < bytes; i += 16) {
    const radius = shares ? mul(f32x4.splat(alpha), v128.load(shares + i)) : f32x4.splat(alpha);
    const squared = squaredNorm(dual + i, dual + i + span, apart);
    if (!v128.any_true(f32x4.gt(squared, mul(radius, radius)))) continue;
    const factor = f32x4.div(radius, f32x4.pmax(radius, f32x4.sqrt(squared)));
    for (let p = dual + i; p < dual + i + span; p += apart) v128.store(p, mul(v128.load(p), factor));
  }
}

// @inline
function isQuadratic(s: Variation, channel: usize): bool {
  return ((s.quadratic >> channel) & 1) != 0;
}

/** Moves the duals of the quadratic channels to `kept`, where they are scaled, or back from there. */
function setAside(s: Variation, dual: usize, kept: usize, factor: f32, back: bool): void {
  for (let n: usize = 0; n < s.axes * s.channels; n++, dual += s.planeBytes, kept += s.rowBytes) {
    for (let i: usize = 0; isQuadratic(s, n % s.channels) && i < s.rowBytes; i += 16) {
      if (!back) v128.store(kept + i, mul(v128.load(dual + i), f32x4.splat(factor)));
      v128.store(dual + i, back ? v128.load(kept + i) : f32x4.splat(0));
    }
  }
}

/** q and r ascend. `beta` weights the quadratic channels, for which the scratch holds a row of each component of q. */
export function variationDualStep(
  start: usize,
  end: usize,
  scratch: usize,
  variation: usize,
  sigma1: f32,
  sigma0: f32,
  alpha1: f32,
  alpha0: f32,
  beta: f32,
): void {
  const s = changetype<Variation>(variation);
  for (let row = start; row < end; row++) {
    const at = row * s.rowBytes;
    addGradient(s, row, s.uBar, s.vBar, s.q + at, s.planeBytes, sigma1);
    if (s.quadratic) setAside(s, s.q + at, scratch, beta / (beta + sigma1), false);
    projectOntoBall(s, s.q + at, s.axes * s.channels, alpha1, s.shares ? s.shares + at : 0);
    if (s.quadratic) setAside(s, s.q + at, scratch, 1, true);
    if (!s.secondOrder) continue;
    addSymmetrisedGradient(s, row, s.vBar, s.r + at, s.planeBytes, sigma0);
    projectOntoBall(s, s.r + at, pairOf(s.axes, 0) * s.channels, alpha0, 0);
  }
}

/** Stores a new primal value and its extrapolation. */
// @inline
export function advance(p: usize, bar: usize, value: v128): void {
  v128.store(bar, sub(add(value, value), v128.load(p)));
  v128.store(p, value);
}

/** out = u + τ div q, in one row of one channel. The caller's proximal map of the data term comes next. */
export function descendImage(s: Variation, row: usize, channel: usize, tau: f32, out: usize): void {
  let from = s.u + offset(s, 0, channel, row);
  // Each pass along the row takes two axes.
  for (let a: usize = 0; a < s.axes; a += 2) {
    const b = min(a + 1, s.axes - 1);
    const qa = s.q + offset(s, a, channel, row);
    const qb = s.q + offset(s, b, channel, row);
    const stepA = tau * weightOf(s, a);
    const stepB = b > a ? tau * weightOf(s, b) : 0;
    const beforeA = qa + around(s, row, a).previous;
    const beforeB = qb + around(s, row, b).previous;
    addDifferences(s.rowBytes, out, from, stepA, qa, beforeA, stepB, qb, beforeB);
    from = out;
  }
}

/** v += τ (q + div r), in one row. `force` is a row of scratch. */
export function descendField(s: Variation, row: usize, tau: f32, force: usize): void {
  const step = f32x4.splat(tau);
  for (let a: usize = 0; a < s.axes; a++) {
    for (let c: usize = 0; c < s.channels; c++) {
      if (isQuadratic(s, c)) continue;
      const at = offset(s, a, c, row);
      let from = s.q + at;
      // Each pass takes two axes, starting with a. Its own component is differenced forwards, and the mixed ones backwards.
      for (let n: usize = 0; n < s.axes; n += 2) {
        const b = (a + n) % s.axes;
        const d = (a + n + 1) % s.axes;
        const rb = s.r + offset(s, pairOf(a, b), c, row);
        const rd = s.r + offset(s, pairOf(a, d), c, row);
        const weightB = n == 0 ? weightOf(s, b) : HALF_ROOT_2 * weightOf(s, b);
        const weightD = n + 1 < s.axes ? HALF_ROOT_2 * weightOf(s, d) : 0;
        const afterB = n == 0 ? rb + around(s, row, b).next : rb;
        const beforeB = n == 0 ? rb : rb + around(s, row, b).previous;
        addDifferences(
          s.rowBytes,
          force,
          from,
          weightB,
          afterB,
          beforeB,
          weightD,
          rd,
          rd + around(s, row, d).previous,
        );
        from = force;
      }
      const v = s.v + at;
      const bar = s.vBar + at;
      for (let i: usize = 0, bytes = s.rowBytes; i < bytes; i += 16)
        advance(v + i, bar + i, add(v128.load(v + i), mul(step, v128.load(force + i))));
    }
  }
}

function sumOfNorms(s: Variation, rows: usize, components: usize): f32 {
  let sum = f32x4.splat(0);
  for (let p = rows; p < rows + s.rowBytes; p += 16)
    sum = add(sum, f32x4.sqrt(squaredNorm(p, p + components * s.rowBytes, s.rowBytes)));
  const halves = add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/** Writes each row's |∇u - v| + ratio |Ev| to `sums`, for the field `u`. The scratch holds a row of each component of r. */
export function variationValue(
  start: usize,
  end: usize,
  scratch: usize,
  variation: usize,
  u: usize,
  ratio: f32,
  sums: usize,
): void {
  const s = changetype<Variation>(variation);
  const components = pairOf(s.axes, 0) * s.channels;
  for (let row = start; row < end; row++) {
    clear(scratch, scratch + components * s.rowBytes);
    addGradient(s, row, u, s.v, scratch, s.rowBytes, 1);
    let sum = sumOfNorms(s, scratch, s.axes * s.channels);
    if (s.secondOrder) {
      clear(scratch, scratch + components * s.rowBytes);
      addSymmetrisedGradient(s, row, s.v, scratch, s.rowBytes, 1);
      sum += ratio * sumOfNorms(s, scratch, components);
    }
    store<f32>(sums + row * 4, sum);
  }
}
