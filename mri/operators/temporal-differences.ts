// Differences from each image of a series to its neighbours in time, with or without motion.
import { describeShape, indicesOf, type NdArray, SPATIAL_AXES } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import {
  axesBeyond,
  axesWhere,
  itemCount,
  joinShapes,
  type Shape,
  shapeFrom,
  shapeOf,
  spatialSizes,
} from "../data/shape.ts";
import { linksOf, reversed, timeAxesOf } from "../data/time-axes.ts";
import { freeAxis, type Leaf, type LeafKind } from "./expression.ts";
import { adjointPlan, composePlans, stackedPlans } from "./plan.ts";
import { inUsualOrder, nested } from "./reorder.ts";
import { alongAxes } from "./tex.ts";
import { ALONG_AXIS, checkMotion, fieldsAt, movingDifferences, selection } from "./warp.ts";

export const NEIGHBOURS = ["next", "previous", "both"] as const;
type Side = "next" | "previous";

/** Counts the sides in the fields that a leaf carries. */
const SIDE_AXIS = "side";

/** Which neighbours `temporalDifferences` takes, and the deformation fields that point to each of them. */
export interface TemporalOptions {
  neighbours?: (typeof NEIGHBOURS)[number];
  next?: NdArray;
  previous?: NdArray;
  /** The last cardiac phase is followed by the first. */
  cyclic?: boolean;
}

type TemporalDifferences = Leaf<{ sides: Side[]; cyclic: boolean }>;

/**
 * x[t ± 1](r + d(r)) - x[t](r) along `phase` and `frame`, and zero where an image has no such neighbour. Without fields d
 * is 0. With several neighbours or axes the range has a further axis `neighbour`, which starts with the next images.
 */
export function temporalDifferences(like: Shape, options: TemporalOptions = {}): TemporalDifferences {
  const { neighbours = "next", cyclic = true } = options;
  const domain = shapeOf(like);
  const along = timeAxesOf(domain);
  const sides: Side[] = neighbours === "both" ? ["next", "previous"] : [neighbours];
  const fields = sides.flatMap((side) => options[side] ?? []);
  if ((options.next || options.previous) && fields.length < sides.length)
    throw new Error(
      `Following the motion needs the fields to the ${sides.join(" and the ")} image. ` +
        `Wire in the outputs fields as next, and backward as previous.`,
    );
  for (const field of fields) checkMotion(field, domain, along);
  const [first] = fields;
  if (fields.some((field) => describeShape(field) !== describeShape(first)))
    throw new Error(
      "The two sets of deformation fields differ in shape. Take both from one Estimate motion node.",
    );
  return {
    kind: "operator",
    type: "temporal-differences",
    domain,
    range: joinShapes(domain, shapeFrom({ [freeAxis("neighbour", domain)]: sides.length * along.length })),
    axes: first ? [...along, ...SPATIAL_AXES] : along,
    values: first && {
      axes: [SIDE_AXIS, ...first.axes],
      shape: [sides.length, ...first.shape],
      complex: false,
      data: concatenate(fields.map(({ data }) => data)),
    },
    settings: { sides, cyclic },
  };
}

export const TEMPORAL_DIFFERENCES: LeafKind<TemporalDifferences["settings"]> = {
  symbol: ({ axes, values }) =>
    alongAxes(
      values ? "\\nabla^T" : "\\nabla",
      axes.filter((axis) => !isSpatial(axis)),
    ),
  plan(arena, { domain, range, axes, values, settings }) {
    const matrix = spatialSizes(domain);
    const voxels = product(matrix);
    const series = axesWhere(domain, (axis) => !isSpatial(axis));
    const count = itemCount(series);
    const places = indicesOf(series);
    const plans = settings.sides.flatMap((side, index) =>
      axes
        .filter((axis) => !isSpatial(axis))
        .map((axis, along) => {
          const onward = linksOf(series, settings.cyclic, [axis]);
          const links = side === "next" ? onward : onward.map(reversed);
          const starts = links.map(({ from }) => from);
          const fields =
            values &&
            fieldsAt(
              values,
              starts.map((from) => ({ ...places[from], [SIDE_AXIS]: index, [ALONG_AXIS]: along })),
              voxels,
            );
          return composePlans(
            adjointPlan(selection(voxels, count, starts)),
            movingDifferences(arena, matrix, count, links, fields),
          );
        }),
    );
    return inUsualOrder(stackedPlans(plans), domain, nested(axesBeyond(range, domain), domain));
  },
};
