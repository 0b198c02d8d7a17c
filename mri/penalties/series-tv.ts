// Total variation from each image of a series to the next, with or without motion.
import { indicesOf, type NdArray } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { axesWhere, itemCount, spatialSizes } from "../data/shape.ts";
import { type Link, linksOf, timeAxesOf } from "../data/time-axes.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { ALONG_AXIS, FIELD_WIDTH, fieldsAt, movingDifferences } from "../operators/warp.ts";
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
  const places = indicesOf(series);
  const starts = links.map(({ axis, from }) => ({
    ...places[from],
    [ALONG_AXIS]: motion ? timeAxesOf(series).indexOf(along[axis]) : 0,
  }));
  const fields = motion ? fieldsAt(motion, starts, product(matrix)) : settings.linkFields;
  if (!fields) return withoutMotion(arena, product(matrix), links);
  if (fields.length !== FIELD_WIDTH * links.length * product(matrix))
    throw new Error("The deformation fields do not fit this series. Estimate them from its own images.");
  return afterOperator(arena, L1_NORM, movingDifferences(arena, matrix, itemCount(series), links, fields));
}
