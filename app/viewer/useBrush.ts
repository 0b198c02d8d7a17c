import { type PointerEvent, useRef } from "react";
import { BRUSH_GAINS } from "../../nodes/teaching/brushes.ts";
import { describe, editorHints, paramValue } from "../../runtime/graph/describe.ts";
import { findNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { isLocked } from "../../runtime/lab/rules.ts";
import { catalogue } from "../catalogue.ts";
import { edit, endGesture, useEditor } from "../state/editor.ts";

type Point = [x: number, y: number];

/** Lets the pointer paint on the picture of a Paint node. For any other picture it gives nothing. */
export function useBrush(source: Ref) {
  const id = nodeOf(source);
  const paints = useEditor(
    ({ graph }) =>
      Boolean(editorHints(findNode(graph, id), catalogue).paintable) && !isLocked(graph, `${id}.strokes`),
  );
  const last = useRef<Point>(undefined);

  function stroke({ currentTarget: canvas, clientX, clientY }: PointerEvent<HTMLCanvasElement>): void {
    const box = canvas.getBoundingClientRect();
    const to: Point = [
      Math.floor(((clientX - box.left) / box.width) * canvas.width) - (canvas.width >> 1),
      Math.floor(((clientY - box.top) / box.height) * canvas.height) - (canvas.height >> 1),
    ];
    const from = last.current ?? to;
    edit((graph) => {
      const node = findNode(graph, id);
      const description = node && describe(node, catalogue);
      if (!description) return graph;
      const setting = (name: string) => paramValue(node, description, name);
      const radius = setting("radius") as number;
      const gain = BRUSH_GAINS[setting("brush") as keyof typeof BRUSH_GAINS];
      const count = last.current
        ? Math.floor(Math.hypot(to[0] - from[0], to[1] - from[1]) / Math.max(1, radius / 2))
        : 1;
      if (count === 0) return graph;
      last.current = to;
      const dabs = Array.from({ length: count }, (_, i) => [
        ...from.map((start, axis) => Math.round(start + ((to[axis] - start) * (i + 1)) / count)),
        radius,
        gain,
      ]);
      return setParam(graph, id, "strokes", [...(setting("strokes") as number[]), ...dabs.flat()]);
    }, `paint ${id}`);
  }

  if (!paints) return undefined;
  return {
    className: "paintable nodrag",
    onPointerDown(event: PointerEvent<HTMLCanvasElement>) {
      event.currentTarget.setPointerCapture(event.pointerId);
      last.current = undefined;
      stroke(event);
    },
    onPointerMove(event: PointerEvent<HTMLCanvasElement>) {
      if (event.currentTarget.hasPointerCapture(event.pointerId)) stroke(event);
    },
    onPointerUp: endGesture,
  };
}
