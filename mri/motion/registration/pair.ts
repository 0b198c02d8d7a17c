// The motion between two real volumes on one grid.
import { Interpolator } from "../../analysis/images/interpolate.ts";
import { eachVoxel } from "../../analysis/images/volumes.ts";
import { toComplex } from "../../data/array.ts";
import { type Matrix, product } from "../../data/matrix.ts";
import { withArena } from "../../kernels/arena.ts";
import { type Affine, chained, fromIndices, inverted, mapInto } from "../../linalg/affine.ts";
import { FIELD_WIDTH, warpPlan } from "../../operators/warp.ts";
import { brightnessOf, opticalFlow } from "../optical-flow.ts";
import { fitAffine } from "./affine-fit.ts";
import { type Contrast, matched } from "./intensities.ts";
import { pyramidOf } from "./pyramid.ts";

export const REGISTRATIONS = ["rigid", "affine", "deformable", "translation"] as const;

export interface PairOptions {
  method: (typeof REGISTRATIONS)[number];
  contrast: Contrast;
  /** Weights the smoothness of a deformation against the squared misfit. */
  stiffness: number;
}

export interface Grid {
  matrix: Matrix;
  spacing: Matrix;
}

/** Where each voxel of the fixed image lies in the moving one. */
export interface Motion {
  /** Of lengths, counted from the voxel ⌊n/2⌋. For a deformation it is the rigid part that was found first. */
  map: Affine;
  /** The whole displacement of a deformation, in voxels, with `FIELD_WIDTH` numbers for each voxel. */
  field?: Float32Array;
}

/** Each round starts from the last one's result, and finds what that one's smoothness held back. */
const FLOW_ROUNDS = 3;
const WARPS = 4;

/** The displacement of each voxel, in voxels. */
export function fieldOf({ map, field }: Motion, { matrix, spacing }: Grid): Float32Array {
  if (field) return field;
  const lengths = fromIndices(matrix, spacing);
  const ofIndices = chained(inverted(lengths), map, lengths);
  const position = new Float64Array(3);
  const out = new Float32Array(FIELD_WIDTH * product(matrix));
  eachVoxel(matrix, (at, x, y, z) => {
    mapInto(position, ofIndices, x, y, z);
    out[FIELD_WIDTH * at] = position[0] - x;
    out[FIELD_WIDTH * at + 1] = position[1] - y;
    out[FIELD_WIDTH * at + 2] = position[2] - z;
  });
  return out;
}

/** A real or complex volume at r + field(r), as the operator `warp` gives it. */
export function warped(values: Float32Array, field: Float32Array, matrix: Matrix): Float32Array {
  const complex = values.length > product(matrix);
  const result = withArena((arena) => {
    const out = arena.vector(product(matrix));
    warpPlan(matrix, arena.vector(field)).forward(arena.vector(toComplex({ complex, data: values })), out);
    return out.toArray();
  });
  return complex ? result : values.map((_, at) => result[2 * at]);
}

/** The displacement of going by `first`, and from there on by `second`. */
function joinedFields(first: Float32Array, second: Float32Array, matrix: Matrix): Float32Array {
  const out = first.slice();
  const within = (position: number, axis: number) => Math.max(0, Math.min(matrix[axis] - 1, position));
  for (let axis = 0; axis < 3; axis++) {
    const component = new Float32Array(product(matrix)).map((_, at) => second[FIELD_WIDTH * at + axis]);
    const source = new Interpolator(component, matrix, "linear");
    eachVoxel(matrix, (voxel, x, y, z) => {
      const at = FIELD_WIDTH * voxel;
      out[at + axis] += source.at(
        within(x + first[at], 0),
        within(y + first[at + 1], 1),
        within(z + first[at + 2], 2),
      );
    });
  }
  return out;
}

/** The motion from a to c, given that from a to b and that from b to c. */
export function joinedMotions(first: Motion, second: Motion, grid: Grid): Motion {
  const map = chained(second.map, first.map);
  return first.field || second.field
    ? { map, field: joinedFields(fieldOf(first, grid), fieldOf(second, grid), grid.matrix) }
    : { map };
}

export function registerPair(
  fixed: Float32Array,
  moving: Float32Array,
  mask: Float32Array | undefined,
  grid: Grid,
  options: PairOptions,
): Motion {
  const { method, contrast, stiffness } = options;
  const { matrix, spacing } = grid;
  const levels = (values: Float32Array) => pyramidOf(values, matrix, spacing);
  const freedom = method === "deformable" ? "rigid" : method;
  const map = fitAffine(levels(fixed), levels(moving), mask && levels(mask), { freedom, contrast });
  if (method !== "deformable") return { map };

  const bright = brightnessOf(moving.map(Math.abs));
  const scaled = (values: Float32Array) =>
    toComplex({ complex: false, data: values.map((value) => value / bright) });
  const weights = mask ?? fixed.map(() => 1);
  let field = fieldOf({ map }, grid);
  for (let round = 0; round < FLOW_ROUNDS; round++) {
    const moved = warped(moving, field, matrix);
    // Outside the mask the images are made to agree, so that nothing there pulls at the field.
    const target = matched(fixed, moved, weights, contrast).map((value, at) =>
      weights[at] > 0 ? value : moved[at],
    );
    field = joinedFields(opticalFlow(scaled(target), scaled(moved), matrix, stiffness, WARPS), field, matrix);
  }
  return { map, field };
}
