// What runs inside each worker of the pool.
import { runTask, type Task, type TaskProgress } from "../mri/recon/task.ts";
import { pause } from "../runtime/engine/gate.ts";

/** Gives the worker's handler of messages. A message is a task, or null to cancel the one that is running. */
export function serveTasks(report: (progress: TaskProgress) => void): (task: Task | null) => Promise<void> {
  let current: Task | null = null;
  return async (task) => {
    current = task;
    for (const progress of task ? runTask(task) : []) {
      report(progress);
      if (progress.done) return;
      await pause();
      if (current !== task) return report({ done: true });
    }
  };
}
