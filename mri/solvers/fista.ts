// FISTA (Beck and Teboulle, 2009). Its momentum starts afresh whenever it leads uphill (O'Donoghue and Candès, 2015).
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import {
  type Iterations,
  type PlannedProblem,
  proximalMapOf,
  quadraticPart,
  relativeChange,
} from "./problem.ts";

/** The estimate of the Lipschitz constant comes from below. */
const STEP_MARGIN = 0.95;
/** Greedy FISTA (Liang, Luo and Schönlieb, 2022) starts with a longer step, and shortens it by a factor at each restart. */
const GREEDY_STEP = 1.25;
const SHORTENING = 0.96;

/** Iterations after which the change must have fallen, and the most calls of an inexact proximal map in one. */
const WINDOW = 8;
const MOST_CALLS = 8;
/** A change below this is rounding. */
const ROUNDING = 1e-5;

/**
 * Momentum piles up the errors of an inexact proximal map, so that the iterates circle the answer (Schmidt, Le Roux and
 * Bach, 2011). This says how often to call the map, and doubles that whenever the change has stopped falling.
 */
function proxEffort({ penalties }: PlannedProblem): { calls: number; observe(residual: number): void } {
  const adapts = penalties.some(({ inexact }) => inexact) && !penalties.some(({ g }) => g.random);
  let seen = 0;
  let peak = 0;
  let lastPeak = Infinity;
  return {
    calls: 1,
    observe(residual) {
      peak = Math.max(peak, residual);
      if (!adapts || ++seen % WINDOW !== 0) return;
      if (peak > 0.9 * lastPeak && peak > ROUNDING) this.calls = Math.min(MOST_CALLS, 2 * this.calls);
      lastPeak = peak;
      peak = 0;
    },
  };
}

export function* fista(arena: Arena, problem: PlannedProblem, x: Vector, greedy = false): Iterations {
  const { normal, target, lipschitz } = quadraticPart(arena, problem);
  const prox = proximalMapOf(
    arena,
    x.length,
    problem.penalties.filter(({ quadratic }) => !quadratic),
  );
  const safeStep = STEP_MARGIN / lipschitz();
  let step = greedy ? (safeStep * GREEDY_STEP) / STEP_MARGIN : safeStep;
  const z = arena.vector(x.length).copy(x);
  const next = arena.vector(x.length);
  // The gradient is used up before the change is known, so the two share their memory.
  const gradient = arena.vector(x.length);
  const change = gradient;
  const effort = proxEffort(problem);
  let t = 1;
  for (;;) {
    // Equation 4.1.
    normal(z, gradient);
    gradient.subtract(target);
    for (let call = 0; call < effort.calls; call++) {
      next.assign(1, z, -step, gradient);
      prox(next, step);
    }
    change.assign(1, next, -1, x);
    x.copy(next);

    const uphill = z.subtract(x).dot(change) > 0;
    if (uphill) {
      t = 1;
      step = Math.max(safeStep, SHORTENING * step);
    }

    // Equations 4.2 and 4.3.
    const tNext = (1 + Math.sqrt(1 + 4 * t ** 2)) / 2;
    z.assign(1, x, (t - 1) / tNext, change);
    t = tNext;
    const residual = relativeChange(change, x);
    effort.observe(residual);
    yield residual;
  }
}
