// Σ_c S_cᴴ Fᴴ W F S_c for Cartesian lines that are sampled in full. Along the readout Fᴴ W F is the identity, so each
// position along it is a problem of its own, with transforms along the phase axes only. The four lanes of a cell hold
// four neighbouring positions. An item is such a strip of four.
import { add, CELL, clear, copyCell, gatherCell, laneOffset, mul, scaleCell } from "./lanes";
import { scatterCell, setCell, splatAt, sub } from "./lanes";
import { LinePlan, transformLine } from "./line";

/** Strides are the bytes from one voxel of an image to the next. */
@unmanaged
class Strips {
  positions: usize;
  positionStride: usize;
  /** The first phase axis, along which the rows of a plane run, and the second, which counts them. */
  columns: usize;
  columnStride: usize;
  rows: usize;
  rowStride: usize;
  coils: usize;
  /** The address of a list with a `Strip` for each strip. */
  maps: usize;
}

/** The coil maps of a strip, as cells (coil, row, column), within the box outside of which they are zero. */
@unmanaged
class Strip {
  cells: usize;
  coils: usize;
  firstRow: usize;
  endRow: usize;
  firstColumn: usize;
  endColumn: usize;
}

@unmanaged
class PhaseFilter {
  alongRow: LinePlan;
  alongColumn: LinePlan;
  /** W as floats (column, row), each in its transform's order. */
  weights: usize;
  /** For each column, whether any of its weights is not zero. */
  sampled: usize;
}

const STRIP_BYTES: usize = 24;

// @inline
function squaredSize(cell: usize): v128 {
  return add(mul(v128.load(cell), v128.load(cell)), mul(v128.load(cell, 16), v128.load(cell, 16)));
}

/** Copies a strip of an image into cells (row, column), or back. */
function exchangeStrip(s: Strips, strip: usize, image: usize, cells: usize, toImage: bool): void {
  const lanes = min(4, s.positions - 4 * strip);
  const o1 = laneOffset(1, lanes, s.positionStride);
  const o2 = laneOffset(2, lanes, s.positionStride);
  const o3 = laneOffset(3, lanes, s.positionStride);
  const stride = s.columnStride;
  for (let row: usize = 0; row < s.rows; row++) {
    let p = image + 4 * strip * s.positionStride + row * s.rowStride;
    for (const end = cells + s.columns * CELL; cells < end; cells += CELL, p += stride) {
      if (toImage) scatterCell(v128.load(cells), v128.load(cells, 16), p, o1, o2, o3);
      else gatherCell(cells, p, o1, o2, o3);
    }
  }
}

/** Gives each strip the maps of one coil, and widens its box to hold them. */
export function packStrips(
  start: usize,
  end: usize,
  _scratch: usize,
  strips: usize,
  map: usize,
  coil: usize,
): void {
  const s = changetype<Strips>(strips);
  for (let item = start; item < end; item++) {
    const strip = changetype<Strip>(s.maps + item * STRIP_BYTES);
    let cell = strip.cells + coil * s.rows * s.columns * CELL;
    exchangeStrip(s, item, map, cell, false);
    for (let row: usize = 0; row < s.rows; row++) {
      for (let column: usize = 0; column < s.columns; column++, cell += CELL) {
        if (!v128.any_true(squaredSize(cell))) continue;
        strip.firstRow = min(strip.firstRow, row);
        strip.endRow = max(strip.endRow, row + 1);
        strip.firstColumn = min(strip.firstColumn, column);
        strip.endColumn = max(strip.endColumn, column + 1);
      }
    }
  }
}

