import { useEffect, useState } from "react";
import type { Ref } from "../../../runtime/graph/document.ts";
import type { PlaneView } from "../../../workers/views/types.ts";
import { watch } from "../../engine/sync.ts";
import { useView } from "../../engine/useView.ts";
import { edit, useEditor } from "../../state/editor.ts";
import type { Mark } from "../measure.ts";
import { regionsNodeOf, shapeLine, withShape } from "./in-graph.ts";

/** What the next shape will be like. */
export interface Pen {
  name: string;
  /** Of the brush, in voxels. */
  radius: number;
  /** The shape goes through all slices. */
  through: boolean;
}

/** The regions of the image on show, and the means to add to them. */
export function useRegions(source: Ref) {
  const node = useEditor(({ graph }) => regionsNodeOf(graph, source));
  const [pen, setPen] = useState<Pen>({ name: "region 1", radius: 3, through: false });
  const outlined = node && `${node.id}.image`;
  useEffect(() => (outlined ? watch(outlined) : undefined), [outlined]);
  const add = (mark: Mark, plane: PlaneView) =>
    edit((graph) => withShape(graph, source, shapeLine(pen.name, mark, plane, pen.through)));
  return { node, outlined, pen, setPen, add };
}

/** The outlines that the output `outlined` has in the same place as this plane. */
export function useOutlines(outlined: Ref | undefined, { axes, across }: PlaneView): PlaneView["overlay"] {
  const at = Object.fromEntries(axes.map(({ name, index }) => [name, index]));
  // Only the outlines are wanted, and they keep their full detail.
  const view = useView(outlined, { at, across, maxSize: 1 });
  return view?.kind === "plane" ? view.overlay : undefined;
}
