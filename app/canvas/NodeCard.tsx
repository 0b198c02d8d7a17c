import type { NodeProps } from "@xyflow/react";
import { memo } from "react";
import type { NodeStatus } from "../../runtime/engine/status.ts";
import { defaultOutput, describe, editorHints, titleOf } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import { updateNode } from "../../runtime/graph/edit.ts";
import { fileParamOf, filesOf } from "../../runtime/graph/files.ts";
import { catalogue } from "../catalogue.ts";
import { useStatus } from "../engine/statuses.ts";
import { ParamField } from "../inspector/ParamField.tsx";
import { giveFiles } from "../library/dropping.ts";
import { edit, useNode } from "../state/editor.ts";
import { openDialog, useUi } from "../state/ui.ts";
import { FileButton } from "../ui/FileButton.tsx";
import { Markdown } from "../ui/Markdown.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { Figure } from "../viewer/Figure.tsx";
import { Thumbnail } from "../viewer/Thumbnail.tsx";
import { Ports } from "./Ports.tsx";
import { Score } from "./Score.tsx";
import { Messages, StatusLine } from "./StatusLine.tsx";

const PICTURED = ["image", "coil maps", "k-space", "trajectory"];

/** The output that a node shows: its default one, unless only others are being computed. */
export function shownOutput(node: GraphNode, status: NodeStatus): string | undefined {
  const description = describe(node, catalogue);
  const usual = description && defaultOutput(node, description);
  const pictured = (name: string) =>
    description?.outputs[name]?.types.some((type) => PICTURED.includes(type));
  const ready = Object.keys(status.outputs);
  return usual && (ready.length === 0 || ready.includes(usual)) ? usual : (ready.find(pictured) ?? usual);
}

export function setTitle(id: string, title: string): void {
  edit((graph) => updateNode(graph, id, (node) => ({ ...node, title: title.trim() || undefined })));
}

function Title({ node }: { node: GraphNode }) {
  const renaming = useUi((ui) => ui.renaming === node.id);
  const title = titleOf(node, catalogue);
  if (!renaming)
    return (
      <strong
        title={title}
        onDoubleClick={(event) => {
          event.stopPropagation();
          useUi.setState({ renaming: node.id });
        }}
      >
        {title}
      </strong>
    );
  function done(): void {
    document.activeElement?.closest<HTMLElement>(".react-flow__node")?.focus();
    useUi.setState({ renaming: undefined });
  }
  return (
    <TextEntry
      className="nodrag"
      aria-label="New title"
      autoFocus
      onFocus={({ target }) => target.select()}
      value={title}
      onCommit={(text) => setTitle(node.id, text)}
      onDone={done}
    />
  );
}

function Body({ node, status }: { node: GraphNode; status: NodeStatus }) {
  const output = shownOutput(node, status);
  const { figure, control, score } = editorHints(node, catalogue);
  if (node.collapsed) return score && <Score node={node} />;
  if (figure) return <Figure source={node.id} />;
  if (control && control !== fileParamOf(node, catalogue))
    return (
      <div className="nodrag nokey">
        <ParamField id={node.id} name={control} compact />
      </div>
    );
  const files = filesOf({ nodes: [node] }, catalogue);
  if (control && files.length === 0)
    return (
      <FileButton className="nodrag dropzone" onFiles={(given) => giveFiles(node.id, control, given)}>
        Drop a file, or choose one
      </FileButton>
    );
  const pictured =
    output && describe(node, catalogue)?.outputs[output].types.some((type) => PICTURED.includes(type));
  return (
    <>
      {pictured && <Thumbnail source={`${node.id}.${output}`} />}
      {score && <Score node={node} />}
      {files.length > 0 && (
        <p className="file-name" title={files[0].name}>
          {files[0].name.split("/")[0]}
        </p>
      )}
    </>
  );
}

function Card({ id }: { id: string }) {
  const node = useNode(id);
  const status = useStatus(id);
  if (!node) return null;
  const common = { "data-node": id, "data-state": status.state };
  const { figure, markdown } = editorHints(node, catalogue);
  if (markdown)
    return (
      <article className="card note" {...common}>
        <Markdown text={String(node.params?.[markdown] || "Write this note in the inspector.")} />
      </article>
    );
  const view = () => {
    const output = shownOutput(node, status);
    if (output) openDialog({ name: "viewer", source: `${id}.${output}` });
  };
  const { group, bypass: bypassed, collapsed, pinned } = node;
  const looks = Object.entries({ group, display: figure && !collapsed, bypassed, collapsed, pinned });
  return (
    <article
      className={["card", ...looks.flatMap(([name, holds]) => (holds ? name : []))].join(" ")}
      {...common}
      onDoubleClick={({ target }) => (target as Element).closest("input, button") || view()}
    >
      <header>
        <Title node={node} />
      </header>
      <Ports node={node} />
      <Body node={node} status={status} />
      {(!collapsed || status.state === "failed") && <Messages status={status} />}
      <footer>
        <code>{id}</code>
        <StatusLine status={status} bypass={node.bypass} />
      </footer>
    </article>
  );
}

const StillCard = memo(Card);

/** React Flow passes the position too, which the card has no need to be drawn again for. */
export const NodeCard = ({ id }: NodeProps) => <StillCard id={id} />;
