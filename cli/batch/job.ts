// A job's graph, and the record of how its last attempt ended.
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import type { Choice } from "../../nodes/auto/choose.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import type { Graph, Ref } from "../../runtime/graph/document.ts";
import type { FileRef } from "../../runtime/params.ts";
import type { Host } from "../../workers/node-host.ts";
import { metricColumns } from "../../workers/study/outputs.ts";
import { applyInputs, applySetting } from "../arguments.ts";
import { completed } from "../auto.ts";
import { outputPath, ownPath, readJson, writeJson } from "./folders.ts";
import { faultOf } from "./provenance.ts";
import { addScan } from "./studies.ts";
import type { Job, Outcome, Plan } from "./types.ts";

export interface JobRecord {
  outcome: Outcome;
  /** For each metric, the key of the result that it was read from. */
  keys?: Record<Ref, string>;
  /** The inputs' hashes by their stamps, so that a resumed study is not read again. */
  hashed?: Record<string, string>;
  /** The steps that were chosen for its scan. */
  choice?: Choice;
}

const recordPath = (plan: Plan, { name }: Job) => ownPath(plan, "jobs", `${name}.json`);

export const writeRecord = (plan: Plan, job: Job, record: JobRecord) =>
  writeJson(recordPath(plan, job), record);
export const removeRecord = (plan: Plan, job: Job) => rm(recordPath(plan, job), { force: true });

export async function graphFor(
  plan: Plan,
  job: Job,
  add: (path: string) => Promise<FileRef[]>,
): Promise<Graph> {
  let { graph } = plan;
  for (const setting of job.settings) graph = await applySetting(graph, setting);
  for (const [target, paths] of Object.entries(job.inputs)) {
    const refs: FileRef[] = [];
    for (const path of paths) refs.push(...(await add(path)));
    graph = await applyInputs(graph, [`${target}=`], { add: async () => refs });
  }
  return graph;
}

/** Stands for all that an output depends on. It is empty if the graph cannot give that output. */
export function keyOf(engine: Engine, ref: Ref): string {
  try {
    const { step, port } = engine.wire(ref);
    return `${step.key}.${port}`;
  } catch {
    return "";
  }
}

/** Why a job that was done has to be done again, if it has. */
async function staleness(plan: Plan, job: Job, record: JobRecord, { engine, files }: Host) {
  const given = await graphFor(plan, job, (path) => addScan(files, path, record.hashed));
  const graph = plan.auto && record.choice ? await completed(given, record.choice, plan.auto) : given;
  await engine.update(graph, { outputs: [] });
  if (plan.graphFile && !existsSync(outputPath(plan, job, plan.graphFile)))
    return "Its graph has not been written.";
  for (const { ref, file } of plan.saves) {
    const fault = await faultOf(outputPath(plan, job, file), keyOf(engine, ref));
    if (fault) return fault;
  }
  if (plan.metrics.some((ref) => record.keys?.[ref] !== keyOf(engine, ref)))
    return "Its metrics have changed.";
  if (
    plan.needsMetrics &&
    plan.metrics.some((ref) => metricColumns([ref], [record.outcome.metrics]).length === 0)
  )
    return "A metric is missing.";
}

/** How a job stands by what is on disk. Nothing, if no attempt has ended. */
export async function recordedOutcome(plan: Plan, job: Job, host: Host): Promise<Outcome | undefined> {
  const record = await readJson<JobRecord>(recordPath(plan, job));
  if (record?.outcome?.state !== "done") return record?.outcome;
  const message = await staleness(plan, job, record, host).catch((error: Error) => error.message);
  return message ? { state: "pending", message } : record.outcome;
}
