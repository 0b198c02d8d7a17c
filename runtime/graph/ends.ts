// Where a scan enters a graph and where its answers leave it, for calls that do not say.
import type { Descriptions } from "../node.ts";
import { describe, editorHints, fullRef, typesOf } from "./describe.ts";
import { findNode, type Graph, type GraphNode, nodeOf, type Ref } from "./document.ts";
import { fileParamOf } from "./files.ts";
import { isSymbolic } from "./wire-types.ts";

const sourcesOf = (node: GraphNode) => Object.values(node.inputs ?? {});

/** Of the nodes that take a file and no wire: `raw`, else the first that gives what is `preferred`, else the first. */
export function scanNode(
  graph: Graph,
  catalogue: Descriptions,
  preferred = "k-space",
): GraphNode | undefined {
  const loaders = graph.nodes.filter(
    (node) => !node.bypass && fileParamOf(node, catalogue) && sourcesOf(node).length === 0,
  );
  return (
    loaders.find(({ id }) => id === "raw") ??
    loaders.find(({ id }) => typesOf(graph, id, catalogue).includes(preferred)) ??
    loaders[0]
  );
}

/** As --save takes them: the node `result`, else the ends of the graph. A display stands for what it shows. */
export function defaultSaves(graph: Graph, catalogue: Descriptions): string[] {
  const feeding = new Set(graph.nodes.flatMap(sourcesOf).map(nodeOf));
  const ends: Ref[] = findNode(graph, "result")
    ? ["result"]
    : graph.nodes
        .filter(({ id }) => !feeding.has(id))
        .flatMap((node) => (editorHints(node, catalogue).figure ? sourcesOf(node) : node.id));
  return [...new Map(ends.map((ref) => [fullRef(graph, ref, catalogue), ref])).values()].flatMap((ref) => {
    const [type] = typesOf(graph, ref, catalogue);
    if (!type || isSymbolic(type)) return [];
    return `${ref}=${ref.replace(".", "-")}.${["table", "signal", "number"].includes(type) ? "csv" : "npy"}`;
  });
}

/** The numbers that a graph works out, as opposed to those that it is given. */
export const numberOutputs = (graph: Graph, catalogue: Descriptions): Ref[] =>
  graph.nodes
    .filter((node) => !node.bypass && (node.group || sourcesOf(node).length > 0))
    .flatMap((node) =>
      Object.entries(describe(node, catalogue)?.outputs ?? {})
        .filter(([, { types }]) => String(types) === "number")
        .map(([port]) => `${node.id}.${port}`),
    );
