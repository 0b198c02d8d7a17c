// Replaces a preset by its parts, as one step of the history.
import type { Graph, GraphNode, Ref } from "../../runtime/graph/document.ts";
import { canExpand, ControlsInTheWay, expandNode, withoutControls } from "../../runtime/graph/expand.ts";
import { messageOf } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, edit, select } from "../state/editor.ts";
import { notify } from "../state/notices.ts";
import { canvas, NODE_WIDTH, useSizes } from "./viewport.ts";

export const EXPAND = "Expand into parts";

/** A part has not been drawn yet, so it gets the greatest height that its card can have. Only some cards have a picture. */
function sizeOf({ id, type }: GraphNode) {
  const low = type.startsWith("penalty-") || type === "number" || type === "differences";
  return useSizes.getState().get(id) ?? { width: NODE_WIDTH, height: low ? 120 : 204 };
}

function expandWithout(id: string, controls: Ref[]): void {
  let expanded: Graph;
  try {
    expanded = expandNode(withoutControls(currentGraph(), controls), id, catalogue, sizeOf).graph;
  } catch (error) {
    const action =
      error instanceof ControlsInTheWay
        ? { label: "Remove and expand", run: () => expandWithout(id, error.controls) }
        : undefined;
    notify({ level: "error", text: messageOf(error), action, lasting: Boolean(action) });
    return;
  }
  if (!edit(() => expanded)) return;
  select([id]);
  // The view is fitted to the graph as soon as the new cards have been measured.
  canvas.fitting = true;
}

/** If only controls of the notebook stand in the way, the user is offered their removal. */
export function expand(node: GraphNode): void {
  if (canExpand(node, catalogue)) expandWithout(node.id, []);
}
