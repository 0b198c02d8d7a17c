import { type NdArray, toComplex } from "../data/array.ts";
import { shapeOf, valuesIn } from "../data/shape.ts";
import { magnitudes } from "../data/statistics.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { type LinearMap, makePlan, type Plan } from "./plan.ts";

/** Multiplies each of `blocks` vectors, usually coils, by the same real weights. */
export function weightsPlan(arena: Arena, weights: Float32Array, blocks = 1): Plan {
  const address = arena.floats(weights);
  const count = weights.length;
  const weigh: LinearMap = (input, out) =>
    parallel("weigh", { items: count, grain: 4096 }, out.address, input.address, address, count, blocks);
  return makePlan({ domain: count * blocks, range: count * blocks, forward: weigh, adjoint: weigh });
}

type Diagonal = Leaf<{ symbol: string }>;

function diagonalLeaf({ axes, shape, complex, data }: NdArray, symbol: string): Diagonal {
  if (!data.every(Number.isFinite))
    throw new Error(
      "The diagonal's values hold NaN or an infinity. Set those to zero first, with a Formula node.",
    );
  const own = shapeOf({ axes, shape });
  const values = { axes, shape, complex, data };
  return {
    kind: "operator",
    type: "diagonal",
    domain: own,
    range: own,
    axes: [],
    values,
    settings: { symbol },
  };
}

/** Multiplies by real or complex `values`, number by number. Its domain and its range have their shape. */
export const diagonal = (values: NdArray): Diagonal => diagonalLeaf(values, "D");

/** Keeps the numbers at which the magnitude of `values` is above `threshold`, and sets the others to zero. */
export function mask(values: NdArray, threshold = 0): Diagonal {
  const data = magnitudes(toComplex(values)).map((size) => Number(size > threshold));
  return diagonalLeaf({ ...values, complex: false, data }, "M");
}

export const DIAGONAL: LeafKind<Diagonal["settings"]> = {
  symbol: ({ settings }) => settings.symbol,
  plan(arena, leaf) {
    const entries = arena.vector(valuesIn(valuesOf(leaf), leaf.domain));
    return makePlan({
      domain: entries.length,
      range: entries.length,
      forward: (input, out) => out.multiply(entries, input),
      adjoint: (input, out) => out.multiply(entries, input, { conjugate: true }),
    });
  },
};

export function valuesOf({ type, values }: Leaf): NdArray {
  if (!values) throw new Error(`This ${type} operator has lost its values. Make it again.`);
  return values;
}
