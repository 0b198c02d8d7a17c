// The leading eigenvectors of a small Hermitian matrix at each voxel, by power iteration, four voxels a cell.
import {
  add,
  CELL,
  gatherCell,
  laneOffset,
  mul,
  scaleCell,
  scatterCell,
  setCell,
  sub,
  timesIm,
  timesRe,
} from "./lanes";

const MAX_STEPS = 30;
const SETTLED: f32 = 1e-8;
/** Where the maps are cropped only the eigenvalue counts, whose error is the square of the vector's. */
const SETTLED_IF_CROPPED: f32 = 1e-3;
const CROP_MARGIN: f32 = 0.85;
const TRUSTED: f32 = 0.5;

/** Leaves Σ a conj(b) in the cell at `sum`. */
function inner(sum: usize, a: usize, b: usize, bytes: usize): void {
  let re = f32x4.splat(0);
  let im = re;
  for (let i: usize = 0; i < bytes; i += CELL) {
    const ar = v128.load(a + i);
    const ai = v128.load(a + i, 16);
    const br = v128.load(b + i);
    const bi = v128.load(b + i, 16);
    re = add(re, add(mul(ar, br), mul(ai, bi)));
    im = add(im, sub(mul(ai, br), mul(ar, bi)));
  }
  setCell(sum, re, im);
}

// @inline
function reciprocalRoot(square: v128): v128 {
  return f32x4.div(f32x4.splat(1), f32x4.sqrt(add(square, f32x4.splat(1e-36))));
}

/** Improves the unit vector v, and returns its eigenvalue. */
function iterate(matrix: usize, v: usize, next: usize, sum: usize, bytes: usize, crop: f32): v128 {
  let value = f32x4.splat(0);
  for (let step = 0; step < MAX_STEPS; step++) {
    // Row c holds the conjugates of the matrix's row c.
    for (let c: usize = 0, row = matrix; c < bytes; c += CELL, row += bytes) inner(next + c, v, row, bytes);
    inner(sum, next, next, bytes);
    value = f32x4.sqrt(v128.load(sum));
    const factor = reciprocalRoot(v128.load(sum));
    let change = f32x4.splat(0);
    for (let c: usize = 0; c < bytes; c += 16) {
      const part = mul(factor, v128.load(next + c));
      const moved = sub(part, v128.load(v + c));
      change = add(change, mul(moved, moved));
      v128.store(v + c, part);
    }
    const cropped = f32x4.lt(value, f32x4.splat(step < 2 ? 0 : CROP_MARGIN * crop));
    const settled = v128.bitselect(f32x4.splat(SETTLED_IF_CROPPED), f32x4.splat(SETTLED), cropped);
    if (!v128.any_true(f32x4.gt(change, settled))) break;
  }
  return value;
}

function deflate(matrix: usize, v: usize, value: v128, bytes: usize): void {
  for (let c: usize = 0, p = matrix; c < bytes; c += CELL) {
    const re = mul(value, v128.load(v + c));
    const im = mul(value, v128.load(v + c, 16));
    for (let d = v; d < v + bytes; d += CELL, p += CELL) {
      const dr = v128.load(d);
      const di = v128.load(d, 16);
      setCell(
        p,
        sub(v128.load(p), add(mul(dr, re), mul(di, im))),
        sub(v128.load(p, 16), sub(mul(di, re), mul(dr, im))),
      );
    }
  }
}

function normalise(v: usize, sum: usize, bytes: usize): void {
  inner(sum, v, v, bytes);
  const factor = reciprocalRoot(v128.load(sum));
  for (let c: usize = 0; c < bytes; c += CELL) scaleCell(v + c, factor);
}

/**
 * Starts v where the vectors of the last two rows point to, in the lanes in which the last one had a high eigenvalue.
 * Elsewhere the leading vector may change abruptly, so they start from the guess.
 */
function extrapolate(v: usize, guess: usize, last: usize, trusted: v128, bytes: usize): void {
  for (let c: usize = 0; c < bytes; c += 16) {
    const ahead = sub(add(v128.load(last + c), v128.load(last + c)), v128.load(last + bytes + c));
    v128.store(v + c, v128.bitselect(ahead, v128.load(guess + c), trusted));
  }
}

