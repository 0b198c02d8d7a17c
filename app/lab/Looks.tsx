// The author's say on how a lab's figures and controls are shown.
import { useId } from "react";
import { COLOUR_MAPS, PARTS } from "../../nodes/view/display.ts";
import { describe } from "../../runtime/graph/describe.ts";
import { findNode, type Ref, splitRef } from "../../runtime/graph/document.ts";
import { withEntry } from "../../runtime/graph/edit.ts";
import { sourcesFor } from "../../runtime/graph/wiring.ts";
import type { ControlLook, FigureLook } from "../../runtime/lab/schema.ts";
import { entry } from "../../runtime/node.ts";
import { parseNumber } from "../../runtime/numbers.ts";
import { catalogue } from "../catalogue.ts";
import { useEditor } from "../state/editor.ts";
import { Fold } from "../ui/Fold.tsx";
import { Select } from "../ui/Select.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { Ticks, toggled } from "../ui/Ticks.tsx";
import { setRules } from "./role.ts";

function Entry({
  label,
  value = "",
  hint,
  onCommit,
}: {
  label: string;
  value?: string;
  hint?: string;
  onCommit(text?: string): void;
}) {
  const id = useId();
  return (
    <label htmlFor={id}>
      {label}{" "}
      <TextEntry
        id={id}
        value={value}
        placeholder={hint}
        onCommit={(text) => onCommit(text.trim() || undefined)}
      />
    </label>
  );
}

function parseRange(text?: string): [number, number] | undefined {
  const ends = text?.split(/\s+to\s+/).map((end) => parseNumber(end));
  if (ends && !(ends.length === 2 && ends[0] < ends[1])) throw new Error("Give a range such as 0 to 1.");
  return ends as [number, number] | undefined;
}

export function FigureLookEditor({ source }: { source: Ref }) {
  const figures = useEditor(({ graph }) => graph.lab?.figures);
  const look = entry(figures, source) ?? {};
  const set = (change: FigureLook) =>
    setRules({ figures: withEntry(figures, source, { ...look, ...change }) });
  const chosen = (field: "part" | "colours", label: string, options: readonly string[]) => (
    <label>
      {label}{" "}
      <Select
        value={look[field] ?? ""}
        options={["", ...options]}
        none="auto"
        onChange={(value) => set({ [field]: value || undefined })}
      />
    </label>
  );
  return (
    <Fold title={`How to show ${source}`}>
      <div className="check-editor">
        <Entry label="Caption" value={look.caption} onCommit={(caption) => set({ caption })} />
        <Entry
          label="Fixed range"
          hint="0 to 1"
          value={look.window?.join(" to ")}
          onCommit={(text) => set({ window: parseRange(text) })}
        />
        {chosen("part", "Part", PARTS)}
        {chosen("colours", "Colours", COLOUR_MAPS)}
        <Entry label="A plot's x axis" value={look.x} onCommit={(x) => set({ x })} />
        <Entry label="A plot's y axis" value={look.y} onCommit={(y) => set({ y })} />
      </div>
    </Fold>
  );
}

export function ControlLookEditor({ target }: { target: Ref }) {
  const graph = useEditor((editor) => editor.graph);
  const controls = graph.lab?.controls;
  const [id, name = ""] = splitRef(target);
  const look = entry(controls, target) ?? {};
  const node = findNode(graph, id);
  const set = (change: ControlLook) =>
    setRules({ controls: withEntry(controls, target, { ...look, ...change }) });
  const param = node && entry(describe(node, catalogue)?.params, name);
  const options = param
    ? param.kind === "choice"
      ? param.options
      : []
    : sourcesFor(graph, id, name, catalogue);
  return (
    <Fold title={`How to show ${target}`}>
      <div className="check-editor">
        <Entry label="Label" value={look.label} onCommit={(label) => set({ label })} />
        {param?.kind === "number" && (
          <Entry
            label="Slider"
            hint="1 to 10"
            value={look.slider?.join(" to ")}
            onCommit={(text) => set({ slider: parseRange(text) })}
          />
        )}
      </div>
      {options.length > 0 && (
        <Ticks
          legend="Choices to offer"
          options={[...options]}
          chosen={look.options ?? [...options]}
          onToggle={(option, on) => set({ options: toggled(look.options ?? [...options], option, on) })}
        />
      )}
    </Fold>
  );
}
