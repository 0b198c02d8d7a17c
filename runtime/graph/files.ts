import { type Descriptions, entry } from "../node.ts";
import { type FileRef, isValid } from "../params.ts";
import { describe } from "./describe.ts";
import { allNodes, type Graph, type GraphNode } from "./document.ts";

/** The parameter of a node that takes files, if there is one. */
export function fileParamOf(node: GraphNode, catalogue: Descriptions): string | undefined {
  return Object.entries(describe(node, catalogue)?.params ?? {}).find(
    ([, { kind }]) => kind === "files",
  )?.[0];
}

/** Every file that a graph names. */
export function filesOf({ nodes }: Pick<Graph, "nodes">, catalogue: Descriptions): FileRef[] {
  const refs = allNodes(nodes).flatMap((node) =>
    Object.entries(describe(node, catalogue)?.params ?? {}).flatMap(([name, param]) => {
      const value = entry(node.params, name);
      return param.kind === "files" && isValid(param, value) ? (value as FileRef[]) : [];
    }),
  );
  return [...new Map(refs.map((ref) => [ref.sha256 || ref.url, ref])).values()];
}

/** Changes the files that nodes name, in groups too. */
export function mapFiles(
  nodes: GraphNode[],
  change: (file: FileRef) => FileRef,
  catalogue: Descriptions,
): GraphNode[] {
  return nodes.map((node) => {
    const next = node.group
      ? { ...node, group: { ...node.group, nodes: mapFiles(node.group.nodes, change, catalogue) } }
      : { ...node };
    for (const [name, param] of Object.entries(describe(node, catalogue)?.params ?? {})) {
      const value = entry(node.params, name);
      if (param.kind === "files" && isValid(param, value))
        next.params = { ...next.params, [name]: (value as FileRef[]).map(change) };
    }
    return next;
  });
}
