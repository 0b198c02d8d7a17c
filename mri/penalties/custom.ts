// A user's own penalty, written as functions on typed arrays.
import type { NdArray } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { chosenAxes, type Shape } from "../data/shape.ts";
import type { Vector } from "../kernels/vector.ts";
import { checkReturned } from "../operators/custom.ts";
import type { Expression } from "../operators/expression.ts";
import { inBlocks } from "./blocks.ts";
import { type Axes, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";

/** What `definePenalty` takes. Its functions get interleaved complex numbers in C order, and their `shape`. */
export interface PenaltyDefinition {
  /** Stands for the penalty in errors and in the table of convergence. */
  name?: string;
  /** 1 unless it is given. */
  lambda?: number;
  /**
   * Returns argmin ½‖u - values‖² + strength · g(u), where `strength` includes λ. It may change `values` and
   * return them.
   */
  prox(values: Float32Array, strength: number, shape: Shape): Float32Array;
  /** g(values), without λ. Only the table of convergence needs it. */
  value?(values: Float32Array, shape: Shape): number;
  /** The axes beyond space that the functions must see together, such as "frame". Otherwise they get one image a call. */
  axes?: Axes;
  /** Makes the penalty λ g(K (x - prior)). The functions then get all of K's result. */
  operator?: Expression;
  prior?: NdArray;
}

type Settings = Pick<PenaltyDefinition, "prox" | "value">;

/**
 * A convex penalty λ g(x) of your own, which mixes with all others and goes into FISTA, ADMM and PDHG. With
 * `normalise` on, its functions see the image scaled to a 99th percentile of about 1.
 */
export function definePenalty({
  name = "custom",
  lambda = 1,
  prox,
  value,
  ...rest
}: PenaltyDefinition): Penalty {
  if (typeof prox !== "function")
    throw new Error(`The penalty ${name} needs a function prox. Give it its proximal map.`);
  const { axes, operator, prior } = rest;
  return penaltyOf({ type: "custom", name, lambda, axes, operator, prior, settings: { prox, value } });
}

export const CUSTOM: PenaltyKind<Settings> = {
  // Nothing is known of how g scales, so the functions get the image in its own scale, and g(s z) / s² is what runs.
  degree: 2,
  axesIn: (domain, { axes, name }) => (axes?.length ? chosenAxes(axes, domain, `The penalty ${name}`) : []),
  plan(arena, { shape, along, scale }, { name, operator, settings: { prox, value } }) {
    const together = shape.axes.filter((axis) => operator || isSpatial(axis) || along.includes(axis));
    const unscaled = (z: Vector) => (scale === 1 ? z.toArray() : z.toArray().map((part) => part * scale));
    return inBlocks(arena, shape, together, (block) => ({
      prox(z, strength) {
        const moved = checkReturned(
          prox(unscaled(z), strength, block),
          block,
          `The prox function of the penalty ${name}`,
        );
        z.values.set(moved);
        z.scale(1 / scale);
      },
      value: value && ((z) => value(unscaled(z), block) / scale ** 2),
    }));
  },
};
