import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../runtime/node.ts";
import type { Host } from "../../../workers/node-host.ts";
import { say } from "../../terminal.ts";
import { removeRecord } from "../job.ts";
import { type Outcomes, tally } from "../report.ts";
import { isActive, isDue, survey } from "../survey.ts";
import type { BatchOptions, Job, Plan } from "../types.ts";
import { maxArrayTasks } from "./commands.ts";
import { alone } from "./lock.ts";
import { checkRequest, type Request, submit } from "./submit.ts";

/** The controller serves a whole cluster, so it is asked ever more seldom. */
const POLL_MS = { first: 500, growth: 1.2, last: 60_000 };
const MAX_SILENT_POLLS = 10;

const UNSENT = "Slurm's queue had no room for it. Call again later, or add --wait.";

/** Submits each job that is due, once. A job that fails meanwhile waits for the next call, and so for its mend. */
export async function onSlurm(
  plan: Plan,
  jobs: Job[],
  host: Host,
  options: BatchOptions & Request,
): Promise<Outcomes> {
  checkRequest(plan, options);
  const outcomes: Outcomes = new Map();
  async function look(at: Job[]): Promise<void> {
    for (const [job, outcome] of await survey(plan, at, host)) outcomes.set(job, outcome);
  }
  const offer = (candidates: Job[]) =>
    alone(plan, async () => {
      await look(candidates);
      const due = candidates.filter((job) => isDue(outcomes.get(job)!));
      const size = await maxArrayTasks();
      // An earlier attempt's record would pass for that of a task that dies without one.
      for (const job of due) await removeRecord(plan, job);
      const left = await submit(plan, due, size, options);
      for (const job of due) outcomes.set(job, { state: "queued" });
      for (const job of left) outcomes.set(job, { state: "pending", message: UNSENT });
      return left;
    });
  const active = () => jobs.filter((job) => isActive(outcomes.get(job)!));

  let unsent: Job[] = [];
  if (options.status) await look(jobs);
  else unsent = await offer(jobs);
  await look(active());
  let pause = POLL_MS.first;
  let silent = 0;
  let told = "";
  while (options.wait && unsent.length + active().length > 0) {
    const counts = tally(outcomes);
    if (counts !== told) say(`${counts}.`);
    told = counts;
    pause = Math.min(POLL_MS.last, pause * POLL_MS.growth);
    await sleep(pause);
    try {
      if (unsent.length > 0) unsent = await offer(unsent);
      await look(active());
      silent = 0;
    } catch (error) {
      if (++silent === MAX_SILENT_POLLS) throw error;
      say(`warning: ${messageOf(error)}`);
    }
  }
  return outcomes;
}
