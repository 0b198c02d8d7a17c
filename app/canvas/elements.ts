// React Flow's nodes and edges, made from the document. Those that have not changed keep their identity.
import type { Edge, Node } from "@xyflow/react";
import { fullRef, titleOf, typesOf } from "../../runtime/graph/describe.ts";
import { type Graph, type GraphNode, splitRef } from "../../runtime/graph/document.ts";
import { catalogue } from "../catalogue.ts";
import type { Relatives } from "./relations.ts";
import type { Box } from "./routing/route.ts";

const NO_DATA = {};
const nodes = new WeakMap<GraphNode, Node>();
const edges = new WeakMap<object, Map<string, Edge>>();

type Sizes = ReadonlyMap<string, { width: number; height: number }>;

/** The cards that have been measured, each drawn so far below its position as `shifts` says. */
export const boxesOf = ({ nodes: all }: Graph, sizes: Sizes, shifts?: ReadonlyMap<string, number>): Box[] =>
  all.flatMap(({ id, position: [x, y] = [0, 0] }) => {
    const size = sizes.get(id);
    return size ? { id, x, y: y + (shifts?.get(id) ?? 0), ...size } : [];
  });

export function flowNodes(
  graph: Graph,
  selection: string[],
  { upstream, downstream }: Relatives,
  sizes: Sizes,
  shifts: ReadonlyMap<string, number>,
): Node[] {
  return graph.nodes.map((node) => {
    const { id, position: [x, top] = [0, 0] } = node;
    const y = top + (shifts.get(id) ?? 0);
    const known = nodes.get(node);
    const selected = selection.includes(id);
    const measured = sizes.get(id);
    const className = upstream.has(id) || downstream.has(id) ? "related" : undefined;
    const looksAlike = known?.selected === selected && known.className === className;
    if (looksAlike && known.measured === measured && known.position.y === y) return known;
    const made = {
      id,
      type: "card",
      className,
      position: { x, y },
      data: NO_DATA,
      selected,
      measured,
      zIndex: selected ? 2 : 1,
      ariaLabel: `${titleOf(node, catalogue)}, ${id}`,
    };
    nodes.set(node, made);
    return made;
  });
}

export const typeClass = (types: readonly string[]): string =>
  `type-${types.length > 2 ? "any" : types[0]?.replace(" ", "-")}`;

export function flowEdges(graph: Graph, selection: string[], { upstream, downstream }: Relatives): Edge[] {
  return graph.nodes.flatMap(({ id: target, inputs = NO_DATA }) => {
    const known = edges.get(inputs) ?? edges.set(inputs, new Map()).get(inputs)!;
    return Object.entries<string>(inputs).map(([targetHandle, ref]) => {
      const id = `${target}.${targetHandle}`;
      const [source, sourceHandle] = splitRef(fullRef(graph, ref, catalogue));
      const selected = selection.includes(id);
      const related = upstream.has(target) || downstream.has(source);
      const relation = upstream.size === 0 ? "" : related ? " related" : " unrelated";
      const className = `${typeClass(typesOf(graph, ref, catalogue))}${relation}`;
      const edge = known.get(id);
      if (edge?.selected === selected && edge.className === className && edge.sourceHandle === sourceHandle)
        return edge;
      return known
        .set(id, {
          id,
          type: "wire",
          source,
          sourceHandle,
          target,
          targetHandle,
          selected,
          className,
          ariaLabel: `Wire from ${ref} to ${id}`,
        })
        .get(id)!;
    });
  });
}
