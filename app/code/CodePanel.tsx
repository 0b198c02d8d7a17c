import { Maximize2, Minimize2, X } from "lucide-react";
import { useEffect, useState } from "react";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { findNode } from "../../runtime/graph/document.ts";
import { canvas } from "../canvas/viewport.ts";
import { select, useEditor } from "../state/editor.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { CodeCell } from "./CodeCell.tsx";

const MARGIN = 12;

/**
 * Pans the canvas when the panel opens, unless the cell's card is being dragged. That card always comes into view,
 * and the others do as far as there is free room above the graph, so that the result shows while the code is edited.
 */
function uncover(id: string): void {
  const { element, flow } = canvas;
  const card = element?.querySelector(`.react-flow__node:not(.dragging) [data-node="${id}"]`);
  if (!card || !element || !flow) return;
  const visible = element.getBoundingClientRect();
  const boxes = [...element.querySelectorAll("[data-node]")].map((each) => each.getBoundingClientRect());
  const coveredOf = ({ bottom }: DOMRect) => bottom + MARGIN - visible.bottom;
  const roomAbove = Math.min(...boxes.map(({ top }) => top)) - MARGIN - visible.top;
  const forGraph = Math.min(roomAbove, Math.max(...boxes.map(coveredOf)));
  const shift = Math.max(forGraph, coveredOf(card.getBoundingClientRect()));
  const { x, y, zoom } = flow.getViewport();
  if (shift > 0) void flow.setViewport({ x, y: y - shift, zoom });
}

/** The code of the selected cell, under the canvas. */
export function CodePanel() {
  const node = useEditor(({ graph, selection }) =>
    selection.length === 1 ? findNode(graph, selection[0]) : undefined,
  );
  const [tall, setTall] = useState(false);
  const id = isCell(node) ? node?.id : undefined;
  useEffect(() => {
    if (id) uncover(id);
  }, [id]);
  if (!node || !id) return null;
  return (
    <div className={`code-panel${tall ? " tall" : ""}`}>
      <CodeCell key={id} node={node}>
        <IconButton
          icon={tall ? Minimize2 : Maximize2}
          label={tall ? "Make the code smaller" : "Make the code larger"}
          onClick={() => setTall(!tall)}
        />
        <IconButton icon={X} label="Close the code" onClick={() => select([])} />
      </CodeCell>
    </div>
  );
}
