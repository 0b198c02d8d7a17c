// The primal step for several real maps u under one penalty, with a quadratic and a box in each voxel:
//
//   min ½ uᵀ H u - fᵀ u + TGV(u),   low ≤ u ≤ high.
//
// The maps are the channels of variation.ts, which has the dual step and the layout. An item is a row.
import { add, clear, mul, sub } from "./lanes";
import { advance, descendField, descendImage, Variation } from "./variation";

@unmanaged
class Joint {
  variation: usize;
  rows: usize;
  contrasts: usize;
  /** (map). */
  f: usize;
  low: usize;
  high: usize;
  /** The multipliers of the box. */
  multipliers: usize;
  /** (map, map): the inverse of H + 1/τ. */
  inverse: usize;
  /** (map, contrast, real and imaginary). */
  jacobian: usize;
}

// @inline
function accumulate(p: usize, value: v128): void {
  v128.store(p, add(v128.load(p), value));
}

// @inline
function clamped(value: v128, low: usize, high: usize): v128 {
  return f32x4.pmin(v128.load(high), f32x4.pmax(v128.load(low), value));
}

/** A sweep of Hildreth's method: a map that leaves its box is put back, and the others make up for it. */
function confine(joint: Joint, s: Variation, at: usize, solved: usize): void {
  const plane = s.planeBytes;
  const bytes = s.rowBytes;
  const maps = s.channels;
  for (let map: usize = 0; map < maps; map++) {
    const own = map * plane + at;
    const inverse = joint.inverse + map * maps * plane + at;
    const multiplier = joint.multipliers + own;
    const low = joint.low + own;
    const high = joint.high + own;
    for (let i: usize = 0; i < bytes; i += 16) {
      const diagonal = v128.load(inverse + map * plane + i);
      const old = v128.load(multiplier + i);
      const free = add(v128.load(solved + map * bytes + i), mul(diagonal, old));
      const excess = sub(free, clamped(free, low + i, high + i));
      if (!v128.any_true(v128.or(excess, old))) continue;
      const next = f32x4.div(excess, f32x4.pmax(diagonal, f32x4.splat(1e-20)));
      v128.store(multiplier + i, next);
      for (let other: usize = 0; other < maps; other++)
        accumulate(solved + other * bytes + i, mul(v128.load(inverse + other * plane + i), sub(old, next)));
    }
  }
}

/** The scratch holds two rows for each map. */
export function jointPrimalStep(
  start: usize,
  end: usize,
  scratch: usize,
  address: usize,
  tauU: f32,
  tauV: f32,
): void {
  const joint = changetype<Joint>(address);
  const s = changetype<Variation>(joint.variation);
  const plane = s.planeBytes;
  const bytes = s.rowBytes;
  const maps = s.channels;
  const solved = scratch + maps * bytes;
  const inertia = f32x4.splat(1 / tauU);
  for (let row = start; row < end; row++) {
    const at = row * bytes;
    // The right-hand side of (H + 1/τ) u = (u + τ div q) / τ + f - multipliers.
    for (let map: usize = 0; map < maps; map++) {
      const side = scratch + map * bytes;
      const f = joint.f + map * plane + at;
      const multiplier = joint.multipliers + map * plane + at;
      descendImage(s, row, map, tauU, side);
      for (let i: usize = 0; i < bytes; i += 16) {
        const pull = sub(v128.load(f + i), v128.load(multiplier + i));
        v128.store(side + i, add(mul(inertia, v128.load(side + i)), pull));
      }
    }
    clear(solved, solved + maps * bytes);
    for (let n: usize = 0; n < maps * maps; n++) {
      const out = solved + (n / maps) * bytes;
      const side = scratch + (n % maps) * bytes;
      const entry = joint.inverse + n * plane + at;
      for (let i: usize = 0; i < bytes; i += 16)
        accumulate(out + i, mul(v128.load(entry + i), v128.load(side + i)));
    }
    confine(joint, s, at, solved);
    for (let map: usize = 0; map < maps; map++) {
      const own = map * plane + at;
      const u = s.u + own;
      const bar = s.uBar + own;
      const low = joint.low + own;
      const high = joint.high + own;
      for (let i: usize = 0; i < bytes; i += 16)
        advance(u + i, bar + i, clamped(v128.load(solved + map * bytes + i), low + i, high + i));
    }
    if (s.secondOrder) descendField(s, row, tauV, scratch);
  }
}

/** series = J maps, where the series is (contrast, voxel), interleaved complex. */
export function jacobianForward(
  start: usize,
  end: usize,
  scratch: usize,
  address: usize,
  maps: usize,
  series: usize,
): void {
  const joint = changetype<Joint>(address);
  const s = changetype<Variation>(joint.variation);
  const plane = s.planeBytes;
  const count = s.channels;
  const toNextMap = joint.contrasts * plane * 2;
  const used = s.width * 4;
  for (let n: usize = 0; n < joint.contrasts; n++) {
    for (let row = start; row < end; row++) {
      const slopes = joint.jacobian + n * plane * 2 + row * s.rowBytes;
      const values = maps + row * s.rowBytes;
      const line = series + 2 * (n * joint.rows + row) * used;
      for (let i: usize = 0; i < used; i += 16) {
        let re = f32x4.splat(0);
        let im = re;
        for (let map: usize = 0, p = slopes + i; map < count; map++, p += toNextMap) {
          const value = v128.load(values + map * plane + i);
          re = add(re, mul(value, v128.load(p)));
          im = add(im, mul(value, v128.load(p + plane)));
        }
        // The last voxels of a row must not spill into the next.
        const whole = i + 16 <= used;
        const out = line + 2 * i;
        v128.store(whole ? out : scratch, v128.shuffle<f32>(re, im, 0, 4, 1, 5));
        v128.store(whole ? out : scratch, v128.shuffle<f32>(re, im, 2, 6, 3, 7), 16);
        for (let j: usize = 0; !whole && j < (used - i) * 2; j += 8)
          store<u64>(out + j, load<u64>(scratch + j));
      }
    }
  }
}

/** maps += Re Jᴴ series. It reads up to three numbers past the series, which must be finite. */
export function jacobianAdjoint(
  start: usize,
  end: usize,
  _scratch: usize,
  address: usize,
  series: usize,
  maps: usize,
): void {
  const joint = changetype<Joint>(address);
  const s = changetype<Variation>(joint.variation);
  const plane = s.planeBytes;
  const count = s.channels;
  const toNextMap = joint.contrasts * plane * 2;
  const used = s.width * 4;
  for (let n: usize = 0; n < joint.contrasts; n++) {
    for (let row = start; row < end; row++) {
      const slopes = joint.jacobian + n * plane * 2 + row * s.rowBytes;
      const values = maps + row * s.rowBytes;
      const line = series + 2 * (n * joint.rows + row) * used;
      for (let i: usize = 0; i < used; i += 16) {
        const first = v128.load(line + 2 * i);
        const second = v128.load(line + 2 * i, 16);
        const re = v128.shuffle<f32>(first, second, 0, 2, 4, 6);
        const im = v128.shuffle<f32>(first, second, 1, 3, 5, 7);
        for (let map: usize = 0, p = slopes + i; map < count; map++, p += toNextMap)
          accumulate(values + map * plane + i, add(mul(re, v128.load(p)), mul(im, v128.load(p + plane))));
      }
    }
  }
}
