// Gridding of one real number a sample, for Pipe-Menon weights. The lanes are the eight taps along x; rows
// carry eight more floats that mirror their start, so that no row has to wrap.
import { Grid, loadTaps, planeStart, sampleAt, TAPS_Y, TAPS_Z, wrap } from "./grid";
import { add, clear, mul, setCell, splatAt } from "./lanes";

/** An item is a plane, as in spread. */
export function spreadWeights(
  start: usize,
  end: usize,
  taps: usize,
  plan: usize,
  field: usize,
  rowBytes: usize,
  weights: usize,
): void {
  const grid = changetype<Grid>(plan);
  const width = grid.z.width;
  const size = grid.z.size;
  const planeBytes = rowBytes * grid.y.size;
  clear(field + start * planeBytes, field + end * planeBytes);
  for (let z = start + size + 1 - width; z < end + size; z++) {
    const first = max(z, start + size);
    const last = min(z + width, end + size);
    for (let s = planeStart(grid, z, 0), stop = planeStart(grid, z, 1); s < stop; s++) {
      const sample = sampleAt(grid, s);
      loadTaps(taps, grid, sample);
      const weight = splatAt(weights + sample.index * 4);
      const low = mul(weight, v128.load(taps));
      const high = mul(weight, v128.load(taps, 16));
      for (let j: usize = 0; j < grid.y.width; j++) {
        const column = field + wrap(sample.y + j, grid.y.size) * rowBytes + sample.x * 4;
        for (let k = first; k < last; k++) {
          const p = column + (k - size) * planeBytes;
          const t = mul(splatAt(taps + TAPS_Y + j * 4), splatAt(taps + TAPS_Z + (k - z) * 4));
          setCell(p, add(v128.load(p), mul(t, low)), add(v128.load(p, 16), mul(t, high)));
        }
      }
    }
  }
  for (let row = field + start * planeBytes; row < field + end * planeBytes; row += rowBytes) {
    for (let p = row; p < row + (grid.x.width - 1) * 4; p += 4) {
      const sum = load<f32>(p) + load<f32>(p + grid.x.size * 4);
      store<f32>(p, sum);
      store<f32>(p + grid.x.size * 4, sum);
    }
  }
}

/** An item is a sample: its weight is divided by the density that the field shows there. */
export function divideByDensity(
  start: usize,
  end: usize,
  taps: usize,
  plan: usize,
  field: usize,
  rowBytes: usize,
  weights: usize,
): void {
  const grid = changetype<Grid>(plan);
  const planeBytes = rowBytes * grid.y.size;
  for (let s = start; s < end; s++) {
    const sample = sampleAt(grid, s);
    loadTaps(taps, grid, sample);
    let low = f32x4.splat(0);
    let high = low;
    for (let j: usize = 0; j < grid.y.width; j++) {
      const column = field + wrap(sample.y + j, grid.y.size) * rowBytes + sample.x * 4;
      for (let k: usize = 0; k < grid.z.width; k++) {
        const p = column + wrap(sample.z + k, grid.z.size) * planeBytes;
        const t = mul(splatAt(taps + TAPS_Y + j * 4), splatAt(taps + TAPS_Z + k * 4));
        low = add(low, mul(t, v128.load(p)));
        high = add(high, mul(t, v128.load(p, 16)));
      }
    }
    const sum = add(mul(low, v128.load(taps)), mul(high, v128.load(taps, 16)));
    const density =
      f32x4.extract_lane(sum, 0) +
      f32x4.extract_lane(sum, 1) +
      f32x4.extract_lane(sum, 2) +
      f32x4.extract_lane(sum, 3);
    const p = weights + sample.index * 4;
    store<f32>(p, load<f32>(p) / density);
  }
}
