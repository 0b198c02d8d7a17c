// The adjoint of gridding.ts: from samples to a ring of planes of the grid.
import { fftGrid, transformCells } from "./fft";
import { AFTER_TAPS, Grid, loadTaps, planeStart, sampleAt, TAP_BYTES, TAPS_Y, TAPS_Z, wrap } from "./grid";
import { deposit, isUsual } from "./gridding";
import { add, CELL, clear, gatherCell, laneOffset, mul, splatAt } from "./lanes";

/** Samples are fetched so many at a time, so that their cache misses overlap. */
const BATCH: usize = 32;
/**
 * At the centre of a radial scan a cell's sum grows so large that the kernel's tails are lost in its rounding. A
 * row with more samples than cells is therefore summed apart, so many samples at a time.
 */
const PARTIAL_SUM: usize = 256;

function spreadUsual(
  value: usize,
  taps: usize,
  offset: usize,
  tap: usize,
  endTap: usize,
  weight: usize,
): void {
  const t0 = splatAt(taps);
  const t1 = splatAt(taps + 4);
  const t2 = splatAt(taps + 8);
  const t3 = splatAt(taps + 12);
  const t4 = splatAt(taps + 16);
  const t5 = splatAt(taps + 20);
  const t6 = splatAt(taps + 24);
  const valueRe = mul(splatAt(weight), v128.load(value));
  const valueIm = mul(splatAt(weight), v128.load(value, 16));
  for (; tap < endTap; tap += 4) {
    const across = splatAt(tap);
    const p = planeOf(tap) + offset;
    const re = mul(across, valueRe);
    const im = mul(across, valueIm);
    deposit(p, t0, re, im);
    deposit(p + CELL, t1, re, im);
    deposit(p + 2 * CELL, t2, re, im);
    deposit(p + 3 * CELL, t3, re, im);
    deposit(p + 4 * CELL, t4, re, im);
    deposit(p + 5 * CELL, t5, re, im);
    deposit(p + 6 * CELL, t6, re, im);
  }
}

function spreadAny(
  value: usize,
  taps: usize,
  grid: Grid,
  x: usize,
  offset: usize,
  tap: usize,
  endTap: usize,
  weight: usize,
): void {
  for (; tap < endTap; tap += 4) {
    const across = mul(splatAt(weight), splatAt(tap));
    const row = planeOf(tap) + offset;
    for (let i: usize = 0; i < grid.x.width; i++)
      deposit(
        row + wrap(x + i, grid.x.size) * CELL,
        mul(across, splatAt(taps + i * 4)),
        v128.load(value),
        v128.load(value, 16),
      );
  }
}

/** The eight z taps are followed by the addresses of their planes. */
// @inline
function planeOf(tap: usize): usize {
  return load<usize>(tap, 32);
}

/** Spreads the samples `from` to `to`, which start on one row, with that row at `firstRow` of the planes. */
function spreadRun(
  grid: Grid,
  from: usize,
  to: usize,
  firstRow: usize,
  taps: usize,
  tap: usize,
  endTap: usize,
  data: usize,
  lanes: usize,
  count: usize,
): void {
  const o1 = laneOffset(1, lanes, count * 8);
  const o2 = laneOffset(2, lanes, count * 8);
  const o3 = laneOffset(3, lanes, count * 8);
  for (const values = taps + TAP_BYTES; from < to; from += BATCH) {
    const size = min(BATCH, to - from);
    for (let i: usize = 0; i < size; i++)
      gatherCell(values + i * CELL, data + sampleAt(grid, from + i).index * 8, o1, o2, o3);
    for (let i: usize = 0; i < size; i++) {
      const sample = sampleAt(grid, from + i);
      const value = values + i * CELL;
      const usual = isUsual(grid, sample);
      loadTaps(taps, grid, sample);
      for (let j: usize = 0; j < grid.y.width; j++) {
        const row = wrap(firstRow + j, grid.y.size) * grid.rowBytes;
        const tapY = taps + TAPS_Y + j * 4;
        if (usual) spreadUsual(value, taps, row + sample.x * CELL, tap, endTap, tapY);
        else spreadAny(value, taps, grid, sample.x, row, tap, endTap, tapY);
      }
    }
  }
}

