// What the wires of a graph connect.
import { fullRef } from "../../runtime/graph/describe.ts";
import { type Graph, type GraphNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { upstream } from "../../runtime/graph/wiring.ts";
import { catalogue } from "../catalogue.ts";

const usedOutputs = new WeakMap<GraphNode[], Set<Ref>>();

/** The outputs that have a wire, as "node.port". */
export function wiredOutputs(graph: Graph): Set<Ref> {
  const refs = () => graph.nodes.flatMap(({ inputs }) => Object.values(inputs ?? {}));
  const wired = usedOutputs.get(graph.nodes) ?? new Set(refs().map((ref) => fullRef(graph, ref, catalogue)));
  usedOutputs.set(graph.nodes, wired);
  return wired;
}

/** The ids of the selected nodes with all that feed them, and with all that they feed. */
export interface Relatives {
  upstream: Set<string>;
  downstream: Set<string>;
}

export function relativesOf(graph: Graph, selection: string[]): Relatives {
  const selected = selection.filter((id) => !id.includes("."));
  const feeding = selected.flatMap((id) => upstream(graph, id)).map(({ id }) => id);
  const downstream = new Set(selected);
  // The loop also visits the nodes that it adds.
  for (const source of downstream)
    for (const { id, inputs = {} } of graph.nodes)
      if (Object.values(inputs).some((ref) => nodeOf(ref) === source)) downstream.add(id);
  return { upstream: new Set([...selected, ...feeding]), downstream };
}
