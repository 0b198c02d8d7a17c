// Non-local means (Buades, Coll and Morel, 2005): each voxel becomes a mean of the voxels nearby whose patches resemble its own.
import { boxTaps, filterAll } from "../../data/filter.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";

const PATCH = boxTaps(3);
/** How far it looks, in a line or a plane and in a volume. */
const REACH = 3;
const REACH_IN_VOLUME = 1;

/** One of each pair of opposite offsets. */
function offsetsWithin(matrix: Matrix): Matrix[] {
  const reach = perAxis((axis) => Math.min(matrix[axis] - 1, matrix.includes(1) ? REACH : REACH_IN_VOLUME));
  const offsets: Matrix[] = [];
  for (let z = -reach[2]; z <= reach[2]; z++)
    for (let y = -reach[1]; y <= reach[1]; y++)
      for (let x = -reach[0]; x <= reach[0]; x++) offsets.push([x, y, z]);
  return offsets.slice((offsets.length + 1) / 2);
}

/** The runs of voxels, as [first, end), that have a neighbour at this offset. */
function runsWith([dx, dy, dz]: Matrix, [nx, ny, nz]: Matrix): [number, number][] {
  const runs: [number, number][] = [];
  for (let z = Math.max(0, -dz); z < nz - Math.max(0, dz); z++)
    for (let y = Math.max(0, -dy); y < ny - Math.max(0, dy); y++)
      runs.push([(z * ny + y) * nx + Math.max(0, -dx), (z * ny + y + 1) * nx - Math.max(0, dx)]);
  return runs;
}

/**
 * Removes noise of standard deviation `sigma` from one complex image. A pair of voxels has the weight
 * exp(-d / (2σ²)), where d is the mean of |difference|² over their patches, which for pure noise is 2σ².
 */
export function nonLocalMeans(values: Float32Array, matrix: Matrix, sigma: number): Float32Array {
  const voxels = product(matrix);
  const sums = values.slice();
  const totals = new Float32Array(voxels).fill(1);
  const squares = new Float32Array(voxels);
  const rate = 1 / (2 * sigma ** 2);
  for (const offset of sigma > 0 ? offsetsWithin(matrix) : []) {
    const step = offset[0] + matrix[0] * (offset[1] + matrix[1] * offset[2]);
    const runs = runsWith(offset, matrix);
    squares.fill(0);
    for (const [first, end] of runs)
      for (let i = first, j = first + step; i < end; i++, j++)
        squares[i] = (values[2 * i] - values[2 * j]) ** 2 + (values[2 * i + 1] - values[2 * j + 1]) ** 2;
    const distances = filterAll(squares, matrix, 1, () => PATCH);
    for (const [first, end] of runs) {
      for (let i = first, j = first + step; i < end; i++, j++) {
        const weight = Math.exp(-rate * distances[i]);
        totals[i] += weight;
        totals[j] += weight;
        sums[2 * i] += weight * values[2 * j];
        sums[2 * i + 1] += weight * values[2 * j + 1];
        sums[2 * j] += weight * values[2 * i];
        sums[2 * j + 1] += weight * values[2 * i + 1];
      }
    }
  }
  for (let i = 0; i < sums.length; i++) sums[i] /= totals[i >> 1];
  return sums;
}
