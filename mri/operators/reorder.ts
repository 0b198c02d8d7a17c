// Plans that change the order of an array's axes, and repeat a plan along axes that it does not know.
import { sizeOf, stridesOf } from "../data/array.ts";
import { product } from "../data/matrix.ts";
import { axesWhere, itemCount, joinShapes, type Shape } from "../data/shape.ts";
import { blockDiagonalPlan, composePlans, type LinearMap, makePlan, type Plan } from "./plan.ts";

const longAxes = (shape: Shape) => axesWhere(shape, (axis) => sizeOf(shape, axis) > 1);

function transposition(from: Shape, to: Shape): LinearMap {
  // The axes at the end that both orders share are copied as one run.
  let moved = to.axes.length;
  while (moved > 0 && to.axes[moved - 1] === from.axes[moved - 1]) moved--;
  const run = 2 * product(to.shape.slice(moved));
  let sources = Uint32Array.of(0);
  for (let position = 0; position < moved; position++) {
    const size = to.shape[position];
    const stride = 2 * stridesOf(from.shape)[from.axes.indexOf(to.axes[position])];
    const outer = sources;
    sources = new Uint32Array(outer.length * size).map(
      (_, i) => outer[Math.floor(i / size)] + (i % size) * stride,
    );
  }
  return (input, out) => {
    const given = input.values;
    const result = out.values;
    for (let i = 0, at = 0; i < sources.length; i++)
      for (let j = 0; j < run; j++) result[at++] = given[sources[i] + j];
  };
}

/** From one order of the same axes to another. Nothing if both lie alike in memory. */
export function reordering(givenFrom: Shape, givenTo: Shape): Plan | undefined {
  const from = longAxes(givenFrom);
  const to = longAxes(givenTo);
  if (from.axes.join() === to.axes.join()) return undefined;
  const size = itemCount(from);
  return makePlan({
    domain: size,
    range: size,
    forward: transposition(from, to),
    adjoint: transposition(to, from),
    normal: (input, out) => out.copy(input),
  });
}

/** The axes of `outer`, and then those of `inner`. */
export const nested = (outer: Shape, inner: Shape): Shape => ({
  axes: [...outer.axes, ...inner.axes],
  shape: [...outer.shape, ...inner.shape],
});

/** A plan whose vectors have these layouts, as one whose vectors have their axes in the usual order. */
export function inUsualOrder(plan: Plan, domain: Shape, range: Shape): Plan {
  const before = reordering(joinShapes(domain), domain);
  const after = reordering(range, joinShapes(range));
  const reordered = after ? { ...composePlans(after, plan), normal: plan.normal } : plan;
  return before ? composePlans(reordered, before) : reordered;
}

/** The plan from `domain` to `range`, once for each index of the `further` axes. */
export function repeated(plan: Plan, domain: Shape, range: Shape, further: Shape): Plan {
  const blocks = blockDiagonalPlan(Array(itemCount(further)).fill(plan));
  return inUsualOrder(blocks, nested(further, domain), nested(further, range));
}
