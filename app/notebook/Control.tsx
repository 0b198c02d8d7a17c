import { Code } from "lucide-react";
import { SOURCE } from "../../runtime/cells/declaration.ts";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { describe, titleOf } from "../../runtime/graph/describe.ts";
import { type GraphNode, type Ref, splitRef } from "../../runtime/graph/document.ts";
import { updateNode } from "../../runtime/graph/edit.ts";
import { isLocked } from "../../runtime/lab/rules.ts";
import { entry } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { CodeCell } from "../code/CodeCell.tsx";
import { ParamField } from "../inspector/ParamField.tsx";
import { SourceSelect } from "../inspector/Wiring.tsx";
import { edit, select, useEditor, useNode } from "../state/editor.ts";
import { labelOf } from "../ui/format.ts";
import { cellsOf } from "./cells.ts";

/** The editor needs more width than a side panel has, so there a button opens it under the canvas. */
function OpenCode({ node, label = titleOf(node, catalogue) }: { node: GraphNode; label?: string }) {
  return (
    <button className="open-code" onClick={() => select([node.id])}>
      <Code /> Open the code of {label}
    </button>
  );
}

/** A cell's code, and under it those of its inputs and parameters that no block of the notebook offers. */
function CellControls({ node, label, narrow }: { node: GraphNode; label?: string; narrow?: boolean }) {
  const graph = useEditor((editor) => editor.graph);
  const offered = cellsOf(graph).flatMap(({ controls }) => controls ?? []);
  const { inputs = {}, params = {} } = describe(node, catalogue) ?? {};
  const further = Object.keys(narrow ? params : { ...inputs, ...params })
    .map((name) => `${node.id}.${name}`)
    .filter((ref) => !offered.includes(ref) && !isLocked(graph, ref));
  return (
    <>
      {narrow ? <OpenCode node={node} label={label} /> : <CodeCell node={node} label={label} />}
      {further.map((ref) => (
        <Control key={ref} target={ref} />
      ))}
    </>
  );
}

/** A parameter; an input, as a choice of what to wire to it; or "node.bypass", as a switch for the node. */
export function Control({ target, narrow }: { target: Ref; narrow?: boolean }) {
  const [id, name = ""] = splitRef(target);
  const node = useNode(id);
  const look = useEditor(({ graph }) => entry(graph.lab?.controls, target));
  if (node && isCell(node) && name === SOURCE)
    return <CellControls node={node} label={look?.label} narrow={narrow} />;
  if (node && name === "bypass")
    return (
      <label className="field" data-param={name}>
        <span>{look?.label ?? titleOf(node, catalogue)}</span>
        <input
          type="checkbox"
          checked={!node.bypass}
          onChange={() =>
            edit((graph) =>
              updateNode(graph, id, (old) => ({ ...old, bypass: old.bypass ? undefined : true })),
            )
          }
        />
      </label>
    );
  if (node && entry(describe(node, catalogue)?.inputs, name))
    return (
      <label className="field" data-param={name}>
        <span>
          {look?.label ?? (
            <>
              {labelOf(name)} from <small>{titleOf(node, catalogue)}</small>
            </>
          )}
        </span>
        <SourceSelect node={node} input={name} look={look} />
      </label>
    );
  return <ParamField id={id} name={name} qualified={!look?.label} look={look} />;
}
