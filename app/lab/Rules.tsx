// The author's say on what students may do.
import { describe } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import { isOpen } from "../../runtime/lab/rules.ts";
import type { NodeDescription } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { RefTicks } from "../notebook/RefTicks.tsx";
import { useEditor } from "../state/editor.ts";
import { Fold } from "../ui/Fold.tsx";
import { toggled, Ticks } from "../ui/Ticks.tsx";
import { setRules } from "./role.ts";

export function NodeRules({
  node,
  description: { params, inputs },
}: {
  node: GraphNode;
  description: NodeDescription;
}) {
  const graph = useEditor((editor) => editor.graph);
  const names = [
    ...Object.keys(params).filter((name) => !params[name].view),
    ...Object.keys(inputs),
    "bypass",
  ];
  const refs = names.map((name) => `${node.id}.${name}`);
  function allow(ref: string, open: boolean): void {
    const shown = Boolean(graph.notebook?.some(({ controls }) => controls?.includes(ref)));
    setRules({
      open: toggled(graph.lab?.open, ref, open && !shown),
      locked: toggled(graph.lab?.locked, ref, !open && shown),
    });
  }
  return (
    <Ticks
      legend="Students may change"
      options={refs}
      chosen={refs.filter((ref) => isOpen(graph, ref))}
      onToggle={allow}
    />
  );
}

function Limit({
  rule,
  legend,
  options,
  label,
}: {
  rule: "palette" | "sources";
  legend: string;
  options: string[];
  label?(option: string): string;
}) {
  const chosen = useEditor(({ graph }) => graph.lab?.[rule]);
  const List = rule === "sources" ? RefTicks : Ticks;
  return (
    <>
      <label className="check">
        <input
          type="checkbox"
          checked={Boolean(chosen)}
          onChange={({ target }) => setRules({ [rule]: target.checked ? [] : undefined })}
        />{" "}
        Limit the {legend}
      </label>
      {chosen && (
        <List
          legend={`The ${legend}`}
          options={options}
          label={label}
          chosen={chosen}
          onToggle={(option, on) => setRules({ [rule]: toggled(chosen, option, on) })}
        />
      )}
    </>
  );
}

export function LabRules() {
  const nodes = useEditor(({ graph }) => graph.nodes);
  const outputs = nodes.flatMap((node) =>
    Object.keys(describe(node, catalogue)?.outputs ?? {}).map((name) => `${node.id}.${name}`),
  );
  return (
    <div className="lab-rules unprinted">
      <Fold title="Rules for students">
        <p className="quiet">
          Students can change the notebook's controls, and all else is locked. To open or lock something,
          select its node in the graph.
        </p>
        <Limit
          rule="palette"
          legend="nodes that students may add"
          options={[...catalogue.keys()]}
          label={(type) => catalogue.get(type)?.title ?? type}
        />
        <Limit rule="sources" legend="outputs that students may wire from" options={outputs} />
      </Fold>
    </div>
  );
}
