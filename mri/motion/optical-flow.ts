// Deformations between pairs of images, from coarse to fine.
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { extent, quantile } from "../data/statistics.ts";
import { withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { FIELD_WIDTH, warpPlan } from "../operators/warp.ts";

/** Axes shorter than this are not halved again. */
const SHORTEST = 16;
const WARPS = 3;
const SWEEPS = 15;
/** The linearised misfit holds only this far, in voxels. Longer steps let the field run away at sharp, bright edges. */
const LONGEST_STEP = 1;

/** Calls `visit` with each voxel of a series and the voxel of the coarser series that holds it. */
function eachVoxel(fine: Matrix, coarse: Matrix, count: number, visit: (at: number, parent: number) => void) {
  const [sx, sy, sz] = perAxis((axis) => Number(coarse[axis] < fine[axis]));
  for (let image = 0, at = 0; image < count; image++)
    for (let z = 0; z < fine[2]; z++)
      for (let y = 0; y < fine[1]; y++) {
        const row = ((image * coarse[2] + (z >> sz)) * coarse[1] + (y >> sy)) * coarse[0];
        for (let x = 0; x < fine[0]; x++) visit(at++, row + (x >> sx));
      }
}

function shrunk(images: Float32Array, fine: Matrix, coarse: Matrix, count: number): Float32Array {
  const [means, members] = [2, 1].map((width) => new Float32Array(width * count * product(coarse)));
  eachVoxel(fine, coarse, count, (at, parent) => {
    means[2 * parent] += (images[2 * at] - means[2 * parent]) / ++members[parent];
  });
  return means;
}

function limitSteps(fields: Float32Array, before: Float32Array): void {
  for (let i = 0; i < before.length; i++)
    fields[i] = Math.max(before[i] - LONGEST_STEP, Math.min(before[i] + LONGEST_STEP, fields[i]));
}

/** What images are divided by for `opticalFlow`. It is near their peak, since in a volume the bright parts can be very few. */
export const brightnessOf = (magnitudes: Float32Array): number =>
  quantile(magnitudes, 0.999) || extent(magnitudes)[1] || 1;

/**
 * For each pair, the field d with moving(r + d(r)) ≈ fixed(r). The images are complex numbers of about unit size,
 * whose real parts count. `stiffness` weights |∇d|² against the squared misfit. On each level the moving
 * image is warped and the field improved `warps` times.
 */
export function opticalFlow(
  fixed: Float32Array,
  moving: Float32Array,
  matrix: Matrix,
  stiffness: number,
  warps = WARPS,
): Float32Array {
  const voxels = product(matrix);
  const count = fixed.length / (2 * voxels);
  const start = new Float32Array(FIELD_WIDTH * count * voxels);
  const coarse = perAxis((axis) => (matrix[axis] < SHORTEST ? matrix[axis] : Math.ceil(matrix[axis] / 2)));
  if (product(coarse) < voxels) {
    const [a, b] = [fixed, moving].map((images) => shrunk(images, matrix, coarse, count));
    const rough = opticalFlow(a, b, coarse, stiffness, warps);
    const zoom = perAxis((axis) => (coarse[axis] < matrix[axis] ? 2 : 1));
    eachVoxel(matrix, coarse, count, (at, parent) => {
      for (let axis = 0; axis < 3; axis++)
        start[FIELD_WIDTH * at + axis] = zoom[axis] * rough[FIELD_WIDTH * parent + axis];
    });
  }
  return withArena((arena) => {
    const [fields, target, source] = [start, fixed, moving].map((values) => arena.vector(values));
    const warped = arena.vector(source.length);
    const { forward } = warpPlan(matrix, fields);
    const job = { items: count, scratchBytes: 16 * voxels };
    for (let round = 0; round < warps; round++) {
      forward(source, warped);
      const before = fields.toArray();
      parallel(
        "relaxFlow",
        job,
        fields.address,
        target.address,
        warped.address,
        ...matrix,
        stiffness,
        SWEEPS,
      );
      limitSteps(fields.values, before);
    }
    return fields.toArray();
  });
}
