// A cell as a .ts file, in and out of the editor.
import { sourceInFile } from "../../runtime/cells/cell-file.ts";
import { CODE, SOURCE } from "../../runtime/cells/declaration.ts";
import { isCell, sourceOf } from "../../runtime/cells/in-graph.ts";
import { type GraphNode, ID_PATTERN } from "../../runtime/graph/document.ts";
import { addNodes, freeId, setParam } from "../../runtime/graph/edit.ts";
import { LIMITS } from "../../runtime/limits.ts";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { freePlace } from "../canvas/actions.ts";
import { flowPoint, type Point } from "../canvas/viewport.ts";
import { download } from "../library/downloads.ts";
import { currentGraph, edit, select } from "../state/editor.ts";

export function exportCell(node: GraphNode): void {
  download(`${node.id}.ts`, new Blob([sourceOf(node)], { type: "application/typescript" }));
}

/** Replaces the source of `onto` if that is a cell, and else adds a cell. The code waits for consent, like a link's. */
export async function importCell({ name, blob }: NamedBlob, onto?: GraphNode, at?: Point): Promise<void> {
  const source = sourceInFile(name, new Uint8Array(await blob.slice(0, LIMITS.cellBytes + 1).arrayBuffer()));
  if (onto && isCell(onto)) {
    edit((graph) => setParam(graph, onto.id, SOURCE, source));
    return;
  }
  const stem = name.replace(/\.\w+$/, "");
  const id = freeId(currentGraph(), ID_PATTERN.test(stem) ? stem : CODE);
  const node = { id, type: CODE, params: { [SOURCE]: source }, position: freePlace(flowPoint(at), 3) };
  if (edit((graph) => addNodes(graph, [node]))) select([id]);
}
