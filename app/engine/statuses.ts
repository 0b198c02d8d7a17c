import { create } from "zustand";
import type { NodeStatus, OutputStatus } from "../../runtime/engine/status.ts";
import { editorHints, fullRef } from "../../runtime/graph/describe.ts";
import { findNode, type Graph, nodeOf, type Ref, splitRef } from "../../runtime/graph/document.ts";
import { catalogue } from "../catalogue.ts";

export const useStatuses = create<ReadonlyMap<string, NodeStatus>>(() => new Map());

export const UNKNOWN: NodeStatus = { state: "stale", messages: [], outputs: {} };

/** Whether a result is on its way. A cell that waits to be run is stale too, as is all that follows it, but says why. */
export const isComputing = (status: NodeStatus | undefined): boolean =>
  status?.state === "running" || (status?.state === "stale" && !status.waitCause);

export const useStatus = (id: string): NodeStatus => useStatuses((statuses) => statuses.get(id) ?? UNKNOWN);

export function outputOf(statuses: ReadonlyMap<string, NodeStatus>, ref: Ref): OutputStatus | undefined {
  const [id, port = ""] = splitRef(ref);
  const outputs = statuses.get(id)?.outputs;
  return outputs && Object.hasOwn(outputs, port) ? outputs[port] : undefined;
}

/** The output that a figure of `ref` draws. A display draws what is wired to it, so it sees the previews too. */
export function shownSource(graph: Graph, ref: Ref): Ref {
  for (const seen = new Set<Ref>(); !seen.has(ref);) {
    seen.add(ref);
    const node = findNode(graph, nodeOf(ref));
    const { figure } = editorHints(node, catalogue);
    if (figure) ref = node?.inputs?.[figure] ?? ref;
  }
  return fullRef(graph, ref, catalogue);
}
