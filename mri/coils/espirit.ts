// ESPIRiT (Uecker et al., 2014): patches of calibration data span a subspace, and at each voxel the coils'
// sensitivities are the vector whose own patch lies in it.
import { eigenAt } from "../linalg/eigen.ts";
import { adjointMatrix, mixRows } from "../linalg/rows.ts";
import { matrixOf, type NdArray, sizeOf } from "../data/array.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { sumOfSquares } from "../data/statistics.ts";
import { CELL, LANES } from "../fourier/line-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { Lags } from "./eigenmaps.ts";

/** The eigenproblem has coils × kernel cells unknowns, and its time grows with their square. */
const MOST_UNKNOWNS = 2400;
const NARROWEST = 3;

/** The widest kernel, up to `width`, that the block supports; nothing if it is too small for any. */
export function kernelFor(block: NdArray, matrix: Matrix, width: number): Matrix | undefined {
  const sizes = matrixOf(block);
  for (let side = width; side >= Math.min(width, NARROWEST); side--) {
    const kernel = perAxis((axis) => (matrix[axis] === 1 ? 1 : Math.min(side, sizes[axis] >> 1)));
    if (matrix.some((size, axis) => size > 1 && kernel[axis] < Math.min(width, NARROWEST, size >> 1)))
      return undefined;
    if (sizeOf(block, "coil") * product(kernel) <= MOST_UNKNOWNS) return kernel;
  }
}

/** The eigenvectors of Σ p pᴴ over all patches p of the block, as far as their eigenvalues lie above the floor. */
function signalSpace(block: NdArray, kernel: Matrix, floor: number): Float32Array {
  const coils = sizeOf(block, "coil");
  const [nx, ny, nz] = matrixOf(block);
  const [kx, ky, kz] = kernel;
  const unknowns = coils * product(kernel);
  const energy = sumOfSquares(block.data);
  return withArena((arena) => {
    const given = arena.vector(block.data).scale(energy > 0 ? energy ** -0.5 : 0).address;
    const cells = arena.zeros(Math.ceil(coils / LANES) * nx * ny * nz * CELL);
    for (let first = 0; first < coils; first += LANES) {
      const offset = 8 * first * nx * ny * nz;
      parallel(
        "packMaps",
        { items: nx * ny * nz, grain: 8192 },
        cells + offset,
        given + offset,
        Math.min(LANES, coils - first),
        nx * ny * nz,
      );
    }
    const sums = arena.zeros(16 * unknowns ** 2);
    const job = {
      items: coils * product(kernel.map((size) => 2 * size - 1)),
      grain: 64,
      scratchBytes: CELL * (nx + kx * (ny + ky * (nz + kz))),
    };
    parallel(
      "patchProducts",
      job,
      arena.record("Patches", { nx, ny, nz, kx, ky, kz, coils, block: given, cells }),
      sums,
    );
    parallel("mirrorHalf", { items: unknowns, grain: 256 }, sums, unknowns);
    return eigenAt(arena, sums, unknowns, floor).vectors;
  });
}

/** `floor` is the least squared singular value that counts as signal, as a share of the largest. */
export function espiritLags(block: NdArray, kernel: Matrix, floor: number): Lags {
  const coils = sizeOf(block, "coil");
  const cells = product(kernel);
  const vectors = signalSpace(block, kernel, floor);
  // The conjugate of the projector onto the subspace.
  const projector = mixRows(adjointMatrix(vectors, coils * cells), vectors, coils * cells);
  const lags = new Lags(
    coils,
    perAxis((axis) => kernel[axis] - 1),
  );
  const origin = lags.indexOf(0, 0, 0, 0);
  // The place of the lag i - j is that of i less that of j.
  const places = Int32Array.from({ length: cells }, (_, i) => {
    const [x, y, z] = perAxis((axis) => Math.floor(i / product(kernel.slice(0, axis))) % kernel[axis]);
    return lags.indexOf(0, x, y, z) - origin;
  });
  for (let c = 0; c < coils; c++) {
    for (let d = 0; d <= c; d++) {
      const block = projector.subarray(2 * (c * cells * coils * cells + d * cells));
      addBlock(lags.values, lags.indexOf((c * (c + 1)) / 2 + d, 0, 0, 0), places, block, coils * cells);
    }
  }
  return lags;
}

/** Adds the conjugate of each entry (i, j) of a block of the projector, over the number of cells, to its lag. */
function addBlock(
  values: Float32Array,
  origin: number,
  places: Int32Array,
  block: Float32Array,
  pitch: number,
): void {
  const cells = places.length;
  const share = 1 / cells;
  for (let i = 0; i < cells; i++) {
    for (let j = 0, from = 2 * i * pitch; j < cells; j++, from += 2) {
      const to = origin + places[i] - places[j];
      values[to] += share * block[from];
      values[to + 1] -= share * block[from + 1];
    }
  }
}
