// Interpolation from a grid of cells to samples. A sample with the default kernel that does not
// wrap around the grid, as nearly all are, takes an unrolled path with its x taps in registers.
import { AFTER_TAPS, Grid, loadTaps, Sample, sampleAt, TAPS_Y, TAPS_Z, wrap } from "./grid";
import { add, CELL, laneOffset, mul, scatterCell, setCell, splatAt } from "./lanes";

const USUAL_WIDTH: usize = 7;

// @inline
export function isUsual(grid: Grid, sample: Sample): bool {
  return grid.x.width == USUAL_WIDTH && sample.x + USUAL_WIDTH <= grid.x.size;
}

// @inline
function rowSum(p: usize, t0: v128, t1: v128, t2: v128, t3: v128, t4: v128, t5: v128, t6: v128): v128 {
  const left = add(
    add(mul(t0, v128.load(p)), mul(t1, v128.load(p, 32))),
    add(mul(t2, v128.load(p, 64)), mul(t3, v128.load(p, 96))),
  );
  return add(
    left,
    add(add(mul(t4, v128.load(p, 128)), mul(t5, v128.load(p, 160))), mul(t6, v128.load(p, 192))),
  );
}

/** Adds rows `stride` apart, weighted by the taps from `tap` to `endTap` and by `weight`, to the cell at `sum`. */
function gatherUsual(
  sum: usize,
  taps: usize,
  p: usize,
  stride: usize,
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
  let re = f32x4.splat(0);
  let im = re;
  for (; tap < endTap; tap += 4, p += stride) {
    const across = splatAt(tap);
    re = add(re, mul(across, rowSum(p, t0, t1, t2, t3, t4, t5, t6)));
    // A store between the two halves keeps the compiler from loading all fourteen vectors first, and spilling.
    v128.store(sum, re, 32);
    im = add(im, mul(across, rowSum(p + 16, t0, t1, t2, t3, t4, t5, t6)));
  }
  deposit(sum, splatAt(weight), re, im);
}

// @inline
export function deposit(cell: usize, weight: v128, re: v128, im: v128): void {
  v128.store(cell, add(v128.load(cell), mul(weight, re)));
  v128.store(cell, add(v128.load(cell, 16), mul(weight, im)), 16);
}

function gatherAny(sum: usize, taps: usize, grid: Grid, sample: Sample, column: usize, weight: usize): void {
  for (let k: usize = 0; k < grid.z.width; k++) {
    const row = column + wrap(sample.z + k, grid.z.size) * grid.planeBytes;
    const across = mul(splatAt(weight), splatAt(taps + TAPS_Z + k * 4));
    for (let i: usize = 0; i < grid.x.width; i++) {
      const cell = row + wrap(sample.x + i, grid.x.size) * CELL;
      deposit(sum, mul(across, splatAt(taps + i * 4)), v128.load(cell), v128.load(cell, 16));
    }
  }
}

/** An item is a sample. The lanes go to `lanes` arrays of `count` samples. */
export function interpolate(
  start: usize,
  end: usize,
  taps: usize,
  plan: usize,
  cells: usize,
  data: usize,
  lanes: usize,
  count: usize,
): void {
  const grid = changetype<Grid>(plan);
  const o1 = laneOffset(1, lanes, count * 8);
  const o2 = laneOffset(2, lanes, count * 8);
  const o3 = laneOffset(3, lanes, count * 8);
  const sum = taps + AFTER_TAPS;
  const tapsZ = taps + TAPS_Z;
  const plain = grid.x.width == 1 && grid.y.width == 1 && grid.z.width == 1;
  for (let s = start; s < end; s++) {
    const sample = sampleAt(grid, s);
    let cell = cells + sample.z * grid.planeBytes + sample.x * CELL;
    if (plain) cell += sample.y * grid.rowBytes;
    else {
      const usual = isUsual(grid, sample) && sample.z + grid.z.width <= grid.z.size;
      loadTaps(taps, grid, sample);
      setCell(sum, f32x4.splat(0), f32x4.splat(0));
      for (let j: usize = 0; j < grid.y.width; j++) {
        const row = wrap(sample.y + j, grid.y.size) * grid.rowBytes;
        const tapY = taps + TAPS_Y + j * 4;
        if (usual) gatherUsual(sum, taps, cell + row, grid.planeBytes, tapsZ, tapsZ + grid.z.width * 4, tapY);
        else gatherAny(sum, taps, grid, sample, cells + row, tapY);
      }
      cell = sum;
    }
    scatterCell(v128.load(cell), v128.load(cell, 16), data + sample.index * 8, o1, o2, o3);
  }
}
