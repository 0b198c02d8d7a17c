// What can be told of a term without planning it, and the part of it that belongs to a part of a problem.
import { describeShape } from "../data/array.ts";
import { chosenAxes, fills, type Indices, partOf, type Shape } from "../data/shape.ts";
import { resultShape } from "../operators/expression.ts";
import { coupledAxes, hasFunctions, isUnitary, restricted } from "../operators/structure.ts";
import { checkMotion } from "../operators/warp.ts";
import { kindOf } from "./kinds.ts";
import type { Term } from "./penalty.ts";

/** A term that has been checked against an image's shape, and whose axes are that shape's. */
export interface BoundTerm extends Term {
  axes: string[];
}

export function axesIn(domain: Shape, term: Term): string[] {
  const own = kindOf(term).axesIn?.(domain, term);
  return own ?? (term.axes === undefined ? [] : chosenAxes(term.axes, domain, `The penalty ${term.name}`));
}

/** Throws unless the term fits an image of this shape. */
export function bound(term: Term, domain: Shape): BoundTerm {
  const { name, operator, prior, motion } = term;
  const axes = axesIn(domain, term);
  if (operator) resultShape(operator, domain, `the image in the penalty ${name}`);
  if (prior && !fills(prior, domain))
    throw new Error(
      `The prior of the penalty ${name} has ${describeShape(prior)}, ` +
        `but the image has ${describeShape(domain)}. Give it a prior of that shape.`,
    );
  if (prior && !prior.data.every(Number.isFinite))
    throw new Error(
      `The prior of the penalty ${name} holds NaN or an infinity. Set those to zero first, with a Formula node.`,
    );
  if (motion) checkMotion(motion, domain, axes);
  return { ...term, axes };
}

/** The axes along which a term keeps a problem from being solved in parts. */
export const axesJoinedBy = ({ axes, operator }: BoundTerm): string[] => [
  ...axes,
  ...(operator ? coupledAxes(operator) : []),
];

export function restrictedTerm(term: BoundTerm, indices: Indices): BoundTerm {
  const { operator, prior, motion } = term;
  return {
    ...term,
    operator: operator && restricted(operator, indices),
    prior: prior && partOf(prior, indices),
    motion: motion && partOf(motion, indices),
  };
}

export const isQuadratic = ({ type }: Term): boolean => type === "l2";

/** Whether the proximal map of the whole term is at hand, and not only that of g. */
export const hasProximalMap = ({ operator }: Term): boolean => !operator || isUnitary(operator);

/** Functions cannot be sent to another worker, and a network needs the runtime that this thread has loaded. */
export const termHasFunctions = ({ type, operator, settings }: Term): boolean =>
  type === "custom" ||
  Boolean(operator && hasFunctions(operator)) ||
  Boolean("network" in settings && settings.network);

/** Columns that the table of convergence has anyway. */
const TAKEN_NAMES = ["iteration", "residual", "objective", "data", "set", "frame", "phase", "echo", "slice"];

/** The terms that count, each with a name of its own. Constraints come last, so that the result obeys them exactly. */
export function activeTerms(terms: Term[]): Term[] {
  const rank = (term: Term) => (term.type === "constraint" ? 2 : hasProximalMap(term) ? 1 : 0);
  const taken = new Set(TAKEN_NAMES);
  return terms
    .filter(({ lambda }) => lambda > 0)
    .map((term) => {
      let name = term.name;
      for (let number = 2; taken.has(name); number++) name = `${term.name} ${number}`;
      taken.add(name);
      return { ...term, name };
    })
    .sort((a, b) => rank(a) - rank(b));
}
