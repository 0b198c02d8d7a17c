import { findNode, type Graph, type GraphNode, nodeOf } from "../../runtime/graph/document.ts";
import type { Choice } from "./choose.ts";

const COLUMN = 196;
const ROW = 150;

/** Each node goes one column right of its last source. Those that work on the trajectory alone go in a lower row. */
function placed(nodes: GraphNode[]): GraphNode[] {
  const positions = new Map<string, [number, number]>();
  for (const { id, type, inputs = {} } of nodes) {
    const x = Math.max(
      0,
      ...Object.values(inputs).map((ref) => (positions.get(nodeOf(ref))?.[0] ?? 0) + COLUMN),
    );
    const isLow = ["trajectory", "delays", "density"].includes(type) || (type === "nufft" && !inputs.data);
    const isTaken = (y: number) => [...positions.values()].some((other) => other[0] === x && other[1] === y);
    let y = isLow ? ROW : 0;
    while (isTaken(y)) y += ROW;
    positions.set(id, [x, y]);
  }
  return nodes.map((node) => ({ ...node, position: positions.get(node.id) }));
}

/** The graph's `raw` and `traj` as they are, followed by the chosen steps. */
export function withChoice(graph: Graph, { nodes, description }: Choice): Graph {
  const reading = ["raw", "traj"].flatMap((id) => findNode(graph, id) ?? []);
  return { ...graph, description, nodes: placed([...reading, ...nodes]) };
}
