import { useShallow } from "zustand/react/shallow";
import { describe, paramValue } from "../../runtime/graph/describe.ts";
import { findNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import type { Part } from "../../workers/views/types.ts";
import { catalogue } from "../catalogue.ts";
import { shownSource } from "../engine/statuses.ts";
import { useEditor } from "../state/editor.ts";
import type { ColourMap } from "./colours.ts";

export interface Look {
  part: Part | "auto";
  colours: ColourMap | "auto";
}

/** The output that a figure of `ref` draws, and how a display node wants it drawn. */
export function useShown(ref: Ref): Look & { source: Ref; display?: string } {
  return useEditor(
    useShallow(({ graph }) => {
      const node = findNode(graph, nodeOf(ref));
      const description = node && describe(node, catalogue);
      const isDisplay = node && description?.editor?.figure;
      const setting = (name: string) => (isDisplay ? paramValue(node, description, name) : "auto");
      return {
        source: shownSource(graph, ref),
        display: isDisplay ? node.id : undefined,
        part: setting("part") as Look["part"],
        colours: setting("colours") as Look["colours"],
      };
    }),
  );
}
