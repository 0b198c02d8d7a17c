// Deformations. A field has a vector (dx, dy, dz, 0) for each voxel, in voxels; images are interleaved complex.
import { add, mul, sub } from "./lanes";

/** Writes the byte offsets of the four voxels around `place`, then their Catmull-Rom weights. Borders repeat. */
// @inline
function setTaps(taps: usize, place: f32, size: usize, stride: usize): void {
  const inside = min<f32>(max<f32>(place, 0), f32(size - 1));
  const cell = floor(inside);
  const cells = i32x4.add(i32x4.splat(i32(cell)), i32x4(-1, 0, 1, 2));
  const clamped = i32x4.min_s(i32x4.max_s(cells, i32x4.splat(0)), i32x4.splat(i32(size - 1)));
  v128.store(taps, i32x4.mul(clamped, i32x4.splat(i32(stride))));
  const t = f32x4.splat(inside - cell);
  const square = add(mul(t, f32x4(-0.5, 1.5, -1.5, 0.5)), f32x4(1, -2.5, 2, -0.5));
  v128.store(taps, add(mul(t, add(mul(t, square), f32x4(-0.5, 0, 0.5, 0))), f32x4(0, 1, 0, 0)), 16);
}

// @inline
function addTo(p: usize, q: usize, values: v128): void {
  v128.store64_lane(p, add(v128.load64_zero(p), values), 0);
  v128.store64_lane(q, add(v128.load64_splat(q), values), 1);
}

/** warped(r) = image(r + field(r)), or the adjoint, which adds to the image. An item is an image. */
export function warpImages(
  start: usize,
  end: usize,
  taps: usize,
  warped: usize,
  images: usize,
  fields: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  adjoint: bool,
): void {
  const voxels = nx * ny * nz;
  const planes: usize = nz > 1 ? 4 : 1;
  store<u32>(taps, 0, 64);
  store<f32>(taps, 1, 80);
  for (let item = start; item < end; item++) {
    const image = images + item * voxels * 8;
    for (let row: usize = 0, at = item * voxels; row < ny * nz; row++) {
      const y = f32(row % ny);
      const z = f32(row / ny);
      for (let x: usize = 0; x < nx; x++, at++) {
        const field = fields + at * 16;
        setTaps(taps, f32(x) + load<f32>(field), nx, 8);
        setTaps(taps + 32, y + load<f32>(field, 4), ny, nx * 8);
        if (nz > 1) setTaps(taps + 64, z + load<f32>(field, 8), nz, nx * ny * 8);
        const x0 = load<u32>(taps);
        const x1 = load<u32>(taps, 4);
        const x2 = load<u32>(taps, 8);
        const x3 = load<u32>(taps, 12);
        const weights = v128.load(taps, 16);
        const low = v128.shuffle<f32>(weights, weights, 0, 0, 1, 1);
        const high = v128.shuffle<f32>(weights, weights, 2, 2, 3, 3);
        let value = adjoint ? v128.load64_splat(warped + at * 8) : f32x4.splat(0);
        for (let k: usize = 0; k < planes * 4; k += 4) {
          for (let j: usize = 0; j < 16; j += 4) {
            const p = image + load<u32>(taps + j, 32) + load<u32>(taps + k, 64);
            const weight = f32x4.splat(load<f32>(taps + j, 48) * load<f32>(taps + k, 80));
            if (adjoint) {
              addTo(p + x0, p + x1, mul(mul(value, weight), low));
              addTo(p + x2, p + x3, mul(mul(value, weight), high));
            } else {
              const left = mul(low, v128.load64_lane(p + x1, v128.load64_zero(p + x0), 1));
              const right = mul(high, v128.load64_lane(p + x3, v128.load64_zero(p + x2), 1));
              value = add(value, mul(weight, add(left, right)));
            }
          }
        }
        if (!adjoint)
          v128.store64_lane(warped + at * 8, add(value, v128.shuffle<f32>(value, value, 2, 3, 0, 1)), 0);
      }
    }
  }
}

/** The sum of all four products, in every lane. */
// @inline
function dot(a: v128, b: v128): v128 {
  const parts = mul(a, b);
  const pairs = add(parts, v128.shuffle<f32>(parts, parts, 1, 0, 3, 2));
  return add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1));
}

/** The mean of two images' central differences, or of their one-sided ones at the border. */
// @inline
function slope(a: usize, b: usize, index: usize, size: usize, stride: usize): f32 {
  const back = index > 0 ? stride : 0;
  const on = index + 1 < size ? stride : 0;
  const rise = load<f32>(a + on) - load<f32>(a - back) + load<f32>(b + on) - load<f32>(b - back);
  return rise * (back == on ? 0.25 : 0.5);
}

/**
 * Horn and Schunck (1981), by over-relaxed sweeps: min Σ (g · (u - u₀) + warped - fixed)² + stiffness |∇u|², where
 * u₀ is the field that made `warped` and g the images' gradient. An item is a pair of images, real parts only.
 */
export function relaxFlow(
  start: usize,
  end: usize,
  terms: usize,
  fields: usize,
  fixed: usize,
  warped: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  stiffness: f32,
  sweeps: usize,
): void {
  const voxels = nx * ny * nz;
  const neighbours: f32 = nz > 1 ? 6 : 4;
  const spatial = f32x4(1, 1, 1, 0);
  const share = f32x4.splat(1 / neighbours);
  const pull = f32x4.splat(stiffness * neighbours);
  const relaxation = f32x4.splat(1.8);
  for (let item = start; item < end; item++) {
    const field = fields + item * voxels * 16;
    for (let at: usize = 0; at < voxels; at++) {
      const a = fixed + (item * voxels + at) * 8;
      const b = warped + (item * voxels + at) * 8;
      const g = f32x4(
        slope(a, b, at % nx, nx, 8),
        slope(a, b, (at / nx) % ny, ny, nx * 8),
        slope(a, b, at / (nx * ny), nz, nx * ny * 8),
        0,
      );
      const offset = load<f32>(b) - load<f32>(a) - f32x4.extract_lane(dot(g, v128.load(field + at * 16)), 0);
      v128.store(terms + at * 16, f32x4.replace_lane(g, 3, offset));
    }
    // Voxels of one colour of a chequerboard do not wait for each other.
    for (let half: usize = 0; half < 2 * sweeps; half++) {
      for (let row: usize = 0; row < ny * nz; row++) {
        const y = row % ny;
        const z = row / ny;
        const up = y > 0 ? nx * 16 : 0;
        const down = y + 1 < ny ? nx * 16 : 0;
        const before = z > 0 ? nx * ny * 16 : 0;
        const after = z + 1 < nz ? nx * ny * 16 : 0;
        for (let x = (y + z + half) & 1; x < nx; x += 2) {
          const p = field + (row * nx + x) * 16;
          const term = v128.load(terms + (row * nx + x) * 16);
          let sum = add(v128.load(x > 0 ? p - 16 : p), v128.load(x + 1 < nx ? p + 16 : p));
          sum = add(sum, add(v128.load(p - up), v128.load(p + down)));
          if (nz > 1) sum = add(sum, add(v128.load(p - before), v128.load(p + after)));
          const mean = mul(sum, share);
          const g = mul(term, spatial);
          const misfit = f32x4.div(dot(term, f32x4.replace_lane(mean, 3, 1)), add(pull, dot(g, g)));
          v128.store(p, add(v128.load(p), mul(relaxation, sub(sub(mean, mul(g, misfit)), v128.load(p)))));
        }
      }
    }
  }
}