/** Leaves in `pivot`, for each lane, the coils' values at the voxel where they are strongest. Returns Σ|S|² there. */
function findPivot(pivot: usize, first: usize, coils: usize, planeBytes: usize): v128 {
  let most = f32x4.splat(0);
  for (let at = first; at < first + planeBytes; at += CELL) {
    let power = f32x4.splat(0);
    for (let c: usize = 0; c < coils; c++) power = add(power, squaredSize(at + c * planeBytes));
    const better = f32x4.gt(power, most);
    if (!v128.any_true(better)) continue;
    most = f32x4.pmax(most, power);
    for (let c: usize = 0; c < coils; c++) {
      const from = at + c * planeBytes;
      const to = pivot + c * CELL;
      setCell(
        to,
        v128.bitselect(v128.load(from), v128.load(to), better),
        v128.bitselect(v128.load(from, 16), v128.load(to, 16), better),
      );
    }
  }
  return most;
}

/** Turns the coils' values v at a voxel into v - 2 u (uᴴ v) / (uᴴ u), where `factor` is 2 / (uᴴ u). */
// @inline
function reflect(at: usize, u: usize, coils: usize, planeBytes: usize, factor: v128): void {
  let re = f32x4.splat(0);
  let im = re;
  for (let p = at, q = u; q < u + coils * CELL; p += planeBytes, q += CELL) {
    re = add(re, add(mul(v128.load(p), v128.load(q)), mul(v128.load(p, 16), v128.load(q, 16))));
    im = add(im, sub(mul(v128.load(p, 16), v128.load(q)), mul(v128.load(p), v128.load(q, 16))));
  }
  re = mul(re, factor);
  im = mul(im, factor);
  for (let p = at, q = u; q < u + coils * CELL; p += planeBytes, q += CELL) {
    const ur = v128.load(q);
    const ui = v128.load(q, 16);
    setCell(
      p,
      sub(v128.load(p), sub(mul(re, ur), mul(im, ui))),
      sub(v128.load(p, 16), add(mul(re, ui), mul(im, ur))),
    );
  }
}

/**
 * Mixes each position's coils by Householder reflections with pivoting, which leave the normal operator as it is. It
 * stops once the coils that remain hold at no voxel more than `loss` times the largest Σ|S|², and those are left out.
 * A loss of 0 keeps all. Each position's largest Σ|S|² goes to `peaks`.
 */
export function compressStrips(
  start: usize,
  end: usize,
  pivot: usize,
  strips: usize,
  loss: f32,
  peaks: usize,
): void {
  const s = changetype<Strips>(strips);
  const planeBytes = s.rows * s.columns * CELL;
  const one = f32x4.splat(1);
  for (let item = start; item < end; item++) {
    const strip = changetype<Strip>(s.maps + item * STRIP_BYTES);
    let limit = f32x4.splat(0);
    let kept: usize = 0;
    for (; kept < s.coils; kept++) {
      const first = strip.cells + kept * planeBytes;
      const left = s.coils - kept;
      clear(pivot, pivot + left * CELL);
      const most = findPivot(pivot, first, left, planeBytes);
      if (kept == 0) {
        v128.store(peaks + item * 16, most);
        limit = mul(most, f32x4.splat(loss));
      }
      if (loss == 0) break;
      const needed = f32x4.gt(most, limit);
      if (!v128.any_true(needed)) break;
      // u = v / ‖v‖ + e₁ v₁ / |v₁| reflects the pivot v onto the first of the coils that are left.
      for (let c: usize = 0; c < left; c++)
        scaleCell(pivot + c * CELL, v128.and(needed, f32x4.div(one, f32x4.sqrt(most))));
      const size = f32x4.sqrt(squaredSize(pivot));
      const usable = f32x4.gt(size, f32x4.splat(1e-9));
      const growth = add(one, f32x4.div(one, size));
      setCell(
        pivot,
        v128.bitselect(mul(growth, v128.load(pivot)), one, usable),
        v128.and(usable, mul(growth, v128.load(pivot, 16))),
      );
      const factor = v128.and(needed, f32x4.div(one, add(one, size)));
      for (let at = first; at < first + planeBytes; at += CELL) reflect(at, pivot, left, planeBytes, factor);
    }
    if (loss > 0) strip.coils = kept;
  }
}

