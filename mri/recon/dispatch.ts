// Shares the parts of a problem between this thread and the pool of workers. This thread takes parts from the front
// of a queue, and the workers take them from its end.
import type { Pool, Task, TaskProgress } from "./task.ts";

const MOST_PARTS_AT_ONCE = 6;

let pool: Pool | undefined;

/** Lets every later solve use these workers. Without a pool, all parts are solved on this thread. */
export function usePool(workers: Pool): void {
  pool = workers;
}

/** One slice for this thread and one for each worker, but few enough that all are in memory together. */
export const partsAtOnce = (): number => Math.min(MOST_PARTS_AT_ONCE, 1 + (pool?.size ?? 0));

export interface PartSolving {
  /** Of one part. */
  voxels: number;
  /** Voxels × coils × iterations of one part. */
  work: number;
  /** Left out if the parts must stay on this thread. */
  taskOf?(part: number): Task;
  /** Pauses after each iteration. */
  solveHere(part: number): Generator<void, void>;
  /** The part that is to be solved before the others. */
  onShow(): number;
  onProgress(part: number, progress: TaskProgress): void;
  /** A worker died, so what it has reported of this part is void. The part is then solved again. */
  onLost(part: number): void;
}

/** The problems that are solving a part on this thread. They take turns, an iteration each. */
let solvingHere = 0;

/** Pauses after each iteration. While only the workers are busy, it yields a promise of their next report. */
export function* dispatch(parts: number[], solving: PartSolving): Generator<Promise<void> | undefined, void> {
  const queue = [...parts];
  const cancelTask = new Map<number, () => void>();
  const reports: { part: number; progress?: TaskProgress }[] = [];
  let wake = () => {};

  function readReports(): void {
    for (const { part, progress } of reports.splice(0)) {
      if (!progress || progress.done) cancelTask.delete(part);
      if (progress) {
        solving.onProgress(part, progress);
      } else {
        solving.onLost(part);
        queue.push(part);
      }
    }
  }

  /** Offers parts to the workers until they are all busy, or only `keep` parts are left. */
  function offerParts(keep: number): void {
    const { taskOf } = solving;
    while (taskOf && pool?.suits(solving.voxels) && queue.length > keep) {
      const part = queue[queue.length - 1];
      const listener = (progress?: TaskProgress) => {
        reports.push({ part, progress });
        wake();
      };
      const cancel = pool.offer(() => taskOf(part), solving.work * queue.length, listener);
      if (!cancel) return;
      cancelTask.set(part, cancel);
      queue.pop();
    }
  }

  function* solveHere(part: number): Generator<undefined, void> {
    solvingHere++;
    try {
      for (const _iteration of solving.solveHere(part)) {
        yield;
        readReports();
        offerParts(0);
      }
    } finally {
      solvingHere--;
    }
  }

  try {
    for (;;) {
      readReports();
      const shown = queue.indexOf(solving.onShow());
      if (shown > 0) queue.unshift(...queue.splice(shown, 1));
      // A thread that is free keeps a part for itself, which spares copying it.
      offerParts(solvingHere > 0 ? 0 : 1);
      const part = queue.shift();
      if (part !== undefined) yield* solveHere(part);
      else if (cancelTask.size > 0) yield new Promise<void>((resolve) => (wake = resolve));
      else return;
    }
  } finally {
    for (const cancel of cancelTask.values()) cancel();
  }
}
