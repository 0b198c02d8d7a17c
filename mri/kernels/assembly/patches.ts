// The inner products of all patches of a calibration block, Σ_p x_c(p + i) conj x_d(p + j). For one lag j - i they are
// sums of the same products over boxes that differ only in where they start, so each product is made once.
import { add, CELL, mul, setCell, splatAt, sub } from "./lanes";

/** Sizes of the block and of the kernel. */
@unmanaged
class Patches {
  nx: usize;
  ny: usize;
  nz: usize;
  kx: usize;
  ky: usize;
  kz: usize;
  coils: usize;
  /** The block as complex numbers (coil, z, y, x), and as cells (four coils, z, y, x). */
  block: usize;
  cells: usize;
}

/** Sums `window` cells from each of `starts` starts. The cells, and their sums, lie `stride` bytes apart. */
function slide(sums: usize, cells: usize, stride: usize, window: usize, starts: usize): void {
  let re = f32x4.splat(0);
  let im = re;
  for (let p = cells; p < cells + window * stride; p += stride) {
    re = add(re, v128.load(p));
    im = add(im, v128.load(p, 16));
  }
  setCell(sums, re, im);
  for (let i: usize = 1, p = cells; i < starts; i++, p += stride) {
    re = add(re, sub(v128.load(p + window * stride), v128.load(p)));
    im = add(im, sub(v128.load(p + window * stride, 16), v128.load(p, 16)));
    setCell(sums + i * stride, re, im);
  }
}

/** products = x conj(y), for `count` numbers x and as many cells y. */
// @inline
function multiplyRow(products: usize, x: usize, y: usize, count: usize): void {
  for (const end = products + count * CELL; products < end; products += CELL, x += 8, y += CELL) {
    const re = splatAt(x);
    const im = splatAt(x + 4);
    const yr = v128.load(y);
    const yi = v128.load(y, 16);
    setCell(products, add(mul(re, yr), mul(im, yi)), sub(mul(im, yr), mul(re, yi)));
  }
}

/** The first index i within a kernel of `size` cells for lag number `lag`, which counts from j - i = 1 - size. */
// @inline
function firstIndex(size: usize, lag: usize): usize {
  return lag < size ? size - 1 - lag : 0;
}

/** Fills the lower half of `sums`, a matrix of complex doubles. An item is one coil c and one lag. */
export function patchProducts(start: usize, end: usize, row: usize, patches: usize, sums: usize): void {
  const b = changetype<Patches>(patches);
  const voxels = b.nx * b.ny * b.nz;
  const size = b.kx * b.ky * b.kz;
  const rowBytes = b.kx * CELL;
  const planeBytes = b.ky * rowBytes;
  const rows = row + b.nx * CELL;
  const planes = rows + b.ny * rowBytes;
  const boxes = planes + b.nz * planeBytes;
  for (let item = start; item < end; item++) {
    const c = item % b.coils;
    const lagX = (item / b.coils) % (2 * b.kx - 1);
    const lagY = (item / b.coils / (2 * b.kx - 1)) % (2 * b.ky - 1);
    const lagZ = item / b.coils / (2 * b.kx - 1) / (2 * b.ky - 1);
    const ix = firstIndex(b.kx, lagX);
    const iy = firstIndex(b.ky, lagY);
    const iz = firstIndex(b.kz, lagZ);
    const jx = ix + lagX + 1 - b.kx;
    const jy = iy + lagY + 1 - b.ky;
    const jz = iz + lagZ + 1 - b.kz;
    const startsX = b.kx - ix - jx;
    const startsY = b.ky - iy - jy;
    const startsZ = b.kz - iz - jz;
    for (let d: usize = 0; d <= c; d += 4) {
      for (let z: usize = 0; z < b.nz - iz - jz; z++) {
        for (let y: usize = 0; y < b.ny - iy - jy; y++) {
          const own = c * voxels + ((z + iz) * b.ny + y + iy) * b.nx + ix;
          const other = (d / 4) * voxels + ((z + jz) * b.ny + y + jy) * b.nx + jx;
          multiplyRow(row, b.block + own * 8, b.cells + other * CELL, b.nx - ix - jx);
          slide(rows + y * rowBytes, row, CELL, b.nx - b.kx + 1, startsX);
        }
        for (let x: usize = 0; x < startsX; x++)
          slide(planes + z * planeBytes + x * CELL, rows + x * CELL, rowBytes, b.ny - b.ky + 1, startsY);
      }
      for (let y: usize = 0; y < startsY; y++) {
        for (let x: usize = 0; x < startsX; x++) {
          const at = y * rowBytes + x * CELL;
          slide(boxes + at, planes + at, planeBytes, b.nz - b.kz + 1, startsZ);
          for (let z: usize = 0; z < startsZ; z++) {
            const i = c * size + ((z + iz) * b.ky + y + iy) * b.kx + x + ix;
            const j = d * size + ((z + jz) * b.ky + y + jy) * b.kx + x + jx;
            const box = boxes + z * planeBytes + at;
            for (let lane: usize = 0; lane < 4 && d + lane <= c; lane++) {
              const to = sums + (i * b.coils * size + j + lane * size) * 16;
              store<f64>(to, load<f32>(box + lane * 4));
              store<f64>(to, load<f32>(box + lane * 4, 16), 8);
            }
          }
        }
      }
    }
  }
}
