import { ArrowDown, ArrowUp, Check, EyeOff, Pencil, Plus, Printer, Trash2 } from "lucide-react";
import { memo, useState } from "react";
import { SOURCE } from "../../runtime/cells/declaration.ts";
import { problemOf } from "../../runtime/engine/status.ts";
import type { Cell } from "../../runtime/graph/document.ts";
import { hiddenBy, tasksOf } from "../../runtime/lab/rules.ts";
import { CELL_TEMPLATES } from "../code/palette.ts";
import { useStatuses } from "../engine/statuses.ts";
import { LabBar } from "../lab/LabBar.tsx";
import { HandIn } from "../lab/HandIn.tsx";
import { addTask, useRole } from "../lab/role.ts";
import { LabRules } from "../lab/Rules.tsx";
import { TaskCard } from "../lab/TaskCard.tsx";
import { useEditor } from "../state/editor.ts";
import { useUi } from "../state/ui.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Markdown } from "../ui/Markdown.tsx";
import { Menu, type MenuItem } from "../ui/Menu.tsx";
import { InStep } from "../viewer/Figure.tsx";
import { CellEditor } from "./CellEditor.tsx";
import { addCode, cellsOf, editCells } from "./cells.ts";
import { Control } from "./Control.tsx";
import { NotebookFigure } from "./NotebookFigure.tsx";

const NEW_CELLS: Record<string, Cell> = {
  text: { markdown: "" },
  controls: { controls: [] },
  figures: { figures: [] },
};

const CellContent = memo(function CellContent({
  cell: { markdown, controls, figures, task },
}: {
  cell: Cell;
}) {
  return (
    <>
      {markdown && <Markdown text={markdown} />}
      {Boolean(controls?.length) && (
        <div className="controls">
          {controls!.map((ref, i) => (
            <Control key={i} target={ref} />
          ))}
        </div>
      )}
      {Boolean(figures?.length) && (
        <div className="figures">
          <InStep>
            {figures!.map((ref, i) => (
              <NotebookFigure key={`${i} ${ref}`} source={ref} />
            ))}
          </InStep>
        </div>
      )}
      {task && <TaskCard task={task} />}
    </>
  );
});

/** The canvas is out of sight here, so what holds the graph up is said above the page. */
function Problems({ waitingToo, controls }: { waitingToo: boolean; controls: string[] }) {
  const problems = useStatuses((statuses) =>
    JSON.stringify(
      [...statuses].flatMap(([id, status]) => {
        // A cell whose code is on the page has its message under that.
        const problem = !controls.includes(`${id}.${SOURCE}`) && problemOf(status);
        return problem && (waitingToo || status.state === "failed")
          ? [[status.state, `${id}: ${problem}`]]
          : [];
      }),
    ),
  );
  return (JSON.parse(problems) as string[][]).map(([state, text]) => (
    <p key={text} className={`message ${state}`}>
      {text}
    </p>
  ));
}

export function Notebook() {
  const graph = useEditor((editor) => editor.graph);
  const readOnly = useUi((ui) => ui.readOnly);
  const [editing, setEditing] = useState<number>();
  const role = useRole();
  const editable = !readOnly && role !== "student";
  const cells = cellsOf(graph);
  const hidden = hiddenBy(graph);
  function move(index: number, to: number): void {
    editCells((all) => all.with(index, all[to]).with(to, all[index]));
    setEditing(undefined);
  }
  const additionsAt = (index: number): MenuItem[] => [
    ...Object.entries(NEW_CELLS).map(([name, cell]) => ({
      label: `Add ${name}`,
      run: () => {
        editCells((all) => all.toSpliced(index, 0, cell));
        setEditing(index);
      },
    })),
    {
      label: "Add code",
      run: () => {
        addCode(CELL_TEMPLATES[0], index);
        setEditing(undefined);
      },
    },
    {
      label: "Add task",
      run: () => {
        addTask(index);
        setEditing(index);
      },
    },
  ];
  return (
    <main className="notebook" tabIndex={0} aria-label="Notebook">
      {role && <LabBar />}
      <article>
        <header className="row">
          <h1 className="grow">{graph.title || "Untitled"}</h1>
          {readOnly && (
            <a
              className="unprinted"
              href={location.href.replace(/view=read&?/, "")}
              target="_blank"
              rel="noopener"
            >
              Open in the editor
            </a>
          )}
          <IconButton className="unprinted" icon={Printer} label="Print" onClick={() => print()} />
        </header>
        {graph.description && <p className="lead">{graph.description}</p>}
        <Problems waitingToo={!role} controls={cells.flatMap(({ controls }) => controls ?? [])} />
        {cells.map((cell, index) =>
          hidden[index] ? (
            !hidden[index - 1] && (
              <p key={index} className="veil">
                <EyeOff /> More appears here once you have checked an answer to task{" "}
                {tasksOf(graph).indexOf(hidden[index]) + 1}.
              </p>
            )
          ) : (
            <div key={index} className="cell" data-cell={index}>
              {editable && (
                <div className="cell-tools unprinted">
                  <IconButton
                    icon={editing === index ? Check : Pencil}
                    label={editing === index ? "Done" : "Edit this block"}
                    onClick={() => setEditing(editing === index ? undefined : index)}
                  />
                  <Menu
                    trigger={<IconButton icon={Plus} label="Add a block below" />}
                    items={additionsAt(index + 1)}
                  />
                  <IconButton
                    icon={ArrowUp}
                    label="Move up"
                    disabled={index === 0}
                    onClick={() => move(index, index - 1)}
                  />
                  <IconButton
                    icon={ArrowDown}
                    label="Move down"
                    disabled={index === cells.length - 1}
                    onClick={() => move(index, index + 1)}
                  />
                  <IconButton
                    icon={Trash2}
                    label="Remove this block"
                    onClick={() => {
                      editCells((all) => all.toSpliced(index, 1));
                      setEditing(undefined);
                    }}
                  />
                </div>
              )}
              {editable && editing === index && <CellEditor cell={cell} index={index} />}
              <CellContent cell={cell} />
            </div>
          ),
        )}
        {editable && (
          <div className="row add-cell unprinted">
            {additionsAt(cells.length).map(({ label, run }) => (
              <button key={label} onClick={run}>
                {label}
              </button>
            ))}
          </div>
        )}
        {editable && role === "author" && <LabRules />}
        {role === "student" && <HandIn />}
      </article>
    </main>
  );
}
