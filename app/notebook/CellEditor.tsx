import { describe, fullRef } from "../../runtime/graph/describe.ts";
import type { Cell } from "../../runtime/graph/document.ts";
import { isSymbolic } from "../../runtime/graph/wire-types.ts";
import { catalogue } from "../catalogue.ts";
import { ControlLookEditor, FigureLookEditor } from "../lab/Looks.tsx";
import { TaskEditor } from "../lab/TaskEditor.tsx";
import { endGesture, useEditor } from "../state/editor.ts";
import { toggled } from "../ui/Ticks.tsx";
import { editCells } from "./cells.ts";
import { RefTicks } from "./RefTicks.tsx";

/** Controls and figures appear in the order in which they are ticked. */
function Choices({
  cell,
  field,
  onChange,
}: {
  cell: Cell;
  field: "controls" | "figures";
  onChange(cell: Cell): void;
}) {
  const graph = useEditor((editor) => editor.graph);
  const chosen = (cell[field] ?? []).map((ref) =>
    field === "figures" ? fullRef(graph, ref, catalogue) : ref,
  );
  const refs = graph.nodes.flatMap((node) => {
    const { params = {}, inputs = {}, outputs = {}, editor } = describe(node, catalogue) ?? {};
    if (editor?.markdown) return [];
    const names =
      field === "controls"
        ? [...Object.keys(params), ...(graph.lab ? [...Object.keys(inputs), "bypass"] : [])]
        : Object.keys(outputs).filter((name) => !isSymbolic(outputs[name].types[0]));
    return names.map((name) => `${node.id}.${name}`);
  });
  const legend = `${field === "controls" ? "Parameters to offer" : "Outputs to show"}, in the order in which you tick them`;
  return (
    <RefTicks
      legend={legend}
      options={refs}
      chosen={chosen}
      onToggle={(ref, on) => onChange({ ...cell, [field]: toggled(chosen, ref, on) })}
    />
  );
}

export function CellEditor({ cell, index }: { cell: Cell; index: number }) {
  const replace = (next: Cell, during?: string) => editCells((cells) => cells.with(index, next), during);
  const inLab = useEditor(({ graph }) => Boolean(graph.lab));
  return (
    <div className="cell-editor">
      {cell.markdown !== undefined && (
        <textarea
          aria-label="Markdown"
          autoFocus
          rows={Math.max(4, cell.markdown.split("\n").length + 2)}
          placeholder="Markdown, with $maths$"
          value={cell.markdown}
          onChange={({ target }) => replace({ ...cell, markdown: target.value }, `cell ${index}`)}
          onBlur={endGesture}
        />
      )}
      {cell.task && (
        <TaskEditor
          task={cell.task}
          onChange={(task, during) => replace({ ...cell, task }, during && `cell ${index} ${during}`)}
        />
      )}
      {(["controls", "figures"] as const).map(
        (field) => cell[field] && <Choices key={field} cell={cell} field={field} onChange={replace} />,
      )}
      {inLab && cell.controls?.map((ref) => <ControlLookEditor key={ref} target={ref} />)}
      {inLab && cell.figures?.map((ref) => <FigureLookEditor key={ref} source={ref} />)}
    </div>
  );
}
