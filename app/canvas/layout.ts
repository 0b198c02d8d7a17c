import type { ElkNode, ElkPort } from "elkjs/lib/elk-api.js";
import { editorHints } from "../../runtime/graph/describe.ts";
import { type Graph, type GraphNode, nodeOf } from "../../runtime/graph/document.ts";
import { catalogue } from "../catalogue.ts";
import { wireEnds } from "./routing/routes.ts";
import { canvas, NODE_WIDTH, useSizes } from "./viewport.ts";

const OPTIONS = {
  "elk.algorithm": "layered",
  "elk.direction": "RIGHT",
  "elk.padding": "[top=0,left=0,bottom=0,right=0]",
  "elk.spacing.nodeNode": "26",
  "elk.spacing.edgeNode": "13",
  "elk.spacing.edgeEdge": "7",
  "elk.layered.spacing.nodeNodeBetweenLayers": "30",
  "elk.layered.spacing.edgeNodeBetweenLayers": "13",
  "elk.layered.spacing.edgeEdgeBetweenLayers": "7",
  "elk.layered.nodePlacement.strategy": "NETWORK_SIMPLEX",
  "elk.layered.considerModelOrder.strategy": "NODES_AND_EDGES",
  "elk.layered.thoroughness": "30",
};

/** The size that a card is likely to have, before it has been drawn. */
function likelySize(node: GraphNode) {
  if (node.collapsed) return { width: 100, height: 44 };
  if (!editorHints(node, catalogue).figure) return { width: NODE_WIDTH, height: 150 };
  return node.pinned ? { width: 112, height: 150 } : { width: 218, height: 264 };
}

/** The graph as ELK takes it. Cards and ports that are on the canvas go in as they have been measured. */
function toElk({ nodes }: Graph, drawn: boolean): ElkNode {
  const ports = new Map(nodes.map(({ id }) => [id, new Map<string, ElkPort>()]));
  const sizeOf = (node: GraphNode) => (drawn && useSizes.getState().get(node.id)) || likelySize(node);
  function portOf(node: GraphNode, side: "WEST" | "EAST", y: number | undefined): string {
    const down = y === undefined ? 30 : Math.round(y - (canvas.flow?.getNode(node.id)?.position.y ?? 0));
    const id = `${node.id} ${side} ${down}`;
    const x = side === "WEST" ? 0 : sizeOf(node).width;
    ports.get(node.id)?.set(id, { id, x, y: down, layoutOptions: { "elk.port.side": side } });
    return id;
  }
  const edges = nodes.flatMap((node) =>
    Object.entries(node.inputs ?? {}).flatMap(([input, ref]) => {
      const id = `${node.id}.${input}`;
      const source = nodes.find((other) => other.id === nodeOf(ref));
      const ends = drawn ? wireEnds.get(id) : undefined;
      if (!source) return [];
      return {
        id,
        sources: [portOf(source, "EAST", ends?.from.y)],
        targets: [portOf(node, "WEST", ends?.to.y)],
      };
    }),
  );
  const children = nodes.map((node) => ({
    // ELK keeps ids in plain objects, so they go in with a prefix.
    id: `#${node.id}`,
    ...sizeOf(node),
    ports: [...(ports.get(node.id)?.values() ?? [])],
    layoutOptions: { "elk.portConstraints": "FIXED_POS" },
  }));
  return { id: "the graph", layoutOptions: OPTIONS, children, edges };
}

/** Positions for the nodes, from left to right, with lanes for the wires. `drawn` says that the graph is on the canvas. */
export async function layOut(graph: Graph, drawn: boolean): Promise<Map<string, [number, number]>> {
  const { default: Elk } = await import("elkjs/lib/elk.bundled.js");
  const { children = [] } = await new Elk().layout(toElk(graph, drawn));
  return new Map(children.map(({ id, x = 0, y = 0 }) => [id.slice(1), [Math.round(x), Math.round(y)]]));
}

export const moveNodes = (graph: Graph, positions: ReadonlyMap<string, [number, number]>): Graph => ({
  ...graph,
  nodes: graph.nodes.map((node) =>
    positions.has(node.id) ? { ...node, position: positions.get(node.id) } : node,
  ),
});

/** A graph that was written by hand may have no positions. */
export async function withPositions(graph: Graph): Promise<Graph> {
  if (graph.nodes.every(({ position }) => position)) return graph;
  const positions = await layOut(graph, false);
  for (const { id, position } of graph.nodes) if (position) positions.delete(id);
  return moveNodes(graph, positions);
}
