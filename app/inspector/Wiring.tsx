import { fullRef, inputNames } from "../../runtime/graph/describe.ts";
import { findNode, type GraphNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { setInput } from "../../runtime/graph/edit.ts";
import { connect, sourcesFor } from "../../runtime/graph/wiring.ts";
import { handedOut, isLocked, isStudent, mayWireFrom } from "../../runtime/lab/rules.ts";
import type { ControlLook } from "../../runtime/lab/schema.ts";
import { entry, type NodeDescription } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { edit, useEditor } from "../state/editor.ts";
import { Select } from "../ui/Select.tsx";

export function SourceSelect({
  node: { id, inputs },
  input,
  look,
}: {
  node: GraphNode;
  input: string;
  look?: ControlLook;
}) {
  const graph = useEditor((editor) => editor.graph);
  const wired = entry(inputs, input);
  const sources = sourcesFor(graph, id, input, catalogue).filter(
    (ref) =>
      (look?.options?.includes(ref) ?? true) &&
      (!isStudent(graph) || mayWireFrom(handedOut(graph), ref, catalogue)),
  );
  const titleAt = (ref: Ref) => findNode(graph, nodeOf(ref))?.title;
  /** A lab's control names a source by its node's title, if that tells it from the others. */
  const label = (ref: Ref) =>
    (look && sources.every((other) => other === ref || titleAt(other) !== titleAt(ref)) && titleAt(ref)) ||
    ref;
  const rewire = (source: string) =>
    edit((now) =>
      source ? connect(now, source, id, input, catalogue) : setInput(now, id, input, undefined),
    );
  return (
    <Select
      value={wired ? fullRef(graph, wired, catalogue) : ""}
      options={["", ...sources]}
      none="not wired"
      label={label}
      disabled={isLocked(graph, `${id}.${input}`)}
      onChange={rewire}
    />
  );
}

export function Wiring({ node, description }: { node: GraphNode; description: NodeDescription }) {
  const graph = useEditor((editor) => editor.graph);
  const listed = (name: string) =>
    name in description.inputs ||
    entry(node.inputs, name) ||
    sourcesFor(graph, node.id, name, catalogue).length > 0;
  return (
    <div className="fields">
      {inputNames(description)
        .filter(listed)
        .map((name) => (
          <label key={name} className="field">
            <span>{name} from</span>
            <SourceSelect node={node} input={name} />
          </label>
        ))}
    </div>
  );
}
