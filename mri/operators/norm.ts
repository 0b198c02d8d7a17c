import { randomValues } from "../data/random.ts";
import { withArena } from "../kernels/arena.ts";
import type { Plan } from "./plan.ts";

/** Whether a shift lies above every eigenvalue of a tridiagonal matrix T: then all pivots of T - shift are negative. */
function liesAbove(shift: number, diagonal: number[], offDiagonal: number[]): boolean {
  let pivot = -1;
  for (const [i, value] of diagonal.entries()) {
    pivot = value - shift - offDiagonal[i] ** 2 / pivot;
    if (!(pivot < 0)) return false;
  }
  return true;
}

function largestEigenvalue(diagonal: number[], offDiagonal: number[]): number {
  let low = 0;
  let high = Math.max(...diagonal) + 2 * Math.max(...offDiagonal);
  for (let bisection = 0; bisection < 50; bisection++) {
    const shift = (low + high) / 2;
    if (liesAbove(shift, diagonal, offDiagonal)) high = shift;
    else low = shift;
  }
  return high;
}

/** A plan's largest singular value, from below. Lanczos iterations get there much sooner than the power method. */
export function estimateNorm({ domain, normal }: Pick<Plan, "domain" | "normal">, iterations = 10): number {
  return withArena((arena) => {
    let previous = arena.vector(domain);
    let current = arena.vector(randomValues(2 * domain, 0));
    let next = arena.vector(domain);
    current.scale(1 / current.norm());
    const diagonal: number[] = [];
    const offDiagonal = [0];
    for (let i = 0; i < iterations; i++) {
      normal(current, next);
      diagonal.push(next.dot(current));
      next.addScaled(-diagonal[i], current);
      next.addScaled(-offDiagonal[i], previous);
      const rest = next.norm();
      if (rest <= 1e-5 * diagonal[0]) break;
      offDiagonal.push(rest);
      next.scale(1 / rest);
      [previous, current, next] = [current, next, previous];
    }
    return Math.sqrt(largestEigenvalue(diagonal, offDiagonal));
  });
}

/** This many iterations come within a few percent. */
const QUICK_ITERATIONS = 7;
const norms = new WeakMap<object, number>();

/** A quick estimate of the norm, remembered for as long as `owner` lives. */
export function normOf(owner: object, plan: Pick<Plan, "domain" | "normal">): number {
  const norm = norms.get(owner) ?? estimateNorm(plan, QUICK_ITERATIONS);
  norms.set(owner, norm);
  return norm;
}

/** The usual ‖B x‖² / ‖x‖², where each direction counts by its own gain, so that those that B blanks do not. */
export function usualGain({ domain, normal }: Plan): number {
  return withArena((arena) => {
    const probe = arena.vector(randomValues(2 * domain, 0));
    const seen = arena.vector(domain);
    normal(probe, seen);
    return seen.dot(seen) / seen.dot(probe) || 1;
  });
}
