// The table at the end of a batch: for the terminal, as JSON, and as summary.csv.
import { join } from "node:path";
import { formatMs, formatNumber } from "../../runtime/numbers.ts";
import { studyCsv } from "../../workers/study/csv.ts";
import { metricColumns } from "../../workers/study/outputs.ts";
import { filledColumns } from "../../workers/study/query.ts";
import { writeBeside } from "../save.ts";
import { printable, printJson } from "../terminal.ts";
import { jobFolder, SUMMARY } from "./folders.ts";
import type { Job, Outcome, Plan } from "./types.ts";

/** In the order of the jobs. */
export type Outcomes = Map<Job, Outcome>;

const noteOf = ({ message, warnings = [] }: Outcome) =>
  [...(message ? [message] : []), ...warnings].join(" ").replace(/\s+/g, " ");

const metricsIn = (plan: Plan, outcomes: Outcomes) =>
  metricColumns(
    plan.metrics,
    [...outcomes.values()].map(({ metrics }) => metrics),
  );

/** Such as "3 done, 1 failed". */
export function tally(outcomes: Outcomes): string {
  const counts = new Map<string, number>();
  for (const { state } of outcomes.values()) counts.set(state, (counts.get(state) ?? 0) + 1);
  return [...counts].map(([state, count]) => `${count} ${state}`).join(", ");
}

export const describeOutcome = (outcome: Outcome): string =>
  `${outcome.state}${outcome.state === "done" ? ` in ${formatMs(outcome.ms ?? 0)}` : ""}${outcome.message ? `: ${outcome.message}` : ""}`;

export function printTable(plan: Plan, outcomes: Outcomes): void {
  const metrics = metricsIn(plan, outcomes);
  const shown = (value: number | string = "") => (typeof value === "number" ? formatNumber(value) : value);
  printRows([
    ["job", "state", "task", "time", ...metrics, "note"],
    ...[...outcomes].map(([{ name }, outcome]) => [
      ...[name, outcome.state, outcome.task ?? "", outcome.ms === undefined ? "" : formatMs(outcome.ms)],
      ...metrics.map((ref) => shown(outcome.metrics?.[ref])),
      noteOf(outcome),
    ]),
  ]);
}

/** Prints headings and rows in aligned columns, without the columns that are empty. */
export function printRows(all: string[][]): void {
  const filled = all[0].map((_, i) => all.some((row, at) => at > 0 && row[i]));
  const rows = all.map((row) => row.filter((_, i) => filled[i]));
  const widths = rows[0].map((_, i) => rows.reduce((most, row) => Math.max(most, row[i].length), 0));
  for (const row of rows)
    console.log(
      printable(
        row
          .map((cell, i) => cell.padEnd(widths[i]))
          .join("  ")
          .trimEnd(),
      ),
    );
}

export function printJobs(plan: Plan, outcomes: Outcomes): void {
  const jobs = [...outcomes].map(([job, outcome]) => ({
    ...{ name: job.name, metrics: {}, warnings: [], ...outcome },
    ...{ inputs: job.inputs, settings: job.settings, folder: jobFolder(plan, job) },
  }));
  printJson({ jobs });
}

export async function writeSummary(plan: Plan, outcomes: Outcomes): Promise<string> {
  const metrics = metricsIn(plan, outcomes);
  const given = ({ inputs, settings }: Job): Record<string, string> =>
    Object.fromEntries([
      ...Object.entries(inputs).map(([target, paths]) => [target, paths.join(" ")]),
      ...settings.map((setting) => setting.split(/=(.*)/s, 2)),
    ]);
  const columns = [...new Set([...outcomes.keys()].flatMap((job) => Object.keys(given(job))))];
  const rows = [...outcomes].map(([job, outcome]) => ({
    ...{ job: job.name, state: outcome.state, seconds: outcome.ms === undefined ? "" : outcome.ms / 1000 },
    ...{ ...job.header, ...given(job), ...outcome.metrics, note: noteOf(outcome) },
  }));
  const header = filledColumns([...outcomes.keys()].map((job) => job.header));
  const text = studyCsv(rows, [
    ...new Set(["job", "state", "seconds", ...metrics, ...header, ...columns, "note"]),
  ]);
  await writeBeside(join(plan.out, SUMMARY), [{ name: SUMMARY, parts: [Buffer.from(text)] }]);
  return join(plan.out, SUMMARY);
}
