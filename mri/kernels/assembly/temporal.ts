// Total variation along time, on interleaved complex images. A link is two words: the image that it leaves and
// the image that it leads to.
import { add, mul, sub } from "./lanes";
import { squares } from "./pairs";

/** Two numbers, or the last one of an odd image. */
// @inline
function loadPair(p: usize, whole: bool): v128 {
  return whole ? v128.load(p) : v128.load64_zero(p);
}

// @inline
function storePair(p: usize, value: v128, whole: bool): void {
  if (whole) v128.store(p, value);
  else v128.store64_lane(p, value, 0);
}

// @inline
function clipped(value: v128, radius: v128): v128 {
  return mul(value, f32x4.div(radius, f32x4.pmax(radius, f32x4.sqrt(squares(value)))));
}

/**
 * Moves the images towards argmin ½|x - images|² + strength Σ |x[to] - x[from]|, by over-relaxed coordinate ascent
 * on each link's dual. An item is a block of voxels, whose whole time course stays in the cache.
 */
export function shrinkLinks(
  start: usize,
  end: usize,
  _scratch: usize,
  images: usize,
  duals: usize,
  links: usize,
  count: usize,
  voxels: usize,
  block: usize,
  sweeps: usize,
  strength: f32,
): void {
  const radius = f32x4.splat(strength);
  const step = f32x4.splat(0.75);
  const imageBytes = voxels * 8;
  for (let item = start; item < end; item++) {
    const first = item * block * 8;
    const stop = min(first + block * 8, imageBytes);
    for (let sweep: usize = 0; sweep <= sweeps; sweep++) {
      for (let link: usize = 0; link < count; link++) {
        const from = images + load<usize>(links + link * 8) * imageBytes;
        const to = images + load<usize>(links + link * 8, 4) * imageBytes;
        const dual = duals + link * imageBytes;
        for (let i = first; i < stop; i += 16) {
          const whole = i + 8 < stop;
          const a = loadPair(from + i, whole);
          const b = loadPair(to + i, whole);
          // The first sweep only applies the duals that the last call left.
          let change = loadPair(dual + i, whole);
          if (sweep > 0) {
            const next = clipped(add(change, mul(step, sub(b, a))), radius);
            storePair(dual + i, next, whole);
            change = sub(next, change);
          }
          storePair(from + i, add(a, change), whole);
          storePair(to + i, sub(b, change), whole);
        }
      }
    }
  }
}
