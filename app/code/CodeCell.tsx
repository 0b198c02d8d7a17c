import { Ellipsis, Play } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { SOURCE } from "../../runtime/cells/declaration.ts";
import { sourceOf } from "../../runtime/cells/in-graph.ts";
import { titleOf } from "../../runtime/graph/describe.ts";
import { findNode, type GraphNode } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { handedOut, isLocked, isStudent } from "../../runtime/lab/rules.ts";
import { Messages, StatusLine } from "../canvas/StatusLine.tsx";
import { catalogue } from "../catalogue.ts";
import { useStatus } from "../engine/statuses.ts";
import { currentGraph, edit, endGesture, useEditor } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Menu, type MenuItem } from "../ui/Menu.tsx";
import { exportCell, importCell } from "./cell-files.ts";
import { CELL_TEMPLATES, SAVE, saveToPalette } from "./palette.ts";
import { runSources, typeSource } from "./running.ts";
import { Source } from "./Source.tsx";
import { useStandings } from "./standings.ts";

/** What can take the place of a cell's code: the text that a lab handed out, or else a template. Undo brings it back. */
function replacements(id: string): MenuItem[] {
  const replaceBy = (other: GraphNode) => () => edit((graph) => setParam(graph, id, SOURCE, sourceOf(other)));
  const handed = isStudent(currentGraph()) && findNode(handedOut(currentGraph()), id);
  if (handed) return [{ label: "Go back to the lab's code", run: replaceBy(handed) }];
  return CELL_TEMPLATES.slice(1).map((template) => ({
    label: `Replace by: ${titleOf(template, catalogue)}`,
    run: replaceBy(template),
  }));
}

function CellMenu({ node, locked }: { node: GraphNode; locked: boolean }) {
  const chooser = useRef<HTMLInputElement>(null);
  const items = [
    { label: SAVE, run: () => saveToPalette(node) },
    { label: "Export as a .ts file", run: () => exportCell(node) },
  ];
  const changes = [
    { label: "Import a .ts file", run: () => chooser.current?.click() },
    ...replacements(node.id),
  ];
  return (
    <span className="unprinted">
      <Menu
        trigger={<IconButton icon={Ellipsis} label="More for this cell" />}
        items={locked ? items : [...items, ...changes]}
      />
      <input
        ref={chooser}
        type="file"
        accept=".ts,.js,.mts,.mjs"
        hidden
        onChange={({ target }) => {
          const [blob] = target.files ?? [];
          target.value = "";
          if (blob) void attempt(() => importCell({ name: blob.name, blob }, node));
        }}
      />
    </span>
  );
}

interface Props {
  node: GraphNode;
  label?: string;
  /** Further buttons for its header. */
  children?: ReactNode;
}

/** A cell's editor, with its messages and its log under it. */
export function CodeCell({ node, label = titleOf(node, catalogue), children }: Props) {
  const { id } = node;
  const source = sourceOf(node);
  const status = useStatus(id);
  const locked = useEditor(({ graph }) => isLocked(graph, `${id}.${SOURCE}`));
  const stage = useStandings((standings) => standings.get(source)?.stage);
  const failed = status.state === "failed" || stage === "faulty";
  return (
    <section className="code-cell" data-code={id} data-stage={stage} aria-label={`Cell ${id}`}>
      <header className="row">
        <strong>{label}</strong>
        <code className="quiet grow">{id}</code>
        <span className="unprinted">
          <StatusLine status={status} bypass={node.bypass} />
        </span>
        <button
          className={stage === "edited" || stage === "foreign" ? "primary" : undefined}
          title="Shift+Enter"
          onClick={() => runSources([source])}
        >
          <Play /> Run the cell
        </button>
        <CellMenu node={node} locked={locked} />
        {children}
      </header>
      <Source
        source={source}
        label={`Code of ${id}`}
        fault={failed ? status.message : undefined}
        onChange={locked ? undefined : (text) => typeSource(id, text)}
        onRun={(text) => runSources([text])}
        onBlur={endGesture}
      />
      <div className="code-output" role="log" aria-label={`Output of ${id}`} tabIndex={0}>
        <Messages status={failed ? { ...status, state: "failed" } : status} all />
      </div>
    </section>
  );
}
