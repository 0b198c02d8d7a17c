// A user's own operator, written as two functions on typed arrays.
import { describeShape } from "../data/array.ts";
import { itemCount, type Shape, shapeFrom, shapeOf } from "../data/shape.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { type LinearMap, makePlan } from "./plan.ts";
import { texText } from "./tex.ts";

/** Takes interleaved complex numbers in C order, and returns new ones. It may change the array that it is given. */
export type ArrayMap = (values: Float32Array) => Float32Array;

/** What `defineOperator` takes. A shape is that of an image or of another operator, or sizes such as `{ y: 64, x: 64 }`. */
export interface OperatorDefinition {
  /** Stands for the operator in formulas and errors. */
  name?: string;
  domain: Shape | Record<string, number>;
  /** The same as the domain, unless it is given. */
  range?: Shape | Record<string, number>;
  forward: ArrayMap;
  adjoint: ArrayMap;
}

type Custom = Leaf<{ name: string; forward: ArrayMap; adjoint: ArrayMap }>;

const asShape = (given: OperatorDefinition["domain"]): Shape =>
  Array.isArray(given?.axes) ? shapeOf(given as Shape) : shapeFrom(given as Record<string, number>);

/**
 * A linear operator of your own, which composes with all others and goes into any solver. Its functions see the axes
 * in the order of the returned operator's `domain` and `range`. Check it with `adjointError`.
 */
export function defineOperator({
  name = "U",
  domain,
  range = domain,
  forward,
  adjoint,
}: OperatorDefinition): Custom {
  if (!domain || typeof forward !== "function" || typeof adjoint !== "function")
    throw new Error(
      `The operator ${name} needs a domain and two functions, forward and adjoint. Give it all three.`,
    );
  const shapes = { domain: asShape(domain), range: asShape(range) };
  const axes = [...shapes.domain.axes, ...shapes.range.axes];
  return { kind: "operator", type: "custom", ...shapes, axes, settings: { name, forward, adjoint } };
}

/** Throws unless a user's function has returned finite numbers that fill the shape. */
export function checkReturned(values: unknown, shape: Shape, who: string): Float32Array {
  const wanted = 2 * itemCount(shape);
  if (!(values instanceof Float32Array || values instanceof Float64Array) || values.length !== wanted) {
    const found =
      ArrayBuffer.isView(values) && "length" in values ? `${values.length} numbers` : "no Float32Array";
    throw new Error(
      `${who} returned ${found}, but ${describeShape(shape)} takes ${wanted}: a real and an imaginary part for each.`,
    );
  }
  for (let i = 0; i < wanted; i++)
    if (!Number.isFinite(values[i]))
      throw new Error(`${who} returned ${values[i]} at index ${i}. Check it for a division by zero.`);
  return values instanceof Float32Array ? values : Float32Array.from(values);
}

export const CUSTOM: LeafKind<Custom["settings"]> = {
  symbol: ({ settings }) => texText(settings.name),
  plan(_, { domain, range, settings }) {
    const map =
      (direction: "forward" | "adjoint", shape: Shape): LinearMap =>
      (input, out) => {
        const who = `The ${direction} function of the operator ${settings.name}`;
        const result = checkReturned(settings[direction](input.toArray()), shape, who);
        out.values.set(result);
      };
    return makePlan({
      domain: itemCount(domain),
      range: itemCount(range),
      forward: map("forward", range),
      adjoint: map("adjoint", domain),
    });
  },
};
