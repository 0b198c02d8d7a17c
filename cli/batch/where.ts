// --where and --list: the headers of the jobs' scans, and the query that chooses among them.
import { catalogue } from "../../nodes/catalogue.ts";
import { scanNode } from "../../runtime/graph/ends.ts";
import { messageOf } from "../../runtime/node.ts";
import { readHeader } from "../../workers/study/headers.ts";
import {
  filledColumns,
  type ScanHeader,
  scanQuery,
  type Verdict,
  verdictText,
} from "../../workers/study/query.ts";
import { asUsage, printJson, say, showProgress, UsageError } from "../terminal.ts";
import { scanTargetOf } from "./find-jobs.ts";
import { ownPath, readJson, writeJson } from "./folders.ts";
import { type Outcomes, printRows } from "./report.ts";
import { filesOfScan, someOf, stampOfScan } from "./studies.ts";
import type { Job, Plan } from "./types.ts";

export interface Listed extends Verdict {
  job: Job;
  /** Why its header cannot be read. */
  problem?: string;
}

/** The settings of the load node that say how a file is to be understood. */
function readOptions({ graph }: Plan, { settings }: Job): { variable?: string; axes?: string } {
  const node = scanNode(graph, catalogue);
  const valueOf = (name: string) => {
    const start = `${node?.id}.${name}=`;
    const value =
      settings.findLast((setting) => setting.startsWith(start))?.slice(start.length) ?? node?.params?.[name];
    return typeof value === "string" ? value : undefined;
  };
  return { variable: valueOf("variable"), axes: valueOf("axes") };
}

/** Judges each job by its scan's header. With `remember`, a later call reads only the scans that have changed. */
export async function listJobs(plan: Plan, jobs: Job[], query = "", remember = false): Promise<Listed[]> {
  const judge = await asUsage("--where", () => scanQuery(query));
  const known = (await readJson<Record<string, ScanHeader>>(ownPath(plan, "headers.json"))) ?? {};
  const read: typeof known = {};
  async function headerOf(job: Job, paths: string[]): Promise<ScanHeader> {
    const options = readOptions(plan, job);
    const stamp = stampOfScan(paths);
    const key = JSON.stringify([paths, options, stamp]);
    const header =
      known[key] ?? (await readHeader((await Promise.all(paths.map(filesOfScan))).flat(), options));
    if (stamp) read[key] = header;
    return header;
  }
  const listed: Listed[] = [];
  for (const job of jobs) {
    const paths = job.inputs[scanTargetOf(plan.graph) ?? ""];
    if (!paths)
      throw new UsageError(`The job ${job.name} has no scan of its own, so it has no header to ask about.`);
    showProgress(`reading headers ${listed.length + 1}/${jobs.length}`);
    let problem: string | undefined;
    try {
      job.header = await headerOf(job, paths);
    } catch (error) {
      problem = messageOf(error);
    }
    listed.push({ job, problem, ...(await asUsage("--where", () => judge(job.name, job.header))) });
  }
  showProgress("");
  if (remember) await writeJson(ownPath(plan, "headers.json"), read);
  return listed;
}

/** Says how many scans match, and names those that the query cannot judge. */
function tell(listed: Listed[]): void {
  say(`${listed.filter(({ matches }) => matches).length} of ${listed.length} scans match.`);
  const open = listed.filter(({ lacks, problem }) => lacks && !problem);
  for (const verdict of new Set(open.map(verdictText))) {
    const names = open.filter((one) => verdictText(one) === verdict).map(({ job }) => job.name);
    say(`note: left out for having ${verdict}: ${someOf(names)}.`);
  }
}

export function printList(listed: Listed[], { json, where }: { json?: boolean; where?: string }): void {
  const columns = filledColumns(listed.map(({ job }) => job.header));
  if (json) {
    const scans = listed.map(({ job: { name, inputs, header }, ...rest }) => ({
      name,
      inputs,
      header,
      ...rest,
    }));
    printJson({ scans });
  } else
    printRows([
      ["scan", "match", ...columns, "note"],
      ...listed.map(({ job, problem = "", ...verdict }) => [
        job.name,
        where ? verdictText(verdict) : "",
        ...columns.map((column) => String(job.header?.[column] ?? "")),
        problem.replace(/\s+/g, " "),
      ]),
    ]);
  if (where) tell(listed);
}

/** The jobs that match. A scan that cannot be judged because it cannot be read counts as failed, and is not run. */
export function chooseJobs(listed: Listed[]): { matching: Job[]; unreadable: Outcomes } {
  tell(listed);
  const matching = listed.filter(({ matches }) => matches).map(({ job }) => job);
  const unreadable: Outcomes = new Map();
  for (const { job, lacks, problem } of listed)
    if (lacks && problem)
      unreadable.set(job, { state: "failed", message: `Its header cannot be read. ${problem}` });
  if (matching.length === 0) throw new UsageError("--where: no scan matches. See their headers with --list.");
  return { matching, unreadable };
}
