import { Command } from "cmdk";
import { useState } from "react";
import { currentGraph } from "../state/editor.ts";
import { closeDialog, type LooseWire } from "../state/ui.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { addNode, attach, freePlace, type Template } from "./actions.ts";
import { useTemplates } from "./Palette.tsx";
import { matching } from "./search.ts";
import { flowPoint, NODE_WIDTH, type Point } from "./viewport.ts";

function fits(template: Template, wire: LooseWire): boolean {
  const graph = currentGraph();
  const node = template.create(graph, [0, 0]);
  return Boolean(attach({ ...graph, nodes: [...graph.nodes, node] }, node.id, wire));
}

export function AddMenu({ at, wire }: { at: Point; wire?: LooseWire }) {
  const [search, setSearch] = useState("");
  const fitting = useTemplates().filter((template) => !wire || fits(template, wire));
  function add(template: Template): void {
    const [x, y] = flowPoint(at);
    closeDialog();
    addNode(template, wire ? [x - ("node" in wire ? NODE_WIDTH : 0), y - 36] : freePlace([x, y], 3), {
      wire,
    });
  }
  return (
    <Dialog
      title="Add a node"
      size="menu"
      style={{ left: Math.min(at.x, innerWidth - 330), top: Math.max(8, Math.min(at.y, innerHeight - 390)) }}
    >
      <Command label="Search nodes" shouldFilter={false} loop>
        <Command.Input
          value={search}
          onValueChange={setSearch}
          placeholder={wire ? "Nodes that fit this wire" : "Search nodes"}
        />
        <Command.List>
          <Command.Empty>No node matches.</Command.Empty>
          {matching(fitting, search).map((template) => (
            <Command.Item key={template.key} value={template.key} onSelect={() => add(template)}>
              <strong>{template.title}</strong>
              <small>{template.description.summary}</small>
            </Command.Item>
          ))}
        </Command.List>
      </Command>
    </Dialog>
  );
}
