// The planes that the viewer shows in each of its layouts.
import { useShallow } from "zustand/react/shallow";
import { editorHints } from "../../runtime/graph/describe.ts";
import { findNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import type { PlaneView, Table, View, ViewRequest } from "../../workers/views/types.ts";
import { catalogue } from "../catalogue.ts";
import { shownSource } from "../engine/statuses.ts";
import { useView } from "../engine/useView.ts";
import { useEditor } from "../state/editor.ts";

export type Layout = "plane" | "montage" | "orthogonal" | "projection" | "pair" | "wipe" | "difference";

export interface Shown {
  plane: PlaneView;
  label: string;
  gain?: number;
}

/** The image and the reference, if `source` is a Compare node's. */
export function useCompared(source: Ref): [Ref, Ref] | [] {
  return useEditor(
    useShallow(({ graph }) => {
      const node = findNode(graph, nodeOf(source));
      const inputs = node?.inputs;
      const compares =
        editorHints(node, catalogue).comparison &&
        source.endsWith(".difference") &&
        inputs?.image &&
        inputs.reference;
      return compares ? [shownSource(graph, inputs.image), shownSource(graph, inputs.reference)] : [];
    }),
  );
}

export function usePanels(
  source: Ref,
  layout: Layout,
  request: ViewRequest,
  tiled: string | undefined,
): { panels: Shown[]; metrics?: Table } {
  const [image, reference] = useCompared(source);
  const pair = layout === "pair" || layout === "wipe";
  const project = layout === "projection";
  const three = layout === "orthogonal" || project;
  const first = useView(pair ? image : source, {
    ...request,
    project,
    across: three ? ["x", "y"] : undefined,
    montage: layout === "montage" ? tiled : undefined,
  });
  // A real reference beside a complex image is shown in the image's part.
  const second = useView(
    pair ? reference : three ? source : undefined,
    pair
      ? { ...request, part: first?.kind === "plane" ? first.part : request.part }
      : { ...request, project, across: ["x", "z"] },
  );
  const third = useView(three ? source : undefined, { ...request, project, across: ["y", "z"] });
  const table = useView(image && `${nodeOf(source)}.metrics`, {});
  const metrics = table?.kind === "table" ? table : undefined;
  const gain = pair ? Number(metrics?.columns.find(({ name }) => name === "scale")?.values[0] ?? 1) : 1;
  const panel = (view: View | undefined, label: string | undefined, own?: number): Shown[] =>
    view?.kind === "plane"
      ? [
          {
            plane: view,
            gain: own,
            label: three ? `${view.across.join("-")} ${project ? "maximum" : "plane"}` : label!,
          },
        ]
      : [];
  return {
    panels: [
      ...panel(first, pair ? image : source, gain),
      ...panel(second, reference),
      ...panel(third, source),
    ],
    metrics,
  };
}