/** Applies W to a plane whose rows from `first` up to `end` have been transformed, and whose others are zero. */
function filterColumns(
  s: Strips,
  f: PhaseFilter,
  plane: usize,
  pitch: usize,
  line: usize,
  first: usize,
  end: usize,
): void {
  const rows = s.rows;
  const zero = f32x4.splat(0);
  for (let column: usize = 0; column < s.columns; column++) {
    const top = plane + column * CELL;
    const weights = f.weights + column * rows * 4;
    if (rows == 1) {
      scaleCell(top, splatAt(weights));
    } else if (load<u32>(f.sampled + column * 4)) {
      clear(line, line + first * CELL);
      for (let row = first; row < end; row++) copyCell(line + row * CELL, top + row * pitch);
      clear(line + end * CELL, line + rows * CELL);
      transformLine(f.alongColumn, line, false);
      for (let row: usize = 0; row < rows; row++) scaleCell(line + row * CELL, splatAt(weights + row * 4));
      transformLine(f.alongColumn, line, true);
      for (let row = first; row < end; row++) copyCell(top + row * pitch, line + row * CELL);
    } else {
      for (let row = first; row < end; row++) setCell(top + row * pitch, zero, zero);
    }
  }
}

/** line = S x, over `bytes` bytes. */
// @inline
function seenByCoil(line: usize, map: usize, x: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += CELL) {
    const mr = v128.load(map + i);
    const mi = v128.load(map + i, 16);
    const re = v128.load(x + i);
    const im = v128.load(x + i, 16);
    setCell(line + i, sub(mul(re, mr), mul(im, mi)), add(mul(re, mi), mul(im, mr)));
  }
}

/** sum += conj(S) line, over `bytes` bytes. */
// @inline
function addCoil(sum: usize, map: usize, line: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += CELL) {
    const mr = v128.load(map + i);
    const mi = v128.load(map + i, 16);
    const re = v128.load(line + i);
    const im = v128.load(line + i, 16);
    setCell(
      sum + i,
      add(v128.load(sum + i), add(mul(re, mr), mul(im, mi))),
      add(v128.load(sum + i, 16), sub(mul(im, mr), mul(re, mi))),
    );
  }
}

/** The scratch holds two planes of `rows` × `columns` cells, one of `rows` × `pitch` bytes, and a column. */
export function normalOfStrips(
  start: usize,
  end: usize,
  x: usize,
  strips: usize,
  filter: usize,
  pitch: usize,
  image: usize,
  out: usize,
): void {
  const s = changetype<Strips>(strips);
  const f = changetype<PhaseFilter>(filter);
  const rowBytes = s.columns * CELL;
  const planeBytes = s.rows * rowBytes;
  const sum = x + planeBytes;
  const plane = sum + planeBytes;
  const line = plane + s.rows * pitch;
  for (let item = start; item < end; item++) {
    const strip = changetype<Strip>(s.maps + item * STRIP_BYTES);
    const left = strip.firstColumn * CELL;
    const right = strip.endColumn * CELL;
    if (strip.coils > 0) exchangeStrip(s, item, image, x, false);
    clear(sum, sum + planeBytes);
    for (let map = strip.cells; map < strip.cells + strip.coils * planeBytes; map += planeBytes) {
      for (let row = strip.firstRow; row < strip.endRow; row++) {
        const cells = plane + row * pitch;
        const at = row * rowBytes + left;
        clear(cells, cells + left);
        seenByCoil(cells + left, map + at, x + at, right - left);
        clear(cells + right, cells + rowBytes);
        transformLine(f.alongRow, cells, false);
      }
      filterColumns(s, f, plane, pitch, line, strip.firstRow, strip.endRow);
      for (let row = strip.firstRow; row < strip.endRow; row++) {
        const cells = plane + row * pitch;
        const at = row * rowBytes + left;
        transformLine(f.alongRow, cells, true);
        addCoil(sum + at, map + at, cells + left, right - left);
      }
    }
    exchangeStrip(s, item, out, sum, true);
  }
}
