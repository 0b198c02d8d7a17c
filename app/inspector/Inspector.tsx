import { BookmarkPlus, Copy, EyeOff, Group, Trash2, Ungroup } from "lucide-react";
import { useShallow } from "zustand/react/shallow";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { describe, fullRef, inputNames, titleOf } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import { renameNode } from "../../runtime/graph/edit.ts";
import { canExpand } from "../../runtime/graph/expand.ts";
import { isGroup } from "../../runtime/graph/groups.ts";
import {
  deleteSelection,
  duplicateSelection,
  foldSelection,
  toggleBypass,
  unfoldSelection,
} from "../canvas/actions.ts";
import { EXPAND, expand } from "../canvas/expanding.ts";
import { setTitle, shownOutput } from "../canvas/NodeCard.tsx";
import { Messages, StatusLine } from "../canvas/StatusLine.tsx";
import { catalogue } from "../catalogue.ts";
import { canSave, SAVE, saveToPalette } from "../code/palette.ts";
import { useStatus } from "../engine/statuses.ts";
import { useRole } from "../lab/role.ts";
import { NodeRules } from "../lab/Rules.tsx";
import { currentGraph, edit, select, useEditor } from "../state/editor.ts";
import { Fold } from "../ui/Fold.tsx";
import { IconButton } from "../ui/IconButton.tsx";
import { Markdown } from "../ui/Markdown.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { GroupExposure } from "./GroupExposure.tsx";
import { Lineage } from "./Lineage.tsx";
import { Outputs } from "./Outputs.tsx";
import { Overview } from "./Overview.tsx";
import { Params } from "./Params.tsx";
import { ScanDetails } from "./ScanDetails.tsx";
import { Wiring } from "./Wiring.tsx";

function SelectionTools({ nodes }: { nodes: GraphNode[] }) {
  return (
    <span className="row tight">
      <IconButton
        icon={EyeOff}
        label="Bypass"
        keys="B"
        pressed={nodes.every(({ bypass }) => bypass)}
        onClick={toggleBypass}
      />
      <IconButton icon={Copy} label="Duplicate" keys="Ctrl+D" onClick={duplicateSelection} />
      {nodes.length > 1 && (
        <IconButton icon={Group} label="Fold into a group" keys="G" onClick={foldSelection} />
      )}
      {nodes.some(isGroup) && (
        <IconButton icon={Ungroup} label="Unfold" keys="Shift+G" onClick={unfoldSelection} />
      )}
      {nodes.length === 1 && canSave(nodes[0]) && (
        <IconButton icon={BookmarkPlus} label={SAVE} onClick={() => saveToPalette(nodes[0])} />
      )}
      <IconButton icon={Trash2} label="Delete" keys="Del" onClick={deleteSelection} />
    </span>
  );
}

function rename(from: string, to: string): void {
  const renamed = renameNode(currentGraph(), from, to.trim(), catalogue);
  edit(() => renamed);
  select([to.trim()]);
}

function NodePanel({ node }: { node: GraphNode }) {
  const description = describe(node, catalogue);
  const status = useStatus(node.id);
  const authoring = useRole() === "author";
  const output = shownOutput(node, status);
  const source = fullRef(currentGraph(), output ? `${node.id}.${output}` : node.id, catalogue);
  const isScan = output && description?.outputs[output].types.join() === "k-space";
  return (
    <>
      <header>
        <div className="row">
          <TextEntry
            className="title grow"
            aria-label="Title"
            value={titleOf(node, catalogue)}
            onCommit={(text) => setTitle(node.id, text)}
          />
          <SelectionTools nodes={[node]} />
        </div>
        <div className="row wrap">
          <TextEntry
            className="id grow"
            aria-label="Id"
            title="The name for this node on the command line"
            value={node.id}
            onCommit={(text) => rename(node.id, text)}
          />
          {output && <StatusLine status={status} bypass={node.bypass} />}
        </div>
      </header>
      {!isCell(node) && <Messages status={status} all />}
      {description && (
        <>
          <Params node={node} description={description} />
          {canExpand(node, catalogue) && (
            <button
              title="Replaces it by penalties and a Solve node that give the same image (X)"
              onClick={() => expand(node)}
            >
              {EXPAND}
            </button>
          )}
          {output && <Outputs node={node} description={description} />}
          {isScan && status.outputs[output] && (
            <Fold title="Header and readouts">
              <ScanDetails source={source} />
            </Fold>
          )}
          {isGroup(node) && (
            <Fold title="Ports and parameters">
              <GroupExposure node={node} />
            </Fold>
          )}
          {inputNames(description).length > 0 && (
            <Fold title="Wiring">
              <Wiring node={node} description={description} />
            </Fold>
          )}
          {authoring && (
            <Fold title="For students" startOpen>
              <NodeRules node={node} description={description} />
            </Fold>
          )}
          <Fold title="Help" startOpen>
            <Markdown text={`${description.summary}\n\n${description.help ?? ""}`} />
          </Fold>
          {output && (
            <Fold title="Lineage">
              {status.reason && <p className="message note">It ran again because {status.reason}.</p>}
              <Lineage source={source} />
            </Fold>
          )}
        </>
      )}
    </>
  );
}

export function Inspector() {
  const nodes = useEditor(
    useShallow(({ graph, selection }) => graph.nodes.filter(({ id }) => selection.includes(id))),
  );
  return (
    <aside className="inspector" aria-label="Inspector">
      {nodes.length === 0 && <Overview />}
      {nodes.length === 1 && <NodePanel key={nodes[0].id} node={nodes[0]} />}
      {nodes.length > 1 && (
        <header className="row">
          <h2 className="grow">{nodes.length} nodes</h2>
          <SelectionTools nodes={nodes} />
        </header>
      )}
    </aside>
  );
}
