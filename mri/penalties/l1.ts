import type { NdArray } from "../data/array.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import type { Expression } from "../operators/expression.ts";
import { type Functional, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";

/** λ ‖K (x - prior)‖₁, the sum of the complex magnitudes. K is the identity unless an `operator` is given. */
export const l1 = (lambda: number, operator?: Expression, prior?: NdArray): Penalty =>
  penaltyOf({ type: "l1", name: "l1", lambda, operator, prior, settings: {} });

const pairsOf = ({ length }: Vector) => ({ items: Math.ceil(length / 2), grain: 4096 });

export function sumOfMagnitudes({ values }: Vector): number {
  let sum = 0;
  for (let i = 0; i < values.length; i += 2) sum += Math.sqrt(values[i] ** 2 + values[i + 1] ** 2);
  return sum;
}

export const L1_NORM = {
  prox: (z, strength) => parallel("softThreshold", pairsOf(z), z.address, z.length, strength),
  conjugateProx: (p, strength) => parallel("clipMagnitudes", pairsOf(p), p.address, p.length, strength),
  value: sumOfMagnitudes,
} satisfies Functional;

export const L1: PenaltyKind<object> = { degree: 1, plan: () => L1_NORM };
