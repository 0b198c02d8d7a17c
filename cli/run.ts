import { existsSync } from "node:fs";
import { basename } from "node:path";
import { progressText } from "../runtime/engine/progress-text.ts";
import type { NodeStatus } from "../runtime/engine/status.ts";
import type { Graph } from "../runtime/graph/document.ts";
import { messageOf } from "../runtime/node.ts";
import { formatMs } from "../runtime/numbers.ts";
import { createHost, startThreads } from "../workers/node-host.ts";
import { applyInputs, cacheFolder, missingArguments, parseSave } from "./arguments.ts";
import { choose, completed, splitSettings } from "./auto.ts";
import { blameCell, type CodeOptions, codePolicy, withSettings } from "./code.ts";
import { fetchMissing, isAuto, openGraph } from "./open-graph.ts";
import { filesFor, isPicture, writeBeside, writeGraph } from "./save.ts";
import { parseStudySave, refuse2dseqInOriginal, saveStudy } from "./save-study.ts";
import { printJson, say, showProgress, UsageError } from "./terminal.ts";

export interface RunOptions extends CodeOptions {
  input?: string[];
  set?: string[];
  save?: string[];
  saveStudy?: string[];
  saveGraph?: string;
  cache?: string | false;
  threads?: number;
  fetch?: boolean;
  json?: boolean;
}

function printNodes(graph: Graph, statuses: Map<string, NodeStatus>): void {
  const nodes = graph.nodes.map(({ id, type }) => {
    const { state, ms = 0, messages, message } = statuses.get(id)!;
    const warnings = messages.filter(({ level }) => level !== "log").map(({ text }) => text);
    return {
      id,
      type,
      state,
      ms: state === "computed" ? Math.round(ms * 10) / 10 : 0,
      warnings,
      log: messages.find(({ level }) => level === "log")?.text,
      [state === "failed" ? "error" : "message"]: message,
    };
  });
  printJson({ nodes });
}

export async function run(name: string, options: RunOptions): Promise<void> {
  startThreads(new URL(".", import.meta.url), options.threads);
  const reported = new Map<string, string>();
  function report(): void {
    for (const [id, { state, ms = 0, progress, messages, message }] of engine.statuses()) {
      if (state === "running") showProgress(`${id}: ${progress ? progressText(progress) : "running"}`);
      if (!["computed", "cached", "failed"].includes(state) || reported.get(id) === state) continue;
      say(
        `${id}: ${state}${state === "computed" ? ` in ${formatMs(ms)}` : ""}${message ? `: ${message}` : ""}`,
      );
      if (!reported.has(id))
        for (const { level, text } of messages) say(`  ${level}: ${text.replaceAll("\n", "\n    ")}`);
      reported.set(id, state);
    }
  }
  // A bundle's results are known by the contents of their inputs, and a picture carries the graph to other machines.
  const carriesGraph = options.save?.some(isPicture) || options.saveGraph !== undefined;
  const byContent = (existsSync(name) && !name.endsWith(".json")) || carriesGraph;
  const host = await createHost({
    byContent,
    quickNames: !byContent,
    cacheFolder: cacheFolder(options.cache),
    code: await codePolicy(options),
    onChange: report,
    onFault: (text) => say(`warning: ${text}`),
  });

  const { engine, files, cells } = host;
  const auto = isAuto(name);
  const { now, later } = splitSettings(options.set ?? [], auto);
  let graph = await withSettings(await openGraph(name, host), now, cells);
  const parseSaves = (texts: string[]) =>
    Promise.all(
      texts.map((text) => parseSave(graph, text).catch((error) => blameCell(graph, text, cells, error))),
    );
  let saves = await parseSaves((options.save ?? []).filter((text) => !auto || text.startsWith("result=")));
  graph = await applyInputs(graph, options.input ?? [], files);
  if (options.fetch) graph = await fetchMissing(graph, files);
  const choice = auto && (await choose(graph, engine));
  if (choice) {
    say(choice.description);
    graph = await completed(graph, choice, later);
    saves = await parseSaves(options.save ?? []);
  }
  for (const target of saves) await refuse2dseqInOriginal(graph, target, files);
  const studies = await Promise.all(
    (options.saveStudy ?? []).map((text) => parseStudySave(graph, text, files)),
  );
  if (options.saveGraph && (choice || !auto)) await writeGraph(options.saveGraph, graph);

  const targets = [...saves, ...studies];
  await engine.update(graph, { outputs: targets.length > 0 ? targets.map(({ ref }) => ref) : undefined });
  const problems: string[] = [];
  for (const target of targets) {
    try {
      if (studies.includes(target)) say(`Wrote ${target.ref} as ${await saveStudy(graph, target, host)}.`);
      else await writeBeside(target.path, await filesFor(await engine.value(target.ref), target.path, graph));
    } catch (error) {
      const held = ["failed", "waiting"].includes(engine.statuses().get(target.ref.split(".")[0])!.state);
      problems.push(`${basename(target.path)} was not written${held ? "." : `: ${messageOf(error)}`}`);
    }
  }
  await engine.flush();

  const statuses = engine.statuses();
  if (options.json) printNodes(graph, statuses);
  const failed = [...statuses].filter(([, { state }]) => state === "failed").map(([id]) => `${id} failed.`);
  const missing = missingArguments(statuses);
  if (failed.length === 0 && missing.length > 0) throw new UsageError(missing.join("\n"));
  if (failed.length + problems.length > 0) throw new Error([...failed, ...problems].join(" "));
}
