// Goes through a study's scans one after the other: first for their headers, then with a graph.
import { readingGraph } from "../../nodes/auto/start.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { scanNode } from "../../runtime/graph/ends.ts";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { fileParamOf } from "../../runtime/graph/files.ts";
import { messageOf } from "../../runtime/node.ts";
import type { FileRef } from "../../runtime/params.ts";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { metricOutputs, pictureOutputs } from "../../workers/study/outputs.ts";
import { catalogue } from "../catalogue.ts";
import { WorkerStopped } from "../engine/client.ts";
import type { ScanOutcome, StoredScan } from "../library/database.ts";
import { type Runnable, runnable } from "./cells.ts";
import { pictureOf } from "./pictures.ts";
import { blobsOf, changeStudy, replaceScans, useStudy } from "./state.ts";
import { setUnfinished, unfinishedStudy } from "./unfinished.ts";
import { askWorker, endWorker, lentFiles } from "./worker.ts";

/** A scan that takes the whole page down would otherwise be started again by every reload. */
const MAX_STARTS = 3;
const DIED =
  "Its worker stopped, probably for lack of memory. Select fewer slices or coils, or use kwire batch.";

let work = new AbortController();

const faultOf = (error: unknown) => (error instanceof WorkerStopped ? DIED : messageOf(error));

/** Ends the reading or the run. What is done stays. */
export function interrupt(): void {
  work.abort();
  work = new AbortController();
  if (useStudy.getState().activity) endWorker();
  useStudy.setState({ activity: undefined, current: undefined, step: undefined });
}

/** As `interrupt`, and a reload does not take the run up again. */
export function stop(): void {
  setUnfinished(undefined);
  interrupt();
}

/** The node that takes a study's scans, and its parameter for them. */
export function scanInput(graph: Graph): { id: string; param: string } | undefined {
  const node = scanNode(graph, catalogue);
  const param = node && fileParamOf(node, catalogue);
  return param ? { id: node.id, param } : undefined;
}

function withScan(graph: Graph, refs: FileRef[] | undefined): Graph {
  const input = scanInput(graph);
  if (!input)
    throw new Error(
      "No node of this graph loads a scan. Add Load raw, or have the steps chosen for each scan.",
    );
  return setParam(graph, input.id, input.param, refs);
}

/** All of a graph that bears on a study's results. Without a graph, the steps are chosen for each scan. */
export function meaningOf(graph: Graph | undefined): string {
  const nodes = graph && (scanInput(graph) ? withScan(graph, undefined) : graph).nodes;
  const steps = nodes?.map(({ id, type, params = {}, inputs = {}, bypass, group }) => [
    [id, type, Boolean(bypass), group],
    ...[params, inputs].map((named) => Object.entries(named).sort()),
  ]);
  return JSON.stringify(steps ?? "auto");
}

/** The files that a load node gets for a scan. */
export const filesFor = (scan: StoredScan): Promise<NamedBlob[]> | NamedBlob[] =>
  scan.found.archived ? askWorker(({ studies }) => studies.unpack(scan.found, blobsOf(scan))) : blobsOf(scan);

async function readHeaders(signal: AbortSignal): Promise<void> {
  for (const scan of useStudy.getState().scans.filter(({ described }) => !described)) {
    useStudy.setState({ activity: "reading" });
    const { header, thumbnail, problem } = await askWorker(({ studies }) =>
      studies.describe(scan.found, blobsOf(scan)),
    ).catch((error: unknown) => ({ header: undefined, thumbnail: undefined, problem: faultOf(error) }));
    if (signal.aborted) return;
    await replaceScans([{ ...scan, described: true, header, problem, thumbnail: pictureOf(thumbnail) }]);
    if (signal.aborted) return;
  }
}

/** What a run computes. The user may go on to other graphs meanwhile, so it does not follow the editor. */
interface Steps extends Runnable {
  auto: boolean;
}

async function compute(
  scan: StoredScan,
  { graph, holds, auto }: Steps,
  signal: AbortSignal,
): Promise<ScanOutcome> {
  const start = performance.now();
  const files = await filesFor(scan);
  signal.throwIfAborted();
  const refs = await askWorker((session) => session.files.identify(files));
  signal.throwIfAborted();
  lentFiles.clear();
  refs.forEach(({ sha256 }, i) => lentFiles.set(sha256, files[i].blob));
  const { metrics, warnings, picture } = await askWorker(({ studies }) =>
    studies.compute(withScan(graph, refs), holds, auto),
  );
  const ms = Math.round(performance.now() - start);
  return { state: "done", ms, metrics, message: warnings.join(" "), picture: pictureOf(picture) };
}

async function runRest(signal: AbortSignal): Promise<void> {
  const { study, scans } = useStudy.getState();
  if (!study?.run) return;
  const { graph: text, names } = study.run;
  useStudy.setState({ activity: "running" });
  const steps = { ...(await runnable(text ? parseGraph(text, catalogue) : readingGraph(""))), auto: !text };
  for (const scan of scans.filter(({ name, outcome }) => names.includes(name) && !outcome)) {
    if (signal.aborted) return;
    useStudy.setState({ current: scan.name, step: "reading" });
    const starts = (scan.starts ?? 0) + 1;
    await replaceScans([{ ...scan, starts }]);
    if (signal.aborted) return;
    const outcome: ScanOutcome =
      starts > MAX_STARTS
        ? {
            state: "failed",
            message: `The page ended ${MAX_STARTS} times during this scan. Press Run to try it again.`,
          }
        : await compute(scan, steps, signal).catch((error) => ({
            state: "failed",
            message: faultOf(error),
          }));
    if (signal.aborted) return;
    await replaceScans([{ ...scan, starts: 0, outcome }]);
  }
}

/** Reads the headers that are missing, and goes on with the run that this tab has left unfinished. */
export async function carryOn(): Promise<void> {
  const { signal } = work;
  const { study, files } = useStudy.getState();
  if (!files) return;
  try {
    await readHeaders(signal);
    if (!signal.aborted && unfinishedStudy() === study?.id) await runRest(signal);
  } finally {
    if (!signal.aborted) {
      setUnfinished(undefined);
      lentFiles.clear();
      useStudy.setState({ activity: undefined, current: undefined, step: undefined });
    }
  }
}

function checkEnds(graph: Graph): void {
  if ([...pictureOutputs(graph, catalogue), ...metricOutputs(graph, catalogue)].length === 0)
    throw new Error("This graph gives no image, number or table. Add the steps that give one.");
}

/** Runs a graph over these scans, or without a graph the steps that suit each. Those that it has done before are kept. */
export async function run(names: string[], graph: Graph | undefined): Promise<void> {
  const { study, scans, activity } = useStudy.getState();
  if (activity) return;
  const text = graph && printGraph(withScan(graph, undefined));
  const meaning = meaningOf(graph);
  const isDue = ({ name, outcome }: StoredScan) =>
    meaning !== study?.run?.meaning || (names.includes(name) && outcome?.state !== "done");
  const { signal } = work;
  useStudy.setState({ activity: "running" });
  try {
    if (graph) checkEnds((await runnable(graph)).graph);
  } catch (error) {
    stop();
    throw error;
  }
  if (signal.aborted) return;
  await replaceScans(scans.filter(isDue).map((scan) => ({ ...scan, outcome: undefined, starts: 0 })));
  if (signal.aborted) return;
  await changeStudy({ run: { graph: text, meaning, names } });
  if (signal.aborted) return;
  setUnfinished(study?.id);
  await carryOn();
}
