// Total variation from each image of a series to the next, with or without motion.
import { arrange, describeShape, indicesOf, type NdArray, sizeOf, SPATIAL_AXES } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { isSpatial } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { axesWhere, COEFFICIENT_AXIS, itemCount, MAP_AXIS, type Shape, spatialSizes } from "../data/shape.ts";
import { type Link, linksOf, timeAxesOf } from "../data/time-axes.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { ALONG_AXIS, COMPONENT_AXIS, FIELD_WIDTH, movingDifferences } from "../operators/warp.ts";
import { afterOperator } from "./calculus.ts";
import { L1_NORM } from "./l1.ts";
import type { Argument, Functional } from "./penalty.ts";

export interface SeriesSettings {
  /** The last cardiac phase is followed by the first. */
  cyclic: boolean;
  /** The deformation fields as the kernels take them, in place of an image of them. */
  linkFields?: Float32Array;
}

/** Dual sweeps in each call. They carry on from the last call, so a few are enough. */
const SWEEPS = 4;
const BLOCK_VOXELS = 64;

function withoutMotion(arena: Arena, voxels: number, links: Link[]): Functional {
  const duals = arena.vector(links.length * voxels);
  const pairs = arena.words(links.flatMap(({ from, to }) => [from, to]));
  const job = { items: Math.ceil(voxels / BLOCK_VOXELS), grain: 4 };
  return {
    prox: (x, strength) =>
      parallel(
        "shrinkLinks",
        job,
        x.address,
        duals.address,
        pairs,
        links.length,
        voxels,
        BLOCK_VOXELS,
        SWEEPS,
        strength,
      ),
    value: (x) =>
      withArena((scratch) => {
        const change = scratch.vector(voxels);
        const image = (index: number) => x.part(index * voxels, voxels);
        return links.reduce(
          (sum, { from, to }) => sum + L1_NORM.value(change.copy(image(to)).subtract(image(from))),
          0,
        );
      }),
  };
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

/** One field for each link. */
function fieldsOfLinks(
  fields: NdArray,
  series: Shape,
  voxels: number,
  along: string[],
  links: Link[],
): Float32Array {
  const places = indicesOf(series);
  const out = newFloats(FIELD_WIDTH * links.length * voxels);
  links.forEach(({ axis, from }, i) => {
    const at = { ...places[from], [ALONG_AXIS]: timeAxesOf(series).indexOf(along[axis]) };
    const { data } = arrange(fields, [COMPONENT_AXIS, ...SPATIAL_AXES.toReversed()], at);
    for (let component = 0; component < Math.min(3, data.length / voxels); component++)
      for (let voxel = 0; voxel < voxels; voxel++)
        out[FIELD_WIDTH * (i * voxels + voxel) + component] = data[component * voxels + voxel];
  });
  return out;
}

/** Σ |x[next] - x| over the voxels. With motion, x[next] is first warped onto x. */
export function variationOfSeries(
  arena: Arena,
  { shape, along }: Argument,
  settings: SeriesSettings,
  motion?: NdArray,
): Functional {
  const matrix = spatialSizes(shape);
  const series = axesWhere(shape, (axis) => !isSpatial(axis));
  const links = linksOf(series, settings.cyclic, along);
  const fields = motion ? fieldsOfLinks(motion, series, product(matrix), along, links) : settings.linkFields;
  if (!fields) return withoutMotion(arena, product(matrix), links);
  if (fields.length !== FIELD_WIDTH * links.length * product(matrix))
    throw new Error("The deformation fields do not fit this series. Estimate them from its own images.");
  return afterOperator(arena, L1_NORM, movingDifferences(arena, matrix, itemCount(series), links, fields));
}
