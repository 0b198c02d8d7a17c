// The one function that turns an expression into a plan.
import { axesBeyond, axesWhere, joinShapes, type Shape } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { wholeEncodingPlan } from "./encoding/whole-plan.ts";
import { type Branch, type Expression, isBranch, isEncoding, resultShape, shapesOf } from "./expression.ts";
import { kindOf } from "./leaves.ts";
import { adjointPlan, blockDiagonalPlan, composePlans, makePlan, type Plan } from "./plan.ts";
import { scaledPlan, stackedPlans, sumOfPlans } from "./plan.ts";
import { inUsualOrder, nested, repeated } from "./reorder.ts";
import { rewritten } from "./rewrite.ts";

function branchPlan(arena: Arena, { type, operands, factor = 1, domain, range }: Branch): Plan {
  const [first, second] = operands;
  const allOn = (input: Shape) => operands.map((operand) => planAsWritten(arena, operand, input));
  switch (type) {
    case "compose": {
      const middle = resultShape(second, domain, "its input");
      return composePlans(planAsWritten(arena, first, middle), planAsWritten(arena, second, domain));
    }
    case "add":
      return sumOfPlans(allOn(domain));
    case "scale":
      return scaledPlan(planAsWritten(arena, first, domain), factor);
    case "adjoint":
      return adjointPlan(planAsWritten(arena, first, range));
    case "stack": {
      const each = resultShape(first, domain, "its input");
      const added = axesBeyond(range, each);
      const alike = each.axes.every((axis) => range.axes.includes(axis));
      return inUsualOrder(stackedPlans(allOn(domain)), domain, alike ? nested(added, each) : range);
    }
    case "block-diagonal": {
      const each = joinShapes(...operands.map((operand) => shapesOf(operand).domain));
      const blocks = axesBeyond(domain, each);
      return inUsualOrder(
        blockDiagonalPlan(allOn(each)),
        nested(blocks, each),
        nested(blocks, axesBeyond(range, blocks)),
      );
    }
  }
}

function planAsWritten(arena: Arena, expression: Expression, input: Shape): Plan {
  const { domain, range } = shapesOf(expression);
  resultShape(expression, input, "its input");
  const further = axesBeyond(input, domain);
  if (isEncoding(expression)) {
    // The kernels take coils four at a time, which is faster than repeating the plan for each.
    const coils = axesWhere(further, (axis) => axis === "coil" && !expression.maps);
    const plan = wholeEncodingPlan(arena, expression, coils.shape[0] ?? 1);
    return repeated(plan, joinShapes(domain, coils), joinShapes(range, coils), axesBeyond(further, coils));
  }
  const plan = isBranch(expression)
    ? branchPlan(arena, expression)
    : kindOf(expression).plan(arena, expression);
  return repeated(plan, domain, range, further);
}

export interface PlanOptions {
  /** The shape of the arrays that it will be given, if they have further axes than its domain. */
  input?: Shape;
  /** Turned off, the expression runs as it is written, and its normal form is the adjoint after the forward map. */
  rewrites?: boolean;
}

/** Builds an expression's tables in the arena. The plan's vectors have their axes in the usual order. */
export function planOf(
  arena: Arena,
  expression: Expression,
  { input, rewrites = true }: PlanOptions = {},
): Plan {
  const shape = input ?? shapesOf(expression).domain;
  if (rewrites) return planAsWritten(arena, rewritten(expression), shape);
  const { domain, range, forward, adjoint } = planAsWritten(arena, expression, shape);
  return makePlan({ domain, range, forward, adjoint });
}
