// Checks a whole call, so that a wrong one is refused before any job runs.
import { mkdir } from "node:fs/promises";
import { isAbsolute, normalize, resolve, sep } from "node:path";
import { catalogue } from "../../nodes/catalogue.ts";
import { writeAtomically } from "../../runtime/atomic-write.ts";
import { fullRef, typesOf } from "../../runtime/graph/describe.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { defaultSaves } from "../../runtime/graph/ends.ts";
import { filesOf } from "../../runtime/graph/files.ts";
import type { Host } from "../../workers/node-host.ts";
import { metricOutputs } from "../../workers/study/outputs.ts";
import { failuresOf } from "../../workers/study/results.ts";
import { cacheFolder, missingArguments, parseSave } from "../arguments.ts";
import { splitSettings } from "../auto.ts";
import { withSettings } from "../code.ts";
import { fetchMissing, isAuto, isFile, openGraph } from "../open-graph.ts";
import { asUsage, UsageError } from "../terminal.ts";
import { findJobs } from "./find-jobs.ts";
import { isWithin, jobFolder, outputPath, ownPath } from "./folders.ts";
import { graphFor } from "./job.ts";
import { folded } from "./names.ts";
import type { BatchOptions, Job, Plan } from "./types.ts";

function fileInJobFolder(argument: string, path: string): string {
  const file = normalize(path);
  if (isAbsolute(file) || file.split(sep)[0] === "..")
    throw new UsageError(
      `${argument}: outputs stay in their job's folder. Name a file, and the place with --out.`,
    );
  return file;
}

async function savesOf(graph: Graph, texts: string[]): Promise<Plan["saves"]> {
  const saves: Plan["saves"] = [];
  for (const text of texts) {
    const { ref } = await parseSave(graph, text);
    const file = fileInJobFolder(`--save ${text}`, text.slice(text.indexOf("=") + 1));
    if (saves.some((other) => folded(other.file) === folded(file)))
      throw new UsageError(`--save ${text}: another output has that name. Give each its own.`);
    saves.push({ ref, file });
  }
  if (saves.length === 0) throw new UsageError("Say what to keep of each job, with --save NODE=FILE.");
  return saves;
}

function metricOf(graph: Graph, ref: string): string {
  if (typesOf(graph, ref, catalogue).some((type) => type === "number" || type === "table"))
    return fullRef(graph, ref, catalogue);
  throw new UsageError(
    `--metric ${ref}: that is no number. The graph has ${metricOutputs(graph, catalogue).join(", ") || "none"}.`,
  );
}

/** Downloads are made once, and here: the machines of a cluster seldom reach the web. */
async function fetchForJobs(graph: Graph, out: string, { files }: Host): Promise<Graph> {
  const fetched = await fetchMissing(graph, files);
  await mkdir(ownPath({ out }, "files"), { recursive: true });
  for (const ref of filesOf(fetched, catalogue).filter(({ url }) => url))
    await writeAtomically(ownPath({ out }, "files", ref.sha256), [files.open(ref).read(0, ref.size)]);
  return fetched;
}

function checkPlaces(plan: Plan, job: Job): void {
  const outputs = plan.saves.map(({ file }) => outputPath(plan, job, file));
  const input = Object.values(job.inputs)
    .flat()
    .find((path) => outputs.includes(path) || isWithin(path, jobFolder(plan, job)));
  if (input)
    throw new UsageError(`The job ${job.name} would write into its input ${input}. Choose another --out.`);
}

/** Plans one job with stand-ins for its files, to find what every job would lack. */
async function checkReady(plan: Plan, jobs: Job[], { engine, files }: Host): Promise<void> {
  const size = ({ inputs }: Job) => Object.keys(inputs).length;
  const fullest = jobs.reduce((best, job) => (size(job) > size(best) ? job : best));
  const standIn = { name: "", size: 0, sha256: "0" };
  files.provideBytes(standIn, new Uint8Array());
  const outputs = [...plan.saves.map(({ ref }) => ref), ...(plan.needsMetrics ? plan.metrics : [])];
  await engine.update(await graphFor(plan, fullest, async () => [standIn]), { outputs, stopped: true });
  const faults = [...failuresOf(engine), ...missingArguments(engine.statuses())];
  if (faults.length > 0) throw new UsageError(faults.join("\n"));
  for (const ref of outputs)
    await asUsage(ref, () => engine.wire(ref).step.files.map((file) => files.open(file)));
}

export async function planBatch(name: string, scans: string[], options: BatchOptions, host: Host) {
  const out = resolve(options.out);
  if (isFile(out)) throw new UsageError(`--out ${options.out}: that is a file. Name a folder.`);
  let graph = await openGraph(name, host, { trustResults: false });
  const { now, later } = splitSettings(options.set ?? [], isAuto(name));
  graph = await withSettings(graph, now, host.cells);
  if (options.fetch) graph = await fetchForJobs(graph, out, host);
  const cache = cacheFolder(options.cache);
  const plan: Plan = {
    graph,
    source: isFile(name) ? resolve(name) : undefined,
    auto: isAuto(name) ? later : undefined,
    graphFile: options.saveGraph && fileInJobFolder(`--save-graph ${options.saveGraph}`, options.saveGraph),
    out,
    saves: await savesOf(graph, options.save ?? defaultSaves(graph, catalogue)),
    metrics: options.metric?.map((ref) => metricOf(graph, ref)) ?? metricOutputs(graph, catalogue),
    needsMetrics: Boolean(options.metric),
    cache: cache && resolve(cache),
    cacheBytes: options.cacheSize && options.cacheSize * 2 ** 20,
    threads: options.threads,
    code: host.cells.policy,
  };
  const jobs = await findJobs(plan, scans, options.input ?? []);
  // A list needs only the scans, and not all that the graph does.
  if (options.list) return { plan, jobs };
  for (const job of jobs) checkPlaces(plan, job);
  await checkReady(plan, jobs, host);
  return { plan, jobs };
}
