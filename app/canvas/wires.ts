// What happens when a wire is dragged and let go.
import type { Connection, Edge, FinalConnectionState } from "@xyflow/react";
import { typesOf } from "../../runtime/graph/describe.ts";
import { connect, wireProblem } from "../../runtime/graph/wiring.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, edit } from "../state/editor.ts";
import { notify } from "../state/notices.ts";
import { type LooseWire, openDialog } from "../state/ui.ts";
import { attach } from "./actions.ts";
import type { Point } from "./viewport.ts";

const problemOf = ({ source, sourceHandle, target, targetHandle }: Connection | Edge) =>
  wireProblem(currentGraph(), `${source}.${sourceHandle}`, target, targetHandle ?? "", catalogue);

export const isValidConnection = (connection: Connection | Edge): boolean => !problemOf(connection);

export function onConnect({ source, sourceHandle, target, targetHandle }: Connection): void {
  edit((graph) => connect(graph, `${source}.${sourceHandle}`, target, targetHandle ?? "", catalogue));
}

export function pointOf(event: MouseEvent | TouchEvent): Point {
  const { clientX: x, clientY: y } = "changedTouches" in event ? event.changedTouches[0] : event;
  return { x, y };
}

/** On a wrong port it says why not, on a node it finds the port, and on empty space it offers nodes that fit. */
export function onConnectEnd(
  event: MouseEvent | TouchEvent,
  { isValid, fromHandle: from }: FinalConnectionState,
): void {
  if (isValid || !from) return;
  const at = pointOf(event);
  const under = document.elementFromPoint(at.x, at.y);
  const wire: LooseWire =
    from.type === "source"
      ? { source: `${from.nodeId}.${from.id}` }
      : { node: from.nodeId, input: from.id ?? "" };
  const id = under?.closest<HTMLElement>("[data-node]")?.dataset.node;
  if (!id) return under?.closest(".react-flow") ? openDialog({ name: "add", at, wire }) : undefined;

  const port = under?.closest<HTMLElement>(
    "source" in wire ? ".react-flow__handle.target" : ".react-flow__handle.source",
  )?.dataset.handleid;
  if (port) {
    const [source, node, input] =
      "source" in wire ? [wire.source, id, port] : [`${id}.${port}`, wire.node, wire.input];
    return void edit((graph) => connect(graph, source, node, input, catalogue));
  }
  if (id === from.nodeId) return;
  if ("source" in wire && typesOf(currentGraph(), wire.source, catalogue).join() === "number")
    return openDialog({ name: "wire", node: id, source: wire.source });
  edit((graph) => {
    const attached = attach(graph, id, wire);
    if (!attached) notify({ level: "error", text: `${id} has no port that fits this wire.` });
    return attached ?? graph;
  });
}
