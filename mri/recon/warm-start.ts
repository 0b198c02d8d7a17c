// While a slider is dragged, the last solver carries on with each new λ, and its images are the previews.
// The result itself always comes from a cold start, so it never depends on what was computed before.
import type { Arena } from "../kernels/arena.ts";
import { sparingACore } from "../kernels/parallel.ts";
import type { ResumableSolver } from "../solvers/solver.ts";

const KEPT = 4;
const KEPT_BYTES = 96 * 2 ** 20;
const PREVIEW_ITERATIONS = 10;

export interface WarmSolver {
  /** Everything that must be the very same for the solver to carry on. */
  identity: unknown[];
  solver: ResumableSolver;
  /** The images of all parts of its problem, one after the other. */
  images: Float32Array;
  /** Holds the solver's vectors until it is closed. */
  memory: { arena: Arena; close(): void };
}

/** Oldest first. One that is in use is not among them. */
const idle: WarmSolver[] = [];

function take(identity: unknown[]): WarmSolver | undefined {
  const same = (other: unknown[]) =>
    other.length === identity.length && other.every((item, i) => item === identity[i]);
  const position = idle.findIndex((warm) => same(warm.identity));
  return position < 0 ? undefined : idle.splice(position, 1)[0];
}

/** Takes charge of a solver, and closes its memory when it is no longer kept. */
export function keepWarm(warm: WarmSolver): void {
  take(warm.identity)?.memory.close();
  if (!warm.solver.carryOn || warm.memory.arena.bytes > KEPT_BYTES) return warm.memory.close();
  idle.push(warm);
  if (idle.length > KEPT) idle.shift()?.memory.close();
}

/** Yields the solver after each of a few iterations from the last solution of this problem, if there is one. */
export function* warmPreviews(identity: unknown[], lambdas: number[]): Generator<WarmSolver, void> {
  const warm = take(identity);
  if (!warm) return;
  try {
    const steps = warm.solver.carryOn?.(lambdas, { iterations: PREVIEW_ITERATIONS, tolerance: 0 });
    // The page is busy with the drag, and a thread that waited for its core would hold up the others.
    while (steps && !sparingACore(() => steps.next()).done) yield warm;
  } finally {
    keepWarm(warm);
  }
}
