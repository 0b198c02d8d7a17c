// Continuation in λ (Hale, Yin and Zhang, 2008). A small λ removes aliasing slowly, so the first iterations take a larger one.
import type { PenaltyPlan } from "../penalties/plan.ts";
import type { Iterations } from "./problem.ts";

/** λ starts so many times too large, and falls geometrically to its value in so many iterations. */
const FIRST_FACTOR = 20;
export const CONTINUATION_STEPS = 12;

export function* withContinuation(iterations: Iterations, penalties: PenaltyPlan[]): Iterations {
  for (let step = 0; step < CONTINUATION_STEPS; step++) {
    const weights = penalties.map(({ weight }) => weight);
    const factor = FIRST_FACTOR ** (1 - step / CONTINUATION_STEPS);
    for (const penalty of penalties) penalty.weight *= factor;
    const next = iterations.next();
    penalties.forEach((penalty, i) => (penalty.weight = weights[i]));
    if (next.done) return;
    yield next.value;
  }
  yield* iterations;
}
