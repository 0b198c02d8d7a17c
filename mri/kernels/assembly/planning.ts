// The loops of planning, which JavaScript would have to run cold.
import { Grid, GridAxis, sampleAt } from "./grid";
import { phasor, storeNarrowed } from "./pairs";

/** The first cell that a sample's kernel covers, in the high half, and the table row for its taps in the low. */
// @inline
function locate(axis: GridAxis, point: usize, tableSteps: f64): u64 {
  if (axis.size == 1) return 0;
  const size = f64(axis.size);
  const edge =
    (f64(load<f32>(point + axis.source * 4)) * size) / f64(axis.voxels) +
    floor(size / 2) -
    f64(axis.width) / 2;
  const first = ceil(edge);
  const cell = max(0, min(size - 1, first - size * floor(first / size)));
  return (u64(i32(cell)) << 32) | u64(i32((first - edge) * tableSteps * 65536));
}

// @inline
function cellOf(located: u64): usize {
  return usize(located >> 32);
}

/** One item: from the number of samples in each row of the grid, in `counts`, to the place of the row's first. */
export function placeRows(_start: usize, _end: usize, _scratch: usize, plan: usize, counts: usize): void {
  const grid = changetype<Grid>(plan);
  for (let row: usize = 0, place: u32 = 0; row <= grid.y.size * grid.z.size; row++) {
    if (row % grid.y.size == 0) store<u32>(grid.planeStarts + (row / grid.y.size) * 4, place);
    const count = load<u32>(counts + row * 4);
    store<u32>(counts + row * 4, place);
    place += count;
  }
}

/**
 * A pass of a stable counting sort by (plane, row), over `count` points of which the first is sample `first`. It
 * counts each row's samples, or with `placing` puts them in their places. One item.
 */
export function sortSamples(
  _start: usize,
  _end: usize,
  _scratch: usize,
  plan: usize,
  points: usize,
  first: usize,
  count: usize,
  counts: usize,
  tableSteps: f64,
  placing: bool,
): void {
  const grid = changetype<Grid>(plan);
  for (let i = first; i < first + count; i++, points += 12) {
    const y = locate(grid.y, points, tableSteps);
    const z = locate(grid.z, points, tableSteps);
    const at = counts + (cellOf(z) * grid.y.size + cellOf(y)) * 4;
    const sample = sampleAt(grid, load<usize>(at));
    store<u32>(at, load<u32>(at) + 1);
    if (!placing) continue;
    const x = locate(grid.x, points, tableSteps);
    sample.x = cellOf(x);
    sample.y = cellOf(y);
    sample.z = cellOf(z);
    sample.index = i;
    sample.rowX = u32(x);
    sample.rowY = u32(y);
    sample.rowZ = u32(z);
  }
}

/** out = w exp(2πi k·t), with t in turns for each unit of k, and w = 1 where `weights` is 0. An item is a sample. */
export function phaseRamp(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  points: usize,
  weights: usize,
  tx: f64,
  ty: f64,
  tz: f64,
): void {
  for (let i = start; i < end; i++) {
    const p = points + i * 12;
    const turns = tx * f64(load<f32>(p)) + ty * f64(load<f32>(p, 4)) + tz * f64(load<f32>(p, 8));
    storeNarrowed(
      out + i * 8,
      f64x2.mul(phasor(turns), f64x2.splat(weights ? load<f32>(weights + i * 4) : 1)),
    );
  }
}

/**
 * Moves complex number (i, j, k) of a block to byte xs[i] + ys[j] + zs[k] of `out`, or nowhere if an entry is -1.
 * Planes after the first are multiplied by `laterGain`. An item is a row.
 */
export function rearrange(
  start: usize,
  end: usize,
  _scratch: usize,
  out: usize,
  block: usize,
  nx: usize,
  ny: usize,
  xs: usize,
  ys: usize,
  zs: usize,
  gain: f32,
  laterGain: f32,
  realPartOnly: bool,
): void {
  for (let row = start; row < end; row++) {
    const y = load<i32>(ys + (row % ny) * 4);
    const z = load<i32>(zs + (row / ny) * 4);
    const factor = row < ny ? gain : laterGain;
    for (let i: usize = 0, from = block + row * nx * 8; y != -1 && i < nx; i++, from += 8) {
      const x = load<i32>(xs + i * 4);
      if (x == -1) continue;
      const to = out + usize(x + y + z);
      store<f32>(to, factor * load<f32>(from));
      if (!realPartOnly) store<f32>(to, factor * load<f32>(from, 4), 4);
    }
  }
}
