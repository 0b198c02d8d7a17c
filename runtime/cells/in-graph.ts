// The cells of a document, at any depth of groups.
import { allNodes, type Graph, type GraphNode, type Ref, splitRef } from "../graph/document.ts";
import { WIRE_TYPES } from "../graph/wire-types.ts";
import { entry } from "../node.ts";
import { CODE, type Declaration, SOURCE } from "./declaration.ts";
import { declarationOf } from "./describe-cell.ts";

/** A cell from a file, which graphs can name by its type. */
export interface Plugin {
  type: string;
  source: string;
  declared: Declaration;
}

export const isCell = (node: GraphNode | undefined): boolean => node?.type === CODE;

export const cellsIn = ({ nodes }: Pick<Graph, "nodes">): GraphNode[] => allNodes(nodes).filter(isCell);

export function sourceOf(node: GraphNode): string {
  const source = entry(node.params, SOURCE);
  return typeof source === "string" ? source : "";
}

/** `change` also gets the references to outputs that are made beside the node. What it leaves alone stays the same object. */
function mapNodes<T extends Pick<Graph, "nodes">>(
  holder: T,
  outside: Ref[],
  change: (node: GraphNode, refs: Ref[]) => GraphNode,
): T {
  const refs = [...outside, ...holder.nodes.flatMap(({ inputs }) => Object.values(inputs ?? {}))];
  const nodes = holder.nodes.map((node) => {
    if (!node.group) return change(node, refs);
    const group = mapNodes(node.group, Object.values(node.group.outputs), change);
    return group === node.group ? node : { ...node, group };
  });
  return nodes.every((node, i) => node === holder.nodes[i]) ? holder : { ...holder, nodes };
}

/** Ports of any type for the wires that a cell has, until its code can say better. */
function declarationFromWires({ id, inputs }: GraphNode, refs: Ref[]): Declaration {
  const portsFor = (names: string[]) =>
    Object.fromEntries(names.map((name) => [name, { types: WIRE_TYPES }]));
  const used = refs.map(splitRef).flatMap(([node, port]) => (node === id && port ? [port] : []));
  return {
    inputs: portsFor(Object.keys(inputs ?? {})),
    outputs: portsFor(used.length > 0 ? used : ["result"]),
    params: {},
  };
}

/** A value whose parameter the code has stopped declaring could otherwise never be removed in the editor. */
function withoutDroppedParams(node: GraphNode, before: Declaration | undefined): GraphNode {
  const isDropped = (name: string) =>
    entry(before?.params, name) && !entry(declarationOf(node)?.params, name);
  if (!node.params) return node;
  return {
    ...node,
    params: Object.fromEntries(Object.entries(node.params).filter(([name]) => !isDropped(name))),
  };
}

/** Gives each cell the declaration of its source. A cell whose source has none keeps its last one. */
export function withDeclarations(
  graph: Graph,
  declarationFor: (source: string) => Declaration | undefined,
): Graph {
  const figures = (graph.notebook ?? []).flatMap((block) => block.figures ?? []);
  return mapNodes(graph, figures, (node, refs) => {
    if (!isCell(node)) return node;
    const declared =
      declarationFor(sourceOf(node)) ??
      (declarationOf(node) ? node.declared : declarationFromWires(node, refs));
    if (JSON.stringify(declared) === JSON.stringify(node.declared)) return node;
    return withoutDroppedParams({ ...node, declared }, declarationOf(node));
  });
}

/** Turns the nodes that have a plugin's type into cells, so that the graph carries their source from then on. */
export function withPlugins(graph: Graph, plugins: readonly Plugin[]): Graph {
  return mapNodes(graph, [], (node) => {
    const plugin = plugins.find(({ type }) => type === node.type);
    if (!plugin) return node;
    const params = { ...node.params, [SOURCE]: plugin.source };
    return { ...node, type: CODE, version: undefined, params, declared: plugin.declared };
  });
}
