// What the palette offers beside the catalogue: templates, the server's plugins, and saved cells and groups.
import { liveQuery } from "dexie";
import templates from "virtual:cell-templates";
import { create } from "zustand";
import { CODE, SOURCE } from "../../runtime/cells/declaration.ts";
import { isCell, type Plugin } from "../../runtime/cells/in-graph.ts";
import { titleOf } from "../../runtime/graph/describe.ts";
import { FORMAT_VERSION, type GraphNode } from "../../runtime/graph/document.ts";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { isGroup } from "../../runtime/graph/groups.ts";
import { catalogue } from "../catalogue.ts";
import { attempt, notify } from "../state/notices.ts";
import { allow } from "./consent.ts";
import { codeDb } from "./database.ts";

/** The first is the plain cell. */
export const CELL_TEMPLATES: GraphNode[] = templates;

export const SAVE = "Save to the palette";

export const usePalette = create<{ saved: GraphNode[]; plugins: Plugin[] }>(() => ({
  saved: [],
  plugins: [],
}));

export const cellOfPlugin = ({ type, source, declared }: Plugin): GraphNode => ({
  id: type,
  type: CODE,
  title: declared.title ? undefined : type,
  params: { [SOURCE]: source },
  declared,
});

export const canSave = (node: GraphNode): boolean => isCell(node) || isGroup(node);

/** A node that a newer kwire has saved stays in the database, and is left out here. */
function readSaved({ text }: { text: string }): GraphNode[] {
  try {
    return parseGraph(text, catalogue).nodes.filter(canSave);
  } catch {
    return [];
  }
}

/** Whoever starts the server with a plugin has allowed its code. */
async function loadPlugins(): Promise<void> {
  const plugins = (await (await fetch("./plugins.json")).json()) as Plugin[];
  for (const { source } of plugins) allow(source);
  if (plugins.length > 0) usePalette.setState({ plugins });
}

/** Offline, or without storage, the palette has only what is built in. */
export function startPalette(): Promise<void> {
  liveQuery(() => codeDb.palette.toArray()).subscribe({
    next: (rows) => usePalette.setState({ saved: rows.flatMap(readSaved) }),
    error() {},
  });
  return loadPlugins().catch(() => {});
}

const undoWith = (row: { title: string; text: string }) => ({
  label: "Undo",
  run: () => void attempt(() => codeDb.palette.put(row)),
});

export function saveToPalette(node: GraphNode): Promise<void> {
  const title = titleOf(node, catalogue);
  const alone = { ...node, title, inputs: undefined, position: undefined, bypass: undefined };
  return attempt(async () => {
    const replaced = await codeDb.palette.get(title);
    await codeDb.palette.put({ title, text: printGraph({ version: FORMAT_VERSION, nodes: [alone] }) });
    const text = replaced
      ? `${title} has replaced the saved node of that title.`
      : `${title} is now in the palette, under Saved.`;
    notify({ level: "info", text, action: replaced && undoWith(replaced) });
  });
}

export function removeFromPalette({ title = "" }: GraphNode): Promise<void> {
  return attempt(async () => {
    const removed = await codeDb.palette.get(title);
    await codeDb.palette.delete(title);
    notify({
      level: "info",
      text: `${title} is no longer in the palette.`,
      action: removed && undoWith(removed),
    });
  });
}
