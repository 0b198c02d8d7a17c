import type { NdArray } from "../data/array.ts";
import type { Expression } from "../operators/expression.ts";
import { type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";

/** ½ λ ‖K (x - prior)‖², Tikhonov's penalty. K is the identity unless an `operator` is given. */
export const l2 = (lambda: number, operator?: Expression, prior?: NdArray): Penalty =>
  penaltyOf({ type: "l2", name: "l2", lambda, operator, prior, settings: {} });

export const L2: PenaltyKind<object> = {
  degree: 2,
  plan: () => ({
    prox: (z, strength) => z.scale(1 / (1 + strength)),
    conjugateProx: (p, strength, sigma) => p.scale(strength / (strength + sigma)),
    value: (z) => z.dot(z) / 2,
  }),
};
