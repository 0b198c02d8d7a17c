import type { ResultRecord } from "../cache/store.ts";
import type { Graph } from "../graph/document.ts";
import { mapValues } from "../records.ts";
import type { Execution } from "./execute.ts";
import { type Step, wireKey, wiresOf } from "./step.ts";

/** Each stored result has its own copy of the graph, so a larger graph than this is not kept. */
const MAX_GRAPH_CHARACTERS = 2 ** 18;

const graphTexts = new WeakMap<Graph, string>();

/** A graph as the records of its results hold it. */
export function recordedGraph(graph: Graph): string | undefined {
  const text = graphTexts.get(graph) ?? JSON.stringify(graph);
  graphTexts.set(graph, text);
  return text.length <= MAX_GRAPH_CHARACTERS ? text : undefined;
}

/** What the cache keeps of a run beside its values. */
export function recordOf(
  step: Step,
  { values, division, messages, ms }: Execution,
  summarise?: (value: unknown) => string,
): ResultRecord {
  const { portion } = step;
  const now = Date.now();
  return {
    key: step.key,
    node: step.node,
    type: step.definition.type,
    version: step.definition.version,
    params: step.params,
    files: step.files,
    messages,
    ms,
    inputs: mapValues(step.inputs, (input) => wiresOf(input).map(wireKey)),
    summaries: mapValues(values, (value) => summarise?.(value) ?? ""),
    created: now,
    used: now,
    swept: step.varied || undefined,
    division,
    part: portion?.span && { index: portion.span[0], of: portion.division.count },
    chunks: [],
  };
}
