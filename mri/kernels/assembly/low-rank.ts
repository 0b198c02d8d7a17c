// Shrinks the singular values of blocks of a series: each block is a matrix with a column for each frame.
import { add, clear, mul, sub } from "./lanes";
import { innerProduct, swapParts, times } from "./pairs";

const MAX_SWEEPS = 12;
/** Columns count as orthogonal when their squared cosine is below this. */
const ORTHOGONAL: f32 = 1e-7;

/** Blocks are moved by the shifts, and cut off at the image's edge. */
@unmanaged
class Tiling {
  nx: usize;
  ny: usize;
  nz: usize;
  frames: usize;
  side: usize;
  blocksX: usize;
  blocksY: usize;
  shiftX: usize;
  shiftY: usize;
  shiftZ: usize;
  columnBytes: usize;
}

/** Σ a conj(b), in the low half. */
function dot(a: usize, b: usize, bytes: usize): v128 {
  let straight = f32x4.splat(0);
  let crossed = straight;
  for (let i: usize = 0; i < bytes; i += 16) {
    straight = add(straight, mul(v128.load(a + i), v128.load(b + i)));
    crossed = add(crossed, mul(swapParts(v128.load(a + i)), v128.load(b + i)));
  }
  return innerProduct(straight, crossed);
}

/** Hestenes's method: plane rotations until the columns are orthogonal. `energies` get their squared norms. */
function orthogonalise(columns: usize, frames: usize, bytes: usize, energies: usize, negligible: f32): void {
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let i: usize = 0; i < frames; i++)
      store<f32>(
        energies + i * 4,
        f32x4.extract_lane(dot(columns + i * bytes, columns + i * bytes, bytes), 0),
      );
    for (let i: usize = 0; i < frames; i++) {
      for (let j = i + 1; j < frames; j++) {
        const a = columns + i * bytes;
        const b = columns + j * bytes;
        const alpha = load<f32>(energies + i * 4);
        const beta = load<f32>(energies + j * 4);
        if (alpha + beta < negligible) continue;
        const gamma = dot(a, b, bytes);
        const re = f32x4.extract_lane(gamma, 0);
        const im = f32x4.extract_lane(gamma, 1);
        if (re * re + im * im <= max(ORTHOGONAL * alpha * beta, 1e-6 * negligible * negligible)) continue;
        rotated = true;
        const size = sqrt(re * re + im * im);
        const zeta = (beta - alpha) / (2 * size);
        const tan = copysign<f32>(1, zeta) / (abs(zeta) + sqrt<f32>(1 + zeta * zeta));
        const cos: f32 = 1 / sqrt<f32>(1 + tan * tan);
        const c = f32x4.splat(cos);
        const s = f32x4.splat(cos * tan);
        const phase = f32x4(re / size, im / size, re / size, im / size);
        for (let k: usize = 0; k < bytes; k += 16) {
          const x = v128.load(a + k);
          const y = times(v128.load(b + k), phase);
          v128.store(a + k, sub(mul(c, x), mul(s, y)));
          v128.store(b + k, add(mul(s, x), mul(c, y)));
        }
        store<f32>(energies + i * 4, alpha - tan * size);
        store<f32>(energies + j * 4, beta + tan * size);
      }
    }
  }
}

/** Copies one frame's block to a column or back, and returns the number of its voxels. */
function copyBlock(t: Tiling, block: usize, image: usize, column: usize, back: bool): usize {
  const x = (block % t.blocksX) * t.side;
  const y = ((block / t.blocksX) % t.blocksY) * t.side;
  const z = (block / (t.blocksX * t.blocksY)) * t.side;
  let cell = column;
  for (let k = max(z, t.shiftZ) - t.shiftZ; k < min(z + t.side - t.shiftZ, t.nz); k++) {
    for (let j = max(y, t.shiftY) - t.shiftY; j < min(y + t.side - t.shiftY, t.ny); j++) {
      for (let i = max(x, t.shiftX) - t.shiftX; i < min(x + t.side - t.shiftX, t.nx); i++, cell += 8) {
        const p = image + ((k * t.ny + j) * t.nx + i) * 8;
        store<u64>(back ? p : cell, load<u64>(back ? cell : p));
      }
    }
  }
  return (cell - column) / 8;
}

/** In place. The threshold is `strength` times the largest singular value that unit noise would have. An item is a block. */
export function shrinkBlocks(
  start: usize,
  end: usize,
  columns: usize,
  tiling: usize,
  series: usize,
  strength: f32,
): void {
  const t = changetype<Tiling>(tiling);
  const bytes = t.columnBytes;
  const frames = t.frames;
  const frameBytes = t.nx * t.ny * t.nz * 8;
  const given = columns + frames * bytes;
  const result = given + bytes;
  const energies = result + bytes;
  for (let block = start; block < end; block++) {
    clear(columns, result);
    let voxels: usize = 0;
    for (let f: usize = 0; f < frames; f++)
      voxels = copyBlock(t, block, series + f * frameBytes, columns + f * bytes, false);
    const threshold = strength * (sqrt(f32(voxels)) + sqrt(f32(frames)));
    orthogonalise(columns, frames, bytes, energies, (threshold * threshold) / f32(frames));
    for (let f: usize = 0; f < frames; f++) {
      copyBlock(t, block, series + f * frameBytes, given, false);
      clear(result, result + bytes);
      for (let k: usize = 0; k < frames; k++) {
        const energy = load<f32>(energies + k * 4);
        const column = columns + k * bytes;
        if (energy <= threshold * threshold) continue;
        const share = mul(dot(given, column, bytes), f32x4.splat((1 - threshold / sqrt(energy)) / energy));
        const factor = v128.shuffle<f32>(share, share, 0, 1, 0, 1);
        for (let i: usize = 0; i < bytes; i += 16)
          v128.store(result + i, add(v128.load(result + i), times(v128.load(column + i), factor)));
      }
      copyBlock(t, block, series + f * frameBytes, result, true);
    }
  }
}

/** Writes each block's nuclear norm, weighted as the threshold of `shrinkBlocks` is. An item is a block. */
export function blockNorms(
  start: usize,
  end: usize,
  columns: usize,
  tiling: usize,
  series: usize,
  norms: usize,
): void {
  const t = changetype<Tiling>(tiling);
  const bytes = t.columnBytes;
  const frameBytes = t.nx * t.ny * t.nz * 8;
  const energies = columns + t.frames * bytes;
  for (let block = start; block < end; block++) {
    clear(columns, energies);
    let voxels: usize = 0;
    for (let f: usize = 0; f < t.frames; f++)
      voxels = copyBlock(t, block, series + f * frameBytes, columns + f * bytes, false);
    orthogonalise(columns, t.frames, bytes, energies, 0);
    let sum: f32 = 0;
    for (let f: usize = 0; f < t.frames; f++) sum += sqrt(max<f32>(0, load<f32>(energies + f * 4)));
    store<f32>(norms + block * 4, sum * (sqrt(f32(voxels)) + sqrt(f32(t.frames))));
  }
}
