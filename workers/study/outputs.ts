// Which outputs of a graph fill the table and the contact sheet of a study. The page loads this too.
import { editorHints, fullRef, typesOf } from "../../runtime/graph/describe.ts";
import { findNode, type Graph, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { numberOutputs } from "../../runtime/graph/ends.ts";
import type { Descriptions } from "../../runtime/node.ts";

/** The outputs that a figure shows, or that nothing follows. */
function endsOf(graph: Graph, catalogue: Descriptions): Ref[] {
  const feeding = new Set(graph.nodes.flatMap(({ inputs = {} }) => Object.values(inputs).map(nodeOf)));
  const ends = graph.nodes
    .filter(({ id, bypass }) => !feeding.has(id) && !bypass)
    .flatMap((node) => (editorHints(node, catalogue).figure ? Object.values(node.inputs ?? {}) : [node.id]));
  return [...new Set(ends.map((ref) => fullRef(graph, ref, catalogue)))];
}

/** The numbers that a graph works out, and the tables that it ends in. A node that gives both counts by its numbers. */
export function metricOutputs(graph: Graph, catalogue: Descriptions): Ref[] {
  const numbers = numberOutputs(graph, catalogue);
  const tables = endsOf(graph, catalogue).filter(
    (ref) =>
      String(typesOf(graph, ref, catalogue)) === "table" &&
      !ref.endsWith(".convergence") &&
      !numbers.some((number) => nodeOf(number) === nodeOf(ref)),
  );
  return [...numbers, ...tables];
}

/** The images that may stand for a scan, the best first: that of `result`, those that the graph ends in, those on its wires. */
export function pictureOutputs(graph: Graph, catalogue: Descriptions): Ref[] {
  const result = findNode(graph, "result") ? ["result"] : [];
  const wired = graph.nodes.flatMap(({ inputs = {} }) => Object.values(inputs));
  const refs = [...wired, ...endsOf(graph, catalogue), ...result].map((ref) =>
    fullRef(graph, ref, catalogue),
  );
  return [...new Set(refs.reverse())].filter((ref) => typesOf(graph, ref, catalogue).includes("image"));
}

/** The numbers of one scan by their columns. Those that JSON lacks are text. */
export type Metrics = Record<string, number | string>;

/** The columns that any of these scans has a number in, in the order of the outputs that they come from. */
export function metricColumns(outputs: Ref[], metrics: (Metrics | undefined)[]): string[] {
  const columns = [...new Set(metrics.flatMap((own) => Object.keys(own ?? {})))];
  return outputs.flatMap((ref) => columns.filter((name) => name === ref || name.startsWith(`${ref}.`)));
}
