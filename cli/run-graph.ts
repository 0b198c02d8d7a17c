// What kwire run does, as a function.
import type { Value } from "../nodes/ports.ts";
import { type NodeStatus, problemOf } from "../runtime/engine/status.ts";
import { describe } from "../runtime/graph/describe.ts";
import { findNode, type Graph, type Ref, splitRef } from "../runtime/graph/document.ts";
import { setInput, setParam } from "../runtime/graph/edit.ts";
import { loadGraph } from "../runtime/graph/file.ts";
import { fileParamOf } from "../runtime/graph/files.ts";
import { entry, type NodeDefinition } from "../runtime/node.ts";
import { checkParam } from "../runtime/params.ts";
import { createHost, startThreads } from "../workers/node-host.ts";
import { openGraph } from "./open-graph.ts";
import { withOwnNodes } from "./own-nodes.ts";

/** What `runGraph` is to compute, and from which files and settings. */
export interface RunSettings<Output extends Ref> {
  /** The outputs to return. Only what they need is computed. */
  outputs: readonly Output[];
  /** A file or a folder for each node that reads one. */
  inputs?: Record<string, string>;
  /** Values of parameters, by "node.parameter". */
  set?: Record<string, unknown>;
  /** Node types of your own, beside the built-in ones. */
  nodes?: readonly NodeDefinition[];
  /** The folder in which results are cached. Without one, none outlives the call. */
  cacheFolder?: string;
  /** The number of threads, by default one a core. The first run of a process decides. */
  threads?: number;
  /** Lets the graph's code cells run, confined. Without it, a graph that has any is refused. */
  allowCode?: boolean;
}

/** What `runGraph` returns. */
export interface GraphRun<Output extends Ref> {
  /** The result of each output that was asked for. */
  values: Record<Output, Value>;
  /** Each node's state, time and messages. */
  nodes: Map<string, NodeStatus>;
}

let started = false;

/**
 * Computes outputs of a graph, as `kwire run` does. `source` is a document, an example's name or a path.
 * Rejects, with the nodes' messages, if an output has no result.
 */
export async function runGraph<const Output extends Ref>(
  source: Graph | string,
  settings: RunSettings<Output>,
): Promise<GraphRun<Output>> {
  const { outputs, inputs = {}, set = {}, nodes = [], cacheFolder, threads, allowCode } = settings;
  const catalogue = withOwnNodes(nodes);
  if (!started) startThreads(new URL("../cli/", import.meta.url), threads);
  started = true;
  const host = await createHost({ catalogue, cacheFolder, byContent: true, code: { allowCode } });
  let graph = loadGraph(typeof source === "string" ? await openGraph(source, host) : source, catalogue);
  graph = await host.cells.declare(graph);
  const refused = host.cells.refusedIn(graph);
  if (refused.length > 0)
    throw new Error(
      `The graph holds code, in ${refused.join(", ")}. Read it, then set allowCode to run it confined.`,
    );
  function nodeNamed(id: string) {
    const node = findNode(graph, id);
    if (!node)
      throw new Error(
        `The graph has no node ${id}. It has ${graph.nodes.map((other) => other.id).join(", ")}.`,
      );
    return node;
  }
  for (const [ref, value] of Object.entries(set)) {
    const [id, name = ""] = splitRef(ref);
    const param = entry(describe(nodeNamed(id), catalogue)?.params, name);
    if (!param) throw new Error(`${id} has no parameter ${name}. Name one as node.parameter.`);
    graph = setInput(setParam(graph, id, name, checkParam(ref, param, value)), id, name, undefined);
    graph = await host.cells.declare(graph);
  }
  for (const [id, path] of Object.entries(inputs)) {
    const name = fileParamOf(nodeNamed(id), catalogue);
    if (!name) throw new Error(`${id} takes no file. Give it to a load node.`);
    graph = setParam(graph, id, name, await host.files.add(path));
  }
  await host.engine.update(graph, { outputs: [...outputs] });
  const statuses = host.engine.statuses();
  const problems = [...statuses].flatMap(([id, status]) => {
    const problem = problemOf(status);
    return problem ? `${id}: ${problem}` : [];
  });
  if (problems.length > 0) throw new Error(problems.join("\n"));
  const values = await Promise.all(outputs.map(async (ref) => [ref, await host.engine.value(ref)]));
  await host.engine.flush();
  return { values: Object.fromEntries(values), nodes: statuses };
}
