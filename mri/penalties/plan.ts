// The one function that makes a term of a penalty ready to run.
import type { Matrix } from "../data/matrix.ts";
import { type Shape, shapeOf, valuesIn } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { resultShape } from "../operators/expression.ts";
import { planOf } from "../operators/plan-of.ts";
import type { Plan } from "../operators/plan.ts";
import { afterUnitary, centred } from "./calculus.ts";
import { kindOf } from "./kinds.ts";
import type { Functional } from "./penalty.ts";
import { type BoundTerm, hasProximalMap, isQuadratic } from "./structure.ts";

/** weight · g(K x), as a solver sees it. */
export interface PenaltyPlan {
  /** λ in the solver's units. A solver reads it in each iteration, so that it can carry on with another. */
  weight: number;
  g: Functional;
  /** K, unless it is the identity or g has taken it in. */
  operator?: Plan;
  /** Its proximal map takes a few inner steps, and comes nearer with each further call on the same point. */
  inexact?: boolean;
  /** Says that g(z) is ½‖z - centre‖². */
  quadratic?: { centre?: Vector };
}

/** A solver works on the image divided by `scale`, and on the sum divided by gain · scale². */
export interface Units {
  scale: number;
  gain: number;
  /** Whether λ belongs to the sum so divided. Otherwise it belongs to the sum in the data's own units. */
  normalised: boolean;
}

/** What the solver looks for. */
export interface Unknowns {
  shape: Shape;
  spacing?: Matrix;
}

export function weightOf(term: BoundTerm, { scale, gain, normalised }: Units): number {
  return normalised ? term.lambda : (term.lambda * scale ** (kindOf(term).degree - 2)) / gain;
}

export function planPenalty(
  arena: Arena,
  term: BoundTerm,
  { shape, spacing }: Unknowns,
  units: Units,
): PenaltyPlan {
  const argument = {
    shape: term.operator ? resultShape(term.operator, shape, "the image") : shape,
    along: shape.axes.filter((axis) => term.axes.includes(axis)),
    spacing,
    scale: units.normalised ? 1 : units.scale,
  };
  // Shifts would make it another sum than the one that was stated.
  const settings = units.normalised ? term.settings : { ...term.settings, shifts: false };
  let g = kindOf(term).plan(arena, argument, { ...term, settings });
  let operator = term.operator && planOf(arena, term.operator, { input: shapeOf(shape) });
  if (operator && hasProximalMap(term)) {
    g = afterUnitary(arena, g, operator);
    operator = undefined;
  }
  let centre = term.prior && arena.vector(valuesIn(term.prior, shape)).scale(1 / units.scale);
  if (centre && operator) {
    const prior = centre;
    centre = arena.vector(operator.range);
    operator.forward(prior, centre);
  }
  return {
    weight: weightOf(term, units),
    g: centre ? centred(g, centre) : g,
    operator,
    inexact: term.type === "tv" || term.type === "tgv" || (operator !== undefined && !isQuadratic(term)),
    quadratic: isQuadratic(term) ? { centre } : undefined,
  };
}
