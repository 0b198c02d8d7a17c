// One part of a problem, solved in another worker that has kernels and memory of its own.
import { Arena } from "../kernels/arena.ts";
import { createSolver, type Iteration, type SolverSettings, type Sum } from "../solvers/solver.ts";
import { type PartOperator, planOfOperator } from "./part-operator.ts";

export interface Task {
  operator: PartOperator;
  sum: Sum;
  settings: SolverSettings;
  /** Somebody wants to see the image as it goes. */
  previews: boolean;
}

/** What a worker reports of its task. The last report says `done`. */
export interface TaskProgress {
  iteration?: Iteration;
  image?: Float32Array;
  keptCoils?: number;
  done?: boolean;
  error?: string;
}

/** Workers that solve tasks beside this thread. workers/pool.ts has the one that kwire uses. */
export interface Pool {
  /** The number of workers that it may have. */
  readonly size: number;
  /** Whether parts of so many voxels are better solved side by side than on the kernels' own threads. */
  suits(voxels: number): boolean;
  /**
   * Gives a task to a worker, if one is free or `workLeft`, in voxels × coils × iterations, pays for starting one.
   * It then returns a function that cancels the task. `listener` is called without a report if the worker dies.
   */
  offer(
    task: () => Task,
    workLeft: number,
    listener: (progress?: TaskProgress) => void,
  ): (() => void) | undefined;
}

const PREVIEW_MS = 100;

export function* runTask({ operator, sum, settings, previews }: Task): Generator<TaskProgress, void> {
  const arena = new Arena();
  try {
    const plan = planOfOperator(arena, operator);
    const solver = createSolver(arena, plan, sum, settings);
    let shownAt = -Infinity;
    for (const iteration of solver.steps) {
      const due = previews && performance.now() - shownAt > PREVIEW_MS;
      if (due) shownAt = performance.now();
      yield { iteration, image: due ? solver.image() : undefined };
    }
    yield { image: solver.image(), keptCoils: plan.keptCoils?.(), done: true };
  } catch (error) {
    yield { error: (error as Error).message, done: true };
  } finally {
    arena.free();
  }
}