/** Adds rows that were summed apart to the planes, from row `firstRow` on, and clears them. */
function flush(grid: Grid, apart: usize, firstRow: usize, planes: usize, count: usize): void {
  const zero = f32x4.splat(0);
  for (let k: usize = 0; k < count; k++) {
    for (let j: usize = 0; j < grid.y.width; j++, apart += grid.rowBytes) {
      const row = load<usize>(planes + k * 4) + wrap(firstRow + j, grid.y.size) * grid.rowBytes;
      for (let i: usize = 0; i < grid.x.size * CELL; i += 16) {
        v128.store(row + i, add(v128.load(row + i), v128.load(apart + i)));
        v128.store(apart + i, zero);
      }
    }
  }
}

/** Spreads the samples that start on plane z over the planes from z + first to z + last. */
function spreadPlane(
  grid: Grid,
  z: usize,
  first: usize,
  last: usize,
  taps: usize,
  ring: usize,
  data: usize,
  lanes: usize,
  count: usize,
): void {
  const tap = taps + TAPS_Z + first * 4;
  const endTap = taps + TAPS_Z + last * 4;
  const planes = taps + AFTER_TAPS + 32;
  const apart = ring + grid.z.width * grid.planeBytes;
  const apartBytes = grid.y.width * grid.rowBytes;
  for (let k = first; k < last; k++) store<usize>(planes + (k - first) * 4, ringPlane(grid, ring, z + k));
  for (let from = planeStart(grid, z, 0), to = from, stop = planeStart(grid, z, 1); from < stop; from = to) {
    const row = sampleAt(grid, from).y;
    while (to < stop && sampleAt(grid, to).y == row) to++;
    const crowded = to - from > grid.x.size && grid.x.width > 1;
    for (let k: usize = 0; k < last - first; k++)
      store<usize>(tap + k * 4, crowded ? apart + k * apartBytes : load<usize>(planes + k * 4), 32);
    if (!crowded) spreadRun(grid, from, to, row, taps, tap, endTap, data, lanes, count);
    else clear(apart, apart + (last - first) * apartBytes);
    for (; crowded && from < to; from += PARTIAL_SUM) {
      spreadRun(grid, from, min(to, from + PARTIAL_SUM), 0, taps, tap, endTap, data, lanes, count);
      flush(grid, apart, row, planes, last - first);
    }
  }
}

// @inline
function ringPlane(grid: Grid, ring: usize, z: usize): usize {
  return ring + (z % grid.z.width) * grid.planeBytes;
}

/** Transforms a finished plane along x and y, and copies the part that the image covers. */
function finishPlane(
  grid: Grid,
  plane: usize,
  line: usize,
  alongX: usize,
  alongY: usize,
  out: usize,
  rowBytes: usize,
): void {
  if (grid.y.size == 1) return transformCells(alongX, line, true, plane, CELL, out, CELL);
  fftGrid(0, grid.y.size, line, alongX, true, plane, CELL, grid.y.size, grid.rowBytes, 0);
  for (let x: usize = 0; x < grid.x.voxels * CELL; x += CELL)
    transformCells(alongY, line, true, plane + x, grid.rowBytes, out + x, rowBytes);
}

/**
 * Spreads samples and transforms the planes along x and y. An item is a plane. Only as many planes as the kernel
 * is wide exist at a time, in a ring in the scratch, so they stay in the cache and the whole grid never exists.
 * Each cell sums its samples in their sorted order however the planes are shared out, so the result does not
 * depend on the number of threads.
 */
export function spread(
  start: usize,
  end: usize,
  taps: usize,
  plan: usize,
  alongX: usize,
  alongY: usize,
  out: usize,
  rowBytes: usize,
  planeBytes: usize,
  data: usize,
  lanes: usize,
  count: usize,
): void {
  const grid = changetype<Grid>(plan);
  const width = grid.z.width;
  const size = grid.z.size;
  const ring = taps + TAP_BYTES + BATCH * CELL;
  // Lines are transformed in the room of the partial sums, which comes after the ring.
  const line = ring + width * grid.planeBytes;
  for (let z = start + size + 1 - width; z < end + size; z++) {
    const first = max(z, start + size) - z;
    const last = min(z + width, end + size) - z;
    const fresh = ringPlane(grid, ring, z + width - 1);
    if (last == width) clear(fresh, fresh + grid.planeBytes);
    spreadPlane(grid, z, first, last, taps, ring, data, lanes, count);
    if (first == 0)
      finishPlane(
        grid,
        ringPlane(grid, ring, z),
        line,
        alongX,
        alongY,
        out + (z - size) * planeBytes,
        rowBytes,
      );
  }
}
