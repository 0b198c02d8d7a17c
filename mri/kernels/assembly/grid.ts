// The oversampled grid and the samples on it, as mri/fourier/grid-plan.ts writes them.
import { add, mul, sub } from "./lanes";

@unmanaged
export class GridAxis {
  voxels: usize;
  size: usize;
  width: usize;
  /** Rows of eight taps, one row for each step of a sample's offset from its first cell. */
  table: usize;
  gains: usize;
  /** Which of a point's three coordinates runs along this axis. */
  source: usize;
}

@unmanaged
export class Grid {
  x: GridAxis;
  y: GridAxis;
  z: GridAxis;
  rowBytes: usize;
  planeBytes: usize;
  /** Sorted by first plane, then by first row. */
  samples: usize;
  /** Index of the first sample of each plane, and the number of samples after the last. */
  planeStarts: usize;
}

@unmanaged
export class Sample {
  x: usize;
  y: usize;
  z: usize;
  index: usize;
  /** Rows of the axes' tables, with 16 bits after the point. */
  rowX: u32;
  rowY: u32;
  rowZ: u32;
}

/** Where loadTaps leaves each axis's taps in the scratch. */
export const TAPS_Y: usize = 32;
export const TAPS_Z: usize = 64;
export const AFTER_TAPS: usize = 96;
export const TAP_BYTES: usize = 192;

// @inline
export function sampleAt(grid: Grid, i: usize): Sample {
  return changetype<Sample>(grid.samples + i * offsetof<Sample>());
}

/** The first sample whose kernel starts on plane `unwrapped - z.size`, or with `next` the one past the last. */
// @inline
export function planeStart(grid: Grid, unwrapped: usize, next: usize): usize {
  return load<usize>(grid.planeStarts + ((unwrapped % grid.z.size) + next) * 4);
}

// @inline
export function wrap(i: usize, size: usize): usize {
  return select<usize>(i - size, i, i >= size);
}

// @inline
function axisTaps(taps: usize, table: usize, row: u32): void {
  const p = table + (row >> 16) * 32;
  const t = mul(f32x4.convert_i32x4_s(i32x4.splat(row & 0xffff)), f32x4.splat(1.0 / 65536));
  const low = v128.load(p);
  const high = v128.load(p, 16);
  v128.store(taps, add(low, mul(t, sub(v128.load(p, 32), low))));
  v128.store(taps, add(high, mul(t, sub(v128.load(p, 48), high))), 16);
}

// @inline
export function loadTaps(taps: usize, grid: Grid, sample: Sample): void {
  axisTaps(taps, grid.x.table, sample.rowX);
  axisTaps(taps + TAPS_Y, grid.y.table, sample.rowY);
  axisTaps(taps + TAPS_Z, grid.z.table, sample.rowZ);
}
