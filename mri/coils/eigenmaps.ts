// Coil maps as the leading eigenvectors of a matrix M(r) = Σ_l h(l) exp(2πi l·r/n) with few lags l.
import { Rows } from "../linalg/rows.ts";
import { newFloats } from "../data/floats.ts";
import { type Matrix } from "../data/matrix.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import { CELL, LANES, phasors } from "../fourier/line-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { floatsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import { Series } from "./series.ts";

export interface Estimate {
  /** Complex, (set, coil, voxel). */
  maps: Float32Array;
  /** Real, (set, voxel). */
  eigenvalues: Float32Array;
}

/** The h(l) for each pair of coils c ≥ d. */
export class Lags extends Series {
  constructor(
    readonly coils: number,
    reach: Matrix,
  ) {
    super((coils * (coils + 1)) / 2, reach);
  }

  add(c: number, d: number, x: number, y: number, z: number, re: number, im: number): void {
    const at = this.indexOf((c * (c + 1)) / 2 + d, x, y, z);
    this.values[at] += re;
    this.values[at + 1] += im;
  }
}

/** The matrices of so many voxels and pairs exist at a time. */
const PIECE = 2 ** 17;
/** Turns from coil to coil, which make a first guess that is unlike the first set's. */
const TWIST = 0.381966;

/**
 * `coilImages` are the first guess, and the first set takes its phase from them, so that the
 * image keeps little phase of its own. Maps are zero where their eigenvalue is below `crop`.
 */
export function eigenmaps(
  lags: Lags,
  matrix: Matrix,
  coilImages: Series,
  sets: number,
  crop: number,
): Estimate {
  const { coils, count: pairs } = lags;
  const [nx, ny, nz] = matrix;
  const gain = 1 / (extent(magnitudes(coilImages.values))[1] || 1);
  const twists = phasors(sets * coils, (i) => TWIST * Math.floor(i / coils) * (i % coils)).map(
    (part) => gain * part,
  );
  const maps = newFloats(2 * sets * coils * nx * ny * nz);
  const eigenvalues = new Float32Array(sets * nx * ny * nz);
  const height = Math.min(ny, Math.ceil(PIECE / (pairs * nx)));
  withArena((arena) => {
    const [matricesAt, guessesAt] = [lags, coilImages].map((series) => series.onRows(arena, matrix, height));
    const vectors = new Rows(arena, sets * coils, height * nx);
    const room = vectors.pitch / 8;
    const values = arena.zeros(4 * sets * room);
    const twisted = arena.floats(twists);
    const job = {
      items: Math.ceil(nx / LANES),
      grain: Math.ceil(16 / height),
      scratchBytes: (coils * (coils + 3) + 1) * CELL,
    };
    const history = arena.vector((job.items * (2 * coils + 1) * CELL) / 8);
    let piece: number | undefined;
    for (let z = 0; z < nz; z++) {
      history.clear();
      for (let y = 0; y < ny; y += height) {
        const first = (z * ny + y) * nx;
        const count = Math.min(height, ny - y) * nx;
        const matrices = matricesAt(y, z);
        const guesses = guessesAt(y, z);
        piece ??= arena.record("EigenPiece", {
          matrices: matrices.address,
          guesses: guesses.address,
          pitch: matrices.pitch,
          twists: twisted,
          coils,
          sets,
          nx,
          maps: vectors.address,
          values,
          voxels: room,
          history: history.address,
        });
        parallel("eigenmaps", job, piece, count / nx, crop);
        for (let i = 0; i < sets * coils; i++)
          maps.set(vectors.row(i).subarray(0, 2 * count), 2 * (i * nx * ny * nz + first));
        for (let set = 0; set < sets; set++)
          eigenvalues.set(floatsAt(values + 4 * set * room, count), set * nx * ny * nz + first);
      }
    }
  });
  return { maps, eigenvalues };
}
