// What has become of the tasks that were submitted from a batch's folder.
import { readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { messageOf } from "../../../runtime/node.ts";
import { ownPath } from "../folders.ts";
import type { Outcome, Plan } from "../types.ts";
import { listAccounts, listQueue, NoSlurm } from "./commands.ts";
import { readSubmission, tokensOf } from "./submissions.ts";

export interface Task {
  id: string;
  log: string;
  active?: "queued" | "running";
  /** Why it is still queued. */
  reason?: string;
  /** Slurm's word for it, if Slurm still knows it. */
  state(): Promise<string | undefined>;
}

/** Any other state, also one that a later Slurm adds, counts as active: better to wait than to run twice. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)/;

const MENDS: Record<string, string> = {
  TIMEOUT: "Ask for more time, as in -- --time=120.",
  OUT_OF_MEMORY: "Ask for more memory, as in -- --mem=16G.",
};

/** Results may have been copied to a machine without Slurm. But a Slurm that does not answer proves nothing. */
const queue = () =>
  listQueue().catch((error) => {
    if (error instanceof NoSlurm) return [];
    throw new Error(`Slurm does not say which jobs still run (${messageOf(error)}). Try again later.`);
  });

/** The latest task of each job, by the job's name. */
export async function tasksOf(plan: Plan): Promise<Map<string, Task>> {
  const tokens = await tokensOf(plan);
  const queued = tokens.length > 0 ? await queue() : [];
  const tasks = new Map<string, Task>();
  for (const token of tokens) {
    const folder = ownPath(plan, "slurm", token);
    const submission = await readSubmission(folder);
    const rows = new Map(queued.filter(({ label }) => label.includes(token)).map((row) => [row.index, row]));
    // If kwire was killed before it could note sbatch's answer, the queue still has it.
    const array = submission?.array ?? [...rows.values()][0]?.array;
    if (!submission || !array) continue;
    let accounts: Promise<Map<string, string>> | undefined;
    submission.jobs.forEach(({ name }, index) => {
      const id = `${array}_${index}`;
      const row = rows.get(index);
      const waits = row?.state === "PENDING";
      if (tasks.get(name)?.active) return;
      tasks.set(name, {
        id,
        log: join(folder, `${index}.log`),
        active: !row || ENDED.test(row.state) ? undefined : waits ? "queued" : "running",
        reason: waits && row.reason !== "None" ? row.reason : undefined,
        state: async () => row?.state ?? (await (accounts ??= listAccounts(array))).get(id),
      });
    });
  }
  return tasks;
}

/** Without accounting, Slurm's last words in the log are all that is left of a task. */
function stateInLog(log: string): string | undefined {
  if (/DUE TO TIME LIMIT/.test(log)) return "TIMEOUT";
  if (/oom[-_]kill|exceeded .*memory limit/i.test(log)) return "OUT_OF_MEMORY";
  if (/\*\*\* .* CANCELLED/.test(log)) return "CANCELLED";
}

/** For a task that has ended and left no record. */
export async function endingOf(task: Task): Promise<Outcome> {
  const log = await readFile(task.log, "utf8").catch(() => undefined);
  const state = (await task.state()) ?? stateInLog(log ?? "");
  if (state === "COMPLETED") return { state: "pending" };
  const mend =
    MENDS[state ?? ""] ?? (log === undefined ? "It left no log." : `See ${relative(".", task.log)}.`);
  return {
    state: "failed",
    task: task.id,
    message: `${state ? `Slurm ended it as ${state}` : "Its task ended early"}. ${mend}`,
  };
}
