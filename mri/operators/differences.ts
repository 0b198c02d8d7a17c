import { SPATIAL_AXES } from "../data/array.ts";
import type { Geometry } from "../data/image.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import {
  axesBeyond,
  chosenAxes,
  joinShapes,
  type Shape,
  shapeFrom,
  shapeOf,
  spatialSizes,
} from "../data/shape.ts";
import { parallel } from "../kernels/parallel.ts";
import { freeAxis, type Leaf, type LeafKind } from "./expression.ts";
import { makePlan, type Plan } from "./plan.ts";
import { inUsualOrder, nested } from "./reorder.ts";
import { alongAxes } from "./tex.ts";

/** An image's voxels. Without a spacing they are cubes. */
export interface Grid {
  matrix: Matrix;
  spacing?: Matrix;
}

/** Differences count per unit length, with the finest spacing as the unit. */
export function differenceWeights({ matrix, spacing }: Grid): Matrix {
  const usable = spacing?.every((step, axis) => matrix[axis] === 1 || step > 0);
  if (!spacing || !usable) return [1, 1, 1];
  const finest = Math.min(...spacing.filter((_, axis) => matrix[axis] > 1));
  return perAxis((axis) => (matrix[axis] > 1 ? finest / spacing[axis] : 1));
}

/** What the differences along an axis are multiplied by: `differenceWeights` in space, and 1 along any other. */
export function axisWeight(shape: Shape, axis: string, spacing?: Matrix): number {
  return differenceWeights({ matrix: spatialSizes(shape), spacing })[SPATIAL_AXES.indexOf(axis)] ?? 1;
}

/**
 * Forward differences, zero at each axis's end, along the axes that are longer than 1 and have a weight. `sizes`
 * has the fastest axis first. The components follow one another.
 */
export function differencesPlan(sizes: readonly number[], weights: readonly number[]): Plan {
  const domain = product(sizes);
  const axes = [...sizes.keys()].filter((axis) => sizes[axis] > 1 && weights[axis] > 0);
  const job = { items: domain, grain: 8192 };
  const along = (axis: number) => [product(sizes.slice(0, axis)), sizes[axis], weights[axis]] as const;
  return makePlan({
    domain,
    range: axes.length * domain,
    forward: (image, out) =>
      axes.forEach((axis, i) =>
        parallel("difference", job, out.address + 8 * i * domain, image.address, ...along(axis), false),
      ),
    adjoint(field, out) {
      out.clear();
      axes.forEach((axis, i) =>
        parallel("difference", job, out.address, field.address + 8 * i * domain, ...along(axis), true),
      );
    },
  });
}

/**
 * A plan of the forward differences of `images` images, per unit of the finest spacing. Its range is
 * (direction, image, z, y, x), with x as the first direction.
 */
export const gradient = (grid: Grid, images = 1): Plan =>
  differencesPlan([...grid.matrix, images], differenceWeights(grid));

type Differences = Leaf<{ spacing?: Matrix }>;

/**
 * x[i + 1] - x[i] along each of the `axes`, and zero at their ends. Along several, the range has a further axis
 * `direction`, which starts with the fastest. Given an image with a geometry, spatial differences count per unit of
 * its finest spacing.
 */
export function differences(
  like: Shape & { geometry?: Geometry },
  axes: string | string[] = "space",
): Differences {
  const domain = shapeOf(like);
  const along = chosenAxes(axes, domain, "The operator of differences");
  const range = joinShapes(domain, shapeFrom({ [freeAxis("direction", domain)]: along.length }));
  return {
    kind: "operator",
    type: "differences",
    domain,
    range,
    axes: along,
    settings: { spacing: like.geometry?.spacing },
  };
}

export const DIFFERENCES: LeafKind<Differences["settings"]> = {
  symbol: ({ axes }) => alongAxes("\\nabla", axes),
  plan(_, { domain, range, axes, settings }) {
    const weights = domain.axes.map((axis) =>
      axes.includes(axis) ? axisWeight(domain, axis, settings.spacing) : 0,
    );
    const plan = differencesPlan(domain.shape.toReversed(), weights.toReversed());
    return inUsualOrder(plan, domain, nested(axesBeyond(range, domain), domain));
  },
};
