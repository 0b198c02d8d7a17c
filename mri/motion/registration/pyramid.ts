// A volume at several resolutions, for registration from coarse to fine.
import { eachVoxel } from "../../analysis/images/volumes.ts";
import { filterAll, gaussianTaps } from "../../data/filter.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";
import { type Affine, chained, fromIndices, scaling } from "../../linalg/affine.ts";

/** Axes shorter than this are not halved again. */
const SHORTEST = 32;
/** In voxels. It keeps noise and the error of interpolation from drawing the result towards whole voxels. */
const SMOOTHING = 1;

export interface Level {
  values: Float32Array;
  matrix: Matrix;
  /** From its indices to lengths, counted from the voxel ⌊n/2⌋ of the finest level. */
  toLengths: Affine;
}

const spacingOf = ({ toLengths }: Level) => perAxis((axis) => toLengths.linear[axis][axis]);

export const finestSpacing = (level: Level): number =>
  Math.min(...spacingOf(level).filter((_, axis) => level.matrix[axis] > 1));

/** By the same length along each axis, so that a turn does not change the blur. */
function smoothed(level: Level): Level {
  const taps = (axis: number) => gaussianTaps((SMOOTHING * finestSpacing(level)) / spacingOf(level)[axis]);
  return { ...level, values: filterAll(level.values, level.matrix, 1, taps) };
}

/** The smoothed levels, coarsest first. Each has every second voxel of the next, along its finer axes. */
export function pyramidOf(values: Float32Array, matrix: Matrix, spacing: Matrix): Level[] {
  const levels = [smoothed({ values, matrix, toLengths: fromIndices(matrix, spacing) })];
  for (;;) {
    const [fine] = levels;
    const steps = perAxis((axis) =>
      fine.matrix[axis] >= SHORTEST && spacingOf(fine)[axis] < 1.5 * finestSpacing(fine) ? 2 : 1,
    );
    if (product(steps) === 1) return levels;
    const [nx, ny] = fine.matrix;
    const coarse = perAxis((axis) => Math.ceil(fine.matrix[axis] / steps[axis]));
    const kept = new Float32Array(product(coarse));
    eachVoxel(
      coarse,
      (at, x, y, z) => (kept[at] = fine.values[steps[0] * x + nx * (steps[1] * y + ny * steps[2] * z)]),
    );
    const toLengths = chained(fine.toLengths, { linear: scaling(steps), shift: [0, 0, 0] });
    levels.unshift(smoothed({ values: kept, matrix: coarse, toLengths }));
  }
}
