import { type Descriptions, entry } from "../node.ts";
import { accepts, describe, fullRef, inputPort, typesOf } from "./describe.ts";
import { findNode, type Graph, type GraphNode, nodeOf, type Ref } from "./document.ts";
import { setInput } from "./edit.ts";
import { PENALTY } from "./wire-types.ts";

/** A node and everything that it depends on, the nearest first. */
export function upstream(graph: Graph, id: string): GraphNode[] {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const found = new Set([id]);
  for (const next of found)
    for (const source of Object.values(nodes.get(next)?.inputs ?? {})) found.add(nodeOf(source));
  return [...found].flatMap((name) => nodes.get(name) ?? []);
}

/** Why `source` cannot be wired to an input, if it cannot. */
export function wireProblem(
  graph: Graph,
  source: Ref,
  id: string,
  input: string,
  catalogue: Descriptions,
): string | undefined {
  const node = findNode(graph, id);
  const description = node && describe(node, catalogue);
  const port = description && inputPort(description, input);
  if (!port) return `${id} has no input ${input}.`;
  const types = typesOf(graph, source, catalogue);
  if (!accepts(port, types))
    return `${input} takes ${port.types.join(" or ")}, and ${source} gives ${types.join(" or ") || "nothing"}.`;
  if (upstream(graph, nodeOf(source)).some((other) => other.id === id))
    return `That would close a loop: ${nodeOf(source)} already depends on ${id}.`;
}

/** Every output that could be wired to an input. */
export function sourcesFor(graph: Graph, id: string, input: string, catalogue: Descriptions): Ref[] {
  const outputs = graph.nodes.flatMap((node) =>
    Object.keys(describe(node, catalogue)?.outputs ?? {}).map((name) => `${node.id}.${name}`),
  );
  return outputs.filter((ref) => !wireProblem(graph, ref, id, input, catalogue));
}

/**
 * Makes a wire. If it is the node's first, its other inputs are given what the nodes upstream already use or
 * make, so that a chain takes one gesture a link. Inputs marked `manual` are left alone, and one that takes
 * several types is given only the first of them.
 */
export function connect(
  graph: Graph,
  source: Ref,
  id: string,
  input: string,
  catalogue: Descriptions,
): Graph {
  const problem = wireProblem(graph, source, id, input, catalogue);
  if (problem) throw new Error(problem);
  const node = findNode(graph, id);
  let next = setInput(graph, id, input, fullRef(graph, source, catalogue));
  // A penalty comes from a chain of its own, so a solver's next wire still counts as its first.
  const isPenalty = (ref: Ref) => typesOf(graph, ref, catalogue).includes(PENALTY);
  if (!node || !Object.values(node.inputs ?? {}).every(isPenalty)) return next;
  const inUse = upstream(graph, nodeOf(source)).flatMap(({ inputs }) => Object.values(inputs ?? {}));
  for (const [name, port] of Object.entries(describe(node, catalogue)?.inputs ?? {})) {
    if (name === input || port.manual || entry(node.inputs, name)) continue;
    const found = inUse.find((ref) => typesOf(graph, ref, catalogue).includes(port.types[0]));
    if (found) next = setInput(next, id, name, found);
  }
  return next;
}

/** The input of a node that would take these types: a free one before a wired one. */
export function inputFor(
  node: GraphNode,
  types: readonly string[],
  catalogue: Descriptions,
): string | undefined {
  const fitting = Object.entries(describe(node, catalogue)?.inputs ?? {}).filter(([, port]) =>
    accepts(port, types),
  );
  return (fitting.find(([name]) => !entry(node.inputs, name)) ?? fitting[0])?.[0];
}

/** Puts node `id` into the wire that ends at an input, if it has ports for both ends. */
export function insertOnWire(
  graph: Graph,
  id: string,
  target: string,
  input: string,
  catalogue: Descriptions,
): Graph | undefined {
  const node = findNode(graph, id);
  const source = entry(findNode(graph, target)?.inputs, input);
  const ownInput = node && source && inputFor(node, typesOf(graph, source, catalogue), catalogue);
  if (!ownInput || id === target || wireProblem(graph, source, id, ownInput, catalogue)) return undefined;
  const connected = connect(graph, source, id, ownInput, catalogue);
  const ownOutput = sourcesFor(connected, target, input, catalogue).find((ref) => nodeOf(ref) === id);
  return ownOutput === undefined ? undefined : setInput(connected, target, input, ownOutput);
}
