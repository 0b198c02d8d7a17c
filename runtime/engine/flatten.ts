import { type GraphNode, nodeOf, type Ref } from "../graph/document.ts";
import type { Redirect } from "../graph/edit.ts";
import { intoGroup, isGroup, membersOf } from "../graph/groups.ts";
import type { Descriptions } from "../node.ts";

/** A graph without groups. The nodes of group g are called g/inner. */
export interface FlatGraph {
  nodes: Map<string, GraphNode>;
  /** Follows a reference through any groups to the node that it stands for. */
  resolve(ref: Ref, kind: "output" | "param"): Ref;
}

export function flatten(topLevel: GraphNode[], catalogue: Descriptions): FlatGraph {
  const nodes = new Map<string, GraphNode>();
  const groups = new Map<string, Redirect>();
  function add(node: GraphNode): void {
    if (!isGroup(node) || node.bypass) {
      nodes.set(node.id, node);
      return;
    }
    const ids = new Map(node.group.nodes.map(({ id }) => [id, `${node.id}/${id}`]));
    groups.set(node.id, intoGroup(node, ids));
    membersOf(node, ids, catalogue).forEach(add);
  }
  function resolve(ref: Ref, kind: "output" | "param"): Ref {
    const id = nodeOf(ref);
    const inner = groups.get(id)?.(ref, kind);
    // Only references that lead inwards are followed, or a damaged group could send this round for ever.
    return inner?.startsWith(`${id}/`) ? resolve(inner, kind) : ref;
  }
  topLevel.forEach(add);
  return { nodes, resolve };
}

/** The node on the canvas that a node of the flat graph belongs to. */
export const ownerOf = (id: string): string => id.split("/")[0];
