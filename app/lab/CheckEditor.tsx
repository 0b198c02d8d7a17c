import { describe } from "../../runtime/graph/describe.ts";
import { findNode, type Graph, splitRef } from "../../runtime/graph/document.ts";
import { ANSWER, type Check, type Task } from "../../runtime/lab/schema.ts";
import { entry } from "../../runtime/node.ts";
import { parseNumber } from "../../runtime/numbers.ts";
import { catalogue } from "../catalogue.ts";
import { useEditor } from "../state/editor.ts";
import { Select } from "../ui/Select.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";

/** Outputs that are numbers or may be reduced to one, then parameters. */
function subjects({ nodes }: Graph): string[] {
  return nodes.flatMap((node) => {
    const { outputs = {}, params = {}, editor } = describe(node, catalogue) ?? {};
    if (editor?.figure) return [];
    const names = [
      ...Object.keys(outputs).filter((name) =>
        outputs[name].types.some((type) => type === "number" || type === "image"),
      ),
      ...Object.keys(params).filter((name) => ["number", "choice", "flag"].includes(params[name].kind)),
    ];
    return [...new Set(names)].map((name) => `${node.id}.${name}`);
  });
}

/** The values of a subject that is no number. */
function choicesOf(graph: Graph, task: Task, ref: string): readonly string[] | undefined {
  if (ref === ANSWER) return task.answer === "choice" ? (task.choices ?? []) : undefined;
  const [id, name = ""] = splitRef(ref);
  const node = findNode(graph, id);
  const param = node && entry(describe(node, catalogue)?.params, name);
  return param?.kind === "choice" ? param.options : param?.kind === "flag" ? ["true", "false"] : undefined;
}

export function CheckEditor({
  task,
  check,
  onChange,
}: {
  task: Task;
  check: Check;
  onChange(check: Check): void;
}) {
  const graph = useEditor((editor) => editor.graph);
  const refs = subjects(graph);
  const choices = choicesOf(graph, task, check.of);
  const set = (change: Partial<Check>) => onChange({ ...check, ...change });
  const chosen = (field: "is" | "near" | "through", label: string, options: readonly string[]) => (
    <label>
      {label}{" "}
      <Select
        value={check[field] ?? ""}
        options={["", ...options]}
        none="–"
        onChange={(value) => set({ [field]: value || undefined })}
      />
    </label>
  );
  const bound = (field: "min" | "max" | "within", label: string, placeholder?: string) => (
    <label>
      {label}{" "}
      <TextEntry
        inputMode="decimal"
        placeholder={placeholder}
        value={String(check[field] ?? "")}
        onCommit={(text) => set({ [field]: text.trim() ? parseNumber(text) : undefined })}
      />
    </label>
  );
  return (
    <div className="check-editor grow">
      <label>
        Look at{" "}
        <Select
          value={check.of}
          options={["", ...(task.answer ? [ANSWER] : []), ...refs]}
          none="choose"
          onChange={(of) => onChange({ of, text: check.text })}
        />
      </label>
      {choices ? (
        chosen("is", "Must be", choices)
      ) : (
        <>
          {bound("min", "At least")}
          {bound("max", "At most")}
          {chosen("near", "Close to", refs)}
          {check.near && bound("within", "Within a share of", "0.05")}
          {check.of !== ANSWER && chosen("through", "Comes through", [...catalogue.keys()])}
        </>
      )}
      <label className="whole">
        The student reads{" "}
        <TextEntry
          placeholder="the conditions, spelt out"
          value={check.text ?? ""}
          onCommit={(text) => set({ text: text || undefined })}
        />
      </label>
    </div>
  );
}
