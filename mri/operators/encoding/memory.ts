import { sizeOf } from "../../data/array.ts";
import { describeMatrix, product } from "../../data/matrix.ts";
import { formatSize, plural } from "../../data/report.ts";
import { itemCount, MAP_AXIS } from "../../data/shape.ts";
import { DEFAULT_GRIDDING, liesOnGrid } from "../../fourier/grid-plan.ts";
import { CELL, LANES } from "../../fourier/line-plan.ts";
import { LIMIT } from "../../kernels/heap.ts";
import type { Encoding } from "./encoding.ts";
import type { Parts } from "./parts.ts";

/** What a computation holds at the least, beside its plan. */
export interface MemoryNeeds {
  /** Vectors as large as the domain, and as large as the range. */
  images: number;
  samples: number;
  toeplitz: boolean;
}

const ONE_TRANSFORM: MemoryNeeds = { images: 1, samples: 1, toeplitz: false };

/** Refuses, before anything is computed, a part that cannot fit into the kernels' memory. */
export function checkMemory(
  encoding: Encoding,
  { list, domain }: Parts,
  coils: number,
  needs = ONE_TRANSFORM,
): void {
  const { trajectory, maps, gridding = DEFAULT_GRIDDING } = encoding;
  const { matrix } = trajectory;
  const frames = list[0].frames.length;
  const samples = trajectory.points.length / 3 / list.length;
  const coilsAtOnce = maps ? coils : Math.min(coils, LANES);
  function bytes(axesOffGrid: number): number {
    const grid = gridding === "exact" ? 0 : CELL * gridding.oversampling ** axesOffGrid;
    const toeplitz = needs.toeplitz ? 4 * 2 ** axesOffGrid * frames : 0;
    const coilImages = maps
      ? CELL * Math.ceil(coils / LANES) * sizeOf(maps, MAP_AXIS)
      : 8 * (coilsAtOnce - 1);
    const forPlan = product(matrix) * (grid + toeplitz + coilImages) + 28 * samples;
    return forPlan + 8 * needs.images * itemCount(domain) + 8 * needs.samples * coilsAtOnce * samples;
  }
  // Finding the axes that lie on the grid takes a pass over the samples, which small problems are spared.
  if (bytes(3) <= LIMIT) return;
  const needed = bytes([0, 1, 2].filter((axis) => !liesOnGrid(trajectory, axis)).length);
  if (needed <= LIMIT) return;
  throw new Error(
    `A matrix of ${describeMatrix(matrix)} with ${plural(coils, "coil")} needs at least ${formatSize(needed)}, ` +
      `and the kernels can address ${formatSize(LIMIT)}. ` +
      `Reduce the matrix${coils > LANES && maps ? ", or compress the coils" : ""}${frames > 1 ? ", or take fewer frames" : ""}.`,
  );
}
