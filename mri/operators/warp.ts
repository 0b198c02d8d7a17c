import { describeShape, type NdArray, sizeOf, SPATIAL_AXES, arrange } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Matrix, product } from "../data/matrix.ts";
import {
  axesWhere,
  COEFFICIENT_AXIS,
  itemCount,
  MAP_AXIS,
  type Shape,
  shapeOf,
  spatialSizes,
} from "../data/shape.ts";
import { type Link, timeAxesOf } from "../data/time-axes.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { valuesOf } from "./diagonal.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { composePlans, makePlan, type Plan, scaledPlan, sumOfPlans } from "./plan.ts";

/** Counts dx, dy and dz in an image of deformation fields. */
export const COMPONENT_AXIS = "component";

/** A series with cardiac phases and frames has a field along each, and this axis counts the two. */
export const ALONG_AXIS = "along";

/** Floats for each voxel of a field: dx, dy and dz in voxels, and a zero. */
export const FIELD_WIDTH = 4;

/** Takes each of a series of images to x(r + d(r)), with a field d of its own, by cubic interpolation. */
export function warpPlan(matrix: Matrix, fields: Vector): Plan {
  const size = (2 * fields.length) / FIELD_WIDTH;
  const job = { items: size / product(matrix), scratchBytes: 96 };
  return makePlan({
    domain: size,
    range: size,
    forward: (images, out) =>
      parallel("warpImages", job, out.address, images.address, fields.address, ...matrix, false),
    adjoint(warped, out) {
      out.clear();
      parallel("warpImages", job, warped.address, out.address, fields.address, ...matrix, true);
    },
  });
}

/** Throws unless the deformation fields belong to an image of this shape and to differences along these axes. */
export function checkMotion(fields: NdArray, shape: Shape, along: string[]): void {
  if (fields.complex || !fields.axes.includes(COMPONENT_AXIS))
    throw new Error(
      "The image that is wired to the input motion is not a deformation field. Wire in the fields of an Estimate motion node.",
    );
  const shared = (axis: string) => axis === MAP_AXIS || axis === COEFFICIENT_AXIS;
  const named = [...shape.axes, ...fields.axes].filter(
    (axis) => axis !== COMPONENT_AXIS && axis !== ALONG_AXIS,
  );
  const time = timeAxesOf(shape);
  if (
    !named.every((axis) => shared(axis) || sizeOf(fields, axis) === sizeOf(shape, axis)) ||
    sizeOf(fields, ALONG_AXIS) !== time.length
  )
    throw new Error(
      `The deformation fields have ${describeShape(fields)}, but the series has ${describeShape(shape)}. ` +
        "Estimate them from images of the same bins.",
    );
  if (!along.every((axis) => time.includes(axis)))
    throw new Error(
      `The deformation fields run along ${time.join(" and ")}, but TV along ${along.join(" and ")}. Set axes to time.`,
    );
}

/** The fields at these places, as the kernels take them. */
export function fieldsAt(fields: NdArray, places: Record<string, number>[], voxels: number): Float32Array {
  const out = newFloats(FIELD_WIDTH * places.length * voxels);
  places.forEach((at, i) => {
    const { data } = arrange(fields, [COMPONENT_AXIS, ...SPATIAL_AXES.toReversed()], at);
    for (let component = 0; component < Math.min(3, sizeOf(fields, COMPONENT_AXIS)); component++)
      for (let voxel = 0; voxel < voxels; voxel++)
        out[FIELD_WIDTH * (i * voxels + voxel) + component] = data[component * voxels + voxel];
  });
  return out;
}

/** The chosen images of a series of `count`, one after the other. */
export function selection(voxels: number, count: number, chosen: number[]): Plan {
  const image = (series: Vector, index: number) => series.part(index * voxels, voxels);
  return makePlan({
    domain: count * voxels,
    range: chosen.length * voxels,
    forward: (series, out) => chosen.forEach((index, i) => image(out, i).copy(image(series, index))),
    adjoint(parts, out) {
      out.clear();
      chosen.forEach((index, i) => image(out, index).add(image(parts, i)));
    },
  });
}

/** x[to](r + d(r)) - x[from](r) for each link: what changes in the tissue itself. `fields` has one d a link, or else d is 0. */
export function movingDifferences(
  arena: Arena,
  matrix: Matrix,
  count: number,
  links: Link[],
  fields?: Float32Array,
): Plan {
  const end = (name: "from" | "to") =>
    selection(
      product(matrix),
      count,
      links.map((link) => link[name]),
    );
  const warped = fields ? composePlans(warpPlan(matrix, arena.vector(fields)), end("to")) : end("to");
  return sumOfPlans([warped, scaledPlan(end("from"), -1)]);
}

/**
 * Takes an image x to x(r + d(r)), by cubic interpolation. The real `field` holds d in voxels along an axis
 * `component`, x first. Its other axes are the operator's domain and range.
 */
export function warp(field: NdArray): Leaf<undefined> {
  const components = sizeOf(field, COMPONENT_AXIS);
  if (
    field.complex ||
    !field.axes.includes(COMPONENT_AXIS) ||
    components > 3 ||
    !field.data.every(Number.isFinite)
  )
    throw new Error(
      "A deformation field is a real, finite image with dx, dy and perhaps dz along an axis " +
        `${COMPONENT_AXIS}, but this one has ${describeShape(field)}. Use the fields of an Estimate motion node.`,
    );
  const domain = axesWhere(shapeOf(field), (axis) => axis !== COMPONENT_AXIS);
  return {
    kind: "operator",
    type: "warp",
    domain,
    range: domain,
    axes: SPATIAL_AXES,
    values: field,
    settings: undefined,
  };
}

export const WARP: LeafKind<undefined> = {
  symbol: () => "T",
  plan(arena, leaf) {
    const { domain } = leaf;
    const { data } = arrange(valuesOf(leaf), [COMPONENT_AXIS, ...domain.axes]);
    const voxels = itemCount(domain);
    const fields = new Float32Array(FIELD_WIDTH * voxels);
    for (let i = 0; i < data.length; i++)
      fields[FIELD_WIDTH * (i % voxels) + Math.floor(i / voxels)] = data[i];
    return warpPlan(spatialSizes(domain), arena.vector(fields));
  },
};
