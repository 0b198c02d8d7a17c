// The process of one job. Whatever a scan does to it, the batch goes on.
import { once } from "node:events";
import { dirname, join } from "node:path";
import { catalogue } from "../../nodes/catalogue.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import { progressText } from "../../runtime/engine/progress-text.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { filesOf } from "../../runtime/graph/files.ts";
import { messageOf } from "../../runtime/node.ts";
import { fileAt } from "../../workers/disk-files.ts";
import { createHost, type Host, startThreads } from "../../workers/node-host.ts";
import { failuresOf, readMetrics, warningsOf } from "../../workers/study/results.ts";
import { missingArguments } from "../arguments.ts";
import { choose, completed } from "../auto.ts";
import { isFile, openGraph } from "../open-graph.ts";
import { filesFor, writeGraph } from "../save.ts";
import { UsageError } from "../terminal.ts";
import { outputPath, ownPath } from "./folders.ts";
import { graphFor, type JobRecord, keyOf } from "./job.ts";
import { folded } from "./names.ts";
import { bareGraph, writeOutput } from "./provenance.ts";
import { addScan } from "./studies.ts";
import type { Job, Plan } from "./types.ts";

/** What a job's process sends to the batch that started it. */
export type JobMessage = { progress: string } | { record: JobRecord };

/** The files that the graph itself names were downloaded by the batch, or come with the graph's file. */
async function provideOwnFiles(plan: Plan, graph: Graph, host: Host): Promise<void> {
  const missing = () => filesOf(graph, catalogue).filter((ref) => !host.files.has(ref));
  for (const ref of missing().filter(({ sha256 }) => /^[0-9a-f]{64}$/.test(sha256))) {
    const path = ownPath(plan, "files", ref.sha256);
    if (isFile(path)) host.files.provide(ref, fileAt(path));
  }
  if (plan.source && isFile(plan.source) && missing().length > 0)
    await openGraph(plan.source, host, { trustResults: false });
}

const faultsOf = (engine: Engine): string[] => [
  ...failuresOf(engine),
  ...missingArguments(engine.statuses()),
];

/** Every output is encoded before any is written, so that a job that fails leaves its earlier ones together. */
async function saveOutputs(plan: Plan, job: Job, engine: Engine, graph: Graph): Promise<void> {
  const outputs = [];
  for (const { ref, file } of plan.saves) {
    const path = outputPath(plan, job, file);
    outputs.push({ ref, path, saved: await filesFor(await engine.value(ref), path, graph) });
  }
  const paths = outputs.flatMap(({ path, saved }) =>
    saved.map(({ name }) => folded(join(dirname(path), name))),
  );
  const twice = paths.find((path, i) => paths.indexOf(path) < i);
  if (twice) throw new Error(`Two outputs need the file ${twice}. Save them in folders of their own.`);
  for (const { ref, path, saved } of outputs) await writeOutput(path, saved, engine.wire(ref), graph);
}

async function compute(plan: Plan, job: Job, onProgress: (text: string) => void): Promise<JobRecord> {
  // The allocation is the limit: more threads than that would only take turns.
  const allotted = Number(process.env.SLURM_CPUS_PER_TASK ?? process.env.SLURM_CPUS_ON_NODE) || undefined;
  const threads = allotted ? Math.min(allotted, plan.threads ?? allotted) : plan.threads;
  startThreads(new URL(".", import.meta.url), threads);
  onProgress(`reading${threads ? `, on ${threads} thread${threads > 1 ? "s" : ""}` : ""}`);
  const warnings: string[] = [];
  const host = await createHost({
    byContent: true,
    cacheFolder: plan.cache,
    code: plan.code,
    onFault: (text) => warnings.push(text),
    onChange() {
      const [id, status] = [...engine.statuses()].findLast(([, { state }]) => state === "running") ?? [];
      if (id)
        onProgress(
          `${id}${status?.progress ? ` ${progressText(status.progress).replace("running ", "")}` : ""}`,
        );
    },
  });
  const { engine, files, cache } = host;
  cache.storeBudget = plan.cacheBytes ?? cache.storeBudget;
  const hashed = {};
  let graph = await graphFor(plan, job, (path) => addScan(files, path, hashed, true));
  await provideOwnFiles(plan, graph, host);
  const choice = plan.auto && (await choose(graph, engine));
  if (plan.auto && choice) graph = await completed(graph, choice, plan.auto);

  const outputs = plan.saves.map(({ ref }) => ref);
  await engine.update(graph, { outputs });
  if (faultsOf(engine).length > 0) throw new Error(faultsOf(engine).join(" "));
  await engine.update(graph, { outputs: [...outputs, ...plan.metrics] });
  const { metrics, warnings: ofMetrics } = await readMetrics(engine, plan.metrics, plan.needsMetrics);
  await saveOutputs(plan, job, engine, bareGraph(graph));
  if (plan.graphFile) await writeGraph(outputPath(plan, job, plan.graphFile), graph);
  await engine.flush();
  warnings.push(...ofMetrics, ...warningsOf(engine));
  const keys = Object.fromEntries(plan.metrics.map((ref) => [ref, keyOf(engine, ref)]));
  return { outcome: { state: "done", metrics, warnings }, keys, hashed, choice };
}

export async function computeForParent(): Promise<void> {
  if (!process.send) throw new UsageError("Only kwire batch starts this. Call that.");
  // Also when the batch itself is killed: no job goes on unwatched.
  process.on("disconnect", () => process.exit());
  const [{ plan, job }] = await once(process, "message");
  const send = (message: JobMessage, then = () => {}) => process.send?.(message, then);
  let lastProgress = "";
  function onProgress(progress: string): void {
    if (progress !== lastProgress) send({ progress });
    lastProgress = progress;
  }
  const record = await compute(plan, job, onProgress).catch((error): JobRecord => ({
    outcome: { state: "failed", message: messageOf(error) },
  }));
  send({ record }, () => process.exit());
}
