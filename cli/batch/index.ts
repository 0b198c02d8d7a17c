import { relative } from "node:path";
import { createHost } from "../../workers/node-host.ts";
import { codePolicy } from "../code.ts";
import { say, showProgress, UsageError } from "../terminal.ts";
import { writeRecord } from "./job.ts";
import { planBatch } from "./plan.ts";
import { describeOutcome, type Outcomes, printJobs, printTable, tally, writeSummary } from "./report.ts";
import { onSlurm } from "./slurm/index.ts";
import { runJob } from "./supervise.ts";
import { isDue, survey } from "./survey.ts";
import type { BatchOptions, Plan } from "./types.ts";
import { chooseJobs, listJobs, printList } from "./where.ts";

/** One job after the other: each has all the threads, and all the memory. */
async function onThisMachine(plan: Plan, outcomes: Outcomes): Promise<void> {
  const due = [...outcomes].filter(([, outcome]) => isDue(outcome));
  for (const [job, outcome] of outcomes)
    if (outcome.state === "done") outcomes.set(job, { ...outcome, state: "kept" });
  if (due.length < outcomes.size) say(`${due.length} of ${outcomes.size} jobs are left to do.`);
  for (const [index, [job, { state, message }]] of due.entries()) {
    const label = `[${index + 1}/${due.length}] ${job.name}`;
    if (state === "pending" && message) say(`${label}: ${message}`);
    await writeRecord(plan, job, {
      outcome: { state: "pending", message: "It was started and has not ended." },
    });
    const outcome = await runJob(plan, job, (text) => showProgress(`${label}: ${text}`));
    say(`${label}: ${describeOutcome(outcome)}`);
    outcomes.set(job, outcome);
  }
}

/** The parser hands on what follows -- as further scans. With --slurm it is for sbatch. */
function splitOperands(operands: string[], { slurm, wait, atOnce }: BatchOptions) {
  if (!slurm && (wait || atOnce)) throw new UsageError("--wait and --at-once are for Slurm. Add --slurm.");
  const dashes = process.argv.indexOf("--");
  const count = dashes < 0 ? 0 : process.argv.length - dashes - 1;
  if (!slurm && count > 0 && process.argv[dashes + 1].startsWith("--"))
    throw new UsageError("What follows -- is for sbatch. Add --slurm before it.");
  const end = operands.length - (slurm ? count : 0);
  return { scans: operands.slice(0, end), resources: operands.slice(end) };
}

export async function batch(name: string, operands: string[], options: BatchOptions): Promise<void> {
  const { scans, resources } = splitOperands(operands, options);
  const host = await createHost({ byContent: true, code: await codePolicy(options) });
  const { plan, jobs: all } = await planBatch(name, scans, options, host);
  if (options.list) return printList(await listJobs(plan, all, options.where), options);
  const chosen = options.where?.trim()
    ? chooseJobs(await listJobs(plan, all, options.where, !options.status))
    : undefined;
  const jobs = chosen?.matching ?? all;
  const outcomes = options.slurm
    ? await onSlurm(plan, jobs, host, { ...options, resources })
    : await survey(plan, jobs, host);
  if (!options.slurm && !options.status) await onThisMachine(plan, outcomes);
  for (const [job, outcome] of chosen?.unreadable ?? []) outcomes.set(job, outcome);

  (options.json ? printJobs : printTable)(plan, outcomes);
  const states = [...outcomes.values()].map(({ state }) => state);
  const untouched = options.status && states.every((state) => state === "pending");
  say(
    `${tally(outcomes)}.${untouched ? "" : ` The table is in ${relative(".", await writeSummary(plan, outcomes))}.`}`,
  );
  if (states.includes("failed") || (!options.status && states.includes("pending"))) process.exitCode = 1;
}
