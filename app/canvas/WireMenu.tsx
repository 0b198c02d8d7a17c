import { Command } from "cmdk";
import { describe, inputNames } from "../../runtime/graph/describe.ts";
import { findNode, type Ref } from "../../runtime/graph/document.ts";
import { setInput } from "../../runtime/graph/edit.ts";
import { connect, sourcesFor } from "../../runtime/graph/wiring.ts";
import { entry } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, edit } from "../state/editor.ts";
import { closeDialog } from "../state/ui.ts";
import { Dialog } from "../ui/Dialog.tsx";

const containsAll = (value: string, search: string) =>
  Number(
    search
      .toLowerCase()
      .split(/\s+/)
      .every((word) => value.toLowerCase().includes(word)),
  );

/** Every wire that could go into a node, or only those from `source`. This is how wiring works by keyboard. */
export function WireMenu({ node: id, source: only }: { node: string; source?: Ref }) {
  const graph = currentGraph();
  const node = findNode(graph, id);
  const description = node && describe(node, catalogue);
  const choices = (description ? inputNames(description) : []).flatMap((input) => {
    const wired = entry(node!.inputs, input);
    const sources = sourcesFor(graph, id, input, catalogue).filter(
      (source) => source !== wired && (only ?? source) === source,
    );
    return [
      ...sources.map((source) => ({
        text: `${input} ← ${source}`,
        run: () => edit((now) => connect(now, source, id, input, catalogue)),
      })),
      ...(wired && !only
        ? [{ text: `Disconnect ${input}`, run: () => edit((now) => setInput(now, id, input, undefined)) }]
        : []),
    ];
  });
  const box = document.querySelector(`[data-node="${id}"]`)?.getBoundingClientRect();
  const place = {
    left: Math.max(8, Math.min(box?.x ?? 0, innerWidth - 330)),
    top: Math.max(8, Math.min((box?.y ?? 0) + 32, innerHeight - 390)),
  };
  return (
    <Dialog title={`Wire into ${id}`} size="menu" style={place}>
      <Command label={`Wire into ${id}`} filter={containsAll} loop>
        <Command.Input placeholder={`Wire into ${id}`} />
        <Command.List>
          <Command.Empty>Nothing fits.</Command.Empty>
          {choices.map(({ text, run }) => (
            <Command.Item
              key={text}
              onSelect={() => {
                closeDialog();
                run();
              }}
            >
              {text}
            </Command.Item>
          ))}
        </Command.List>
      </Command>
    </Dialog>
  );
}