/** Keeps v as the last row's vector. In the lanes that had none before, it also stands for the row before that. */
function remember(v: usize, last: usize, trusted: v128, bytes: usize): void {
  for (let c: usize = 0; c < bytes; c += 16) {
    v128.store(last + bytes + c, v128.bitselect(v128.load(last + c), v128.load(v + c), trusted));
    v128.store(last + c, v128.load(v + c));
  }
}

/** Written by mri/coils/eigenmaps.ts. */
@unmanaged
class EigenPiece {
  /** For each of the image's `rows`, `pitch` apart: a row for each pair of coils c ≥ d, or for each coil. */
  matrices: usize;
  guesses: usize;
  pitch: usize;
  /** Complex factors of the guesses, (set, coil). */
  twists: usize;
  coils: usize;
  sets: usize;
  nx: usize;
  /** The eigenvectors, (set, coil, voxel), and the real eigenvalues, (set, voxel), with room for so many voxels. */
  maps: usize;
  values: usize;
  voxels: usize;
  /** For each item: the first set's vectors of the last two rows, and a cell that says in which lanes they count. */
  history: usize;
}

/** An item is four columns, which are followed down the rows. The eigenvectors take the phases of the guesses. */
export function eigenmaps(
  start: usize,
  end: usize,
  matrix: usize,
  piece: usize,
  rows: usize,
  crop: f32,
): void {
  const e = changetype<EigenPiece>(piece);
  const coils = e.coils;
  const pitch = e.pitch;
  const bytes = coils * CELL;
  const v = matrix + coils * bytes;
  const next = v + bytes;
  const guess = next + bytes;
  const sum = guess + bytes;
  for (let item = start; item < end; item++) {
    const x = item * 4;
    const lanes = min(4, e.nx - x);
    const o1 = laneOffset(1, lanes, 8);
    const o2 = laneOffset(2, lanes, 8);
    const o3 = laneOffset(3, lanes, 8);
    const last = e.history + item * (2 * bytes + CELL);
    for (let row: usize = 0; row < rows; row++) {
      let pair = e.matrices + row * ((coils * (coils + 1)) / 2) * pitch + x * 8;
      for (let c: usize = 0; c < coils; c++) {
        for (let d: usize = 0; d <= c; d++, pair += pitch) {
          const mirror = matrix + d * bytes + c * CELL;
          gatherCell(mirror, pair, o1, o2, o3);
          setCell(matrix + c * bytes + d * CELL, v128.load(mirror), f32x4.neg(v128.load(mirror, 16)));
        }
      }
      for (let set: usize = 0; set < e.sets; set++) {
        for (let c: usize = 0; c < coils; c++) {
          gatherCell(sum, e.guesses + (row * coils + c) * pitch + x * 8, o1, o2, o3);
          const re = v128.load(sum);
          const im = v128.load(sum, 16);
          const twist = e.twists + (set * coils + c) * 8;
          setCell(guess + c * CELL, timesRe(re, im, twist), timesIm(re, im, twist));
        }
        normalise(guess, sum, bytes);
        const trusted = e.sets == 1 ? v128.load(last + 2 * bytes) : f32x4.splat(0);
        extrapolate(v, guess, last, trusted, bytes);
        normalise(v, sum, bytes);
        const value = iterate(matrix, v, next, sum, bytes, crop);
        remember(v, last, trusted, bytes);
        v128.store(last + 2 * bytes, f32x4.gt(value, f32x4.splat(TRUSTED)));
        if (set + 1 < e.sets) deflate(matrix, v, value, bytes);

        inner(sum, guess, v, bytes);
        const size = reciprocalRoot(
          add(mul(v128.load(sum), v128.load(sum)), mul(v128.load(sum, 16), v128.load(sum, 16))),
        );
        const kept = v128.and(size, f32x4.ge(value, f32x4.splat(crop)));
        const cos = mul(kept, v128.load(sum));
        const sin = mul(kept, v128.load(sum, 16));
        let to = e.maps + (set * coils * e.voxels + row * e.nx + x) * 8;
        for (let p = v; p < v + bytes; p += CELL, to += e.voxels * 8) {
          const re = v128.load(p);
          const im = v128.load(p, 16);
          scatterCell(sub(mul(re, cos), mul(im, sin)), add(mul(re, sin), mul(im, cos)), to, o1, o2, o3);
        }
        v128.store(sum, value);
        for (let lane: usize = 0; lane < lanes; lane++)
          store<f32>(e.values + (set * e.voxels + row * e.nx + x + lane) * 4, load<f32>(sum + lane * 4));
      }
    }
  }
}
