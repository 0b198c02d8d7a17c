// The non-uniform transforms of fourier/precise as operators, along any axes.
import { describeShape, type NdArray, realValues, sizeOf } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import {
  axesBeyond,
  axesWhere,
  chosenAxes,
  joinShapes,
  SAMPLE_AXIS,
  type Shape,
  shapeFrom,
  shapeOf,
} from "../data/shape.ts";
import { type Transform, windowFor } from "../fourier/precise/gridding.ts";
import {
  nonuniformBothSides,
  nonuniformCosine,
  nonuniformFourier,
  nonuniformSine,
} from "../fourier/precise/transforms.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { type LinearMap, makePlan, type Plan } from "./plan.ts";
import { repeated } from "./reorder.ts";
import { alongAxes } from "./tex.ts";

const TRANSFORMS = { fourier: nonuniformFourier, cosine: nonuniformCosine, sine: nonuniformSine };
export type NonuniformKind = keyof typeof TRANSFORMS;

interface Settings {
  kind: NonuniformKind;
  tolerance: number;
  points: Float32Array;
  /** Of the numbers that it takes, where those lie on no grid either. */
  positions?: Float32Array;
  dimensions: number;
}

/** Works in float64, and rounds its results to float32. */
export function planOfTransform({ domain, range, forward, adjoint }: Transform): Plan {
  const rounded =
    (map: Transform["forward"]): LinearMap =>
    (input, out) =>
      out.values.set(map(input.values));
  return makePlan({ domain, range, forward: rounded(forward), adjoint: rounded(adjoint) });
}

/** A list of points has their coordinates along its last axis, unless each has only one. */
function coordinatesOf(list: NdArray, dimensions: number, what: string): Float32Array {
  const values = realValues(list);
  if (values && values.every(Number.isFinite) && (dimensions === 1 || list.shape.at(-1) === dimensions))
    return values;
  throw new Error(
    `The ${what} have ${describeShape(list)}, but the transform has ${dimensions} dimensions. ` +
      `Give real, finite numbers, with the ${dimensions} coordinates of each point along the last axis.`,
  );
}

/**
 * The non-uniform Fourier, cosine or sine transform along any `axes` of `like`, to the axis `sample`. `points` has a
 * coordinate for each of those axes, the fastest first: in cycles per field of view, or for cosines and sines from 0 to ½.
 */
export function nonuniform(
  like: Shape,
  points: NdArray,
  {
    kind = "fourier",
    axes = "space",
    tolerance = 1e-5,
  }: { kind?: NonuniformKind; axes?: string | string[]; tolerance?: number } = {},
): Leaf<Settings> {
  windowFor(tolerance);
  const along = chosenAxes(axes, shapeOf(like), "The non-uniform transform");
  const values = coordinatesOf(points, along.length, "points");
  const settings = { kind, tolerance, points: values, dimensions: along.length };
  const domain = axesWhere(shapeOf(like), (axis) => along.includes(axis));
  // Spatial axes that are not transformed must be in the operator's shapes, as it repeats itself along no such axis.
  const kept = axesWhere(shapeOf(like), (axis) => !along.includes(axis) && isSpatial(axis));
  const samples = shapeFrom({ [SAMPLE_AXIS]: values.length / along.length });
  return {
    kind: "operator",
    type: "nonuniform",
    domain: joinShapes(kept, domain),
    range: joinShapes(kept, samples),
    axes: [...along, SAMPLE_AXIS],
    settings,
  };
}

/** Σ_m x_m exp(-2πi k_j · r_m), from numbers along x at any `positions` r to the axis `sample` of any `points` k. */
export function nonuniformFromPoints(
  positions: NdArray,
  points: NdArray,
  { tolerance = 1e-5 } = {},
): Leaf<Settings> {
  windowFor(tolerance);
  const dimensions = shapeOf(points).axes.length > 1 ? (points.shape.at(-1) ?? 1) : 1;
  const from = coordinatesOf(positions, dimensions, "positions");
  const to = coordinatesOf(points, dimensions, "points");
  return {
    kind: "operator",
    type: "nonuniform",
    domain: shapeFrom({ x: from.length / dimensions }),
    range: shapeFrom({ [SAMPLE_AXIS]: to.length / dimensions }),
    axes: ["x", SAMPLE_AXIS],
    settings: { kind: "fourier", tolerance, points: to, positions: from, dimensions },
  };
}

export const NONUNIFORM: LeafKind<Settings> = {
  symbol: ({ axes, settings }) =>
    alongAxes({ fourier: "F", cosine: "C", sine: "S" }[settings.kind], axes.slice(0, -1)),
  plan(_, { domain, range, axes, settings: { kind, tolerance, points, positions, dimensions } }) {
    const own = axesWhere(domain, (axis) => axes.includes(axis));
    const transform = positions
      ? nonuniformBothSides(dimensions, positions, points, tolerance)
      : TRANSFORMS[kind](own.shape.toReversed(), points, tolerance);
    const samples = shapeFrom({ [SAMPLE_AXIS]: sizeOf(range, SAMPLE_AXIS) });
    return repeated(planOfTransform(transform), own, samples, axesBeyond(domain, own));
  },
};
