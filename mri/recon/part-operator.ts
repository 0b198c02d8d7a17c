// The operator of one part of a problem: first as plain data, which can go to another worker, and then as a plan.
import type { Shape } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { encodingAfter, type EncodingPlan, withDensity } from "../operators/encoding/encoding-plan.ts";
import { type EncodingPart, planOfPart } from "../operators/encoding/part-plan.ts";
import type { Expression } from "../operators/expression.ts";
import { planOf } from "../operators/plan-of.ts";
import { scaledPlan, unitaryPlan } from "../operators/plan.ts";
import type { ForwardPlan } from "../solvers/scaling.ts";

/** What happens to an image of the shape `input` before it is encoded: factor · inner. */
interface Before {
  inner?: Expression;
  factor: number;
  input: Shape;
}

export interface PartOperator extends Before {
  encoding: EncodingPart;
}

export function afterInner(
  arena: Arena,
  encoding: EncodingPlan,
  { inner, factor, input }: Before,
): EncodingPlan {
  if (!inner && factor === 1) return encoding;
  const unchanged = () => {};
  const plan = inner ? planOf(arena, inner, { input }) : unitaryPlan(encoding.domain, unchanged, unchanged);
  return encodingAfter(encoding, scaledPlan(plan, factor));
}

export const planOfOperator = (arena: Arena, operator: PartOperator): EncodingPlan =>
  afterInner(arena, planOfPart(arena, operator.encoding), operator);

/** For an operator that does not end in a Fourier encoding. The `weights` repeat along its range. */
export function planOfWhole(
  arena: Arena,
  operator: Expression,
  input: Shape,
  weights?: Float32Array,
): ForwardPlan {
  return {
    ...withDensity(arena, planOf(arena, operator, { input }), { weights, sensitivity: 1 }),
    sensitivity: undefined,
  };
}
