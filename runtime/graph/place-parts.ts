// Lays out the parts of an expanded node where it stood, and moves no more of the graph than it must.
import { type GraphNode, nodeOf } from "./document.ts";

export interface Size {
  width: number;
  height: number;
}

/** The size of a node's card. */
export type SizeOf = (node: GraphNode) => Size;

interface Box extends Size {
  x: number;
  y: number;
}

const COLUMN_WIDTH = 190;
const GAP = 16;
/** Parts lie this much lower than the last one, so that the wires to its first inputs pass above them. */
const CLEARANCE = 84;

const overlap = (a: Box, b: Box) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

const sourcesOf = ({ inputs }: GraphNode) => Object.values(inputs ?? {}).map(nodeOf);

/** For each part, the number of wires on the longest way from it to the last part. */
function depthsOf(parts: GraphNode[]): number[] {
  const depths = parts.map(() => 0);
  for (let i = parts.length - 2; i >= 0; i--) {
    const fed = depths.filter((_, other) => sourcesOf(parts[other]).includes(parts[i].id));
    depths[i] = 1 + Math.max(0, ...fed);
  }
  return depths;
}

/** The ids of the nodes that must go right along with `first`: those that it would cover or overtake, and so on. */
function pushedBy(
  first: GraphNode,
  nodes: GraphNode[],
  shift: number,
  boxOf: (node: GraphNode) => Box,
): Set<string> {
  const pushed = new Set([first]);
  // The loop also visits the nodes that it adds.
  for (const node of pushed) {
    const box = boxOf(node);
    const swept = { ...box, width: box.width + shift + GAP };
    for (const other of nodes) {
      const place = boxOf(other);
      const overtaken =
        sourcesOf(other).includes(node.id) && place.x >= box.x + box.width && place.x < box.x + swept.width;
      if (overtaken || (place.x >= box.x && overlap(swept, place))) pushed.add(other);
    }
  }
  return new Set([...pushed].map(({ id }) => id));
}

/** Gives `nodes` with positions for the `parts` among them. The last part comes with the expanded node's position. */
export function placeParts(
  nodes: GraphNode[],
  parts: GraphNode[],
  sizeOf: SizeOf = () => ({ width: 148, height: 170 }),
): GraphNode[] {
  const last = parts[parts.length - 1];
  if (!last.position) return nodes;
  const [left, top] = last.position;
  const boxOf = (node: GraphNode): Box => ({
    ...sizeOf(node),
    x: node.position?.[0] ?? 0,
    y: node.position?.[1] ?? 0,
  });
  const depths = depthsOf(parts);
  const shift = COLUMN_WIDTH * Math.max(...depths);
  const placed = nodes.filter(({ position }) => position);
  const pushed = pushedBy(last, placed, shift, boxOf);

  const boxes = new Map(placed.map((node) => [node.id, boxOf(node)]));
  for (const [id, box] of boxes) if (pushed.has(id)) box.x += shift;
  parts.slice(0, -1).forEach((part, i) => {
    const level = sourcesOf(last)[0] === part.id;
    const box = {
      ...sizeOf(part),
      x: left + shift - COLUMN_WIDTH * depths[i],
      y: level ? top : top + CLEARANCE,
    };
    for (const other of [...boxes.values()].sort((a, b) => a.y - b.y))
      if (overlap(box, other)) box.y = Math.round(other.y + other.height + GAP);
    boxes.set(part.id, box);
  });
  return nodes.map((node) => {
    const box = boxes.get(node.id);
    return box && (pushed.has(node.id) || parts.includes(node))
      ? { ...node, position: [box.x, box.y] }
      : node;
  });
}
