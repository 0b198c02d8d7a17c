// One table gives both the keys and the sheet that lists them.
import {
  arrangeNodes,
  deleteSelection,
  duplicateSelection,
  foldSelection,
  toggleBypass,
  toggleCollapsed,
  togglePinned,
  unfoldSelection,
} from "../canvas/actions.ts";
import { expand } from "../canvas/expanding.ts";
import { shownOutput } from "../canvas/NodeCard.tsx";
import { canvas, fitView, LARGE_GRAPH, screenPoint } from "../canvas/viewport.ts";
import { runGraph } from "../code/running.ts";
import { UNKNOWN, useStatuses } from "../engine/statuses.ts";
import { setRunning, useRunning } from "../engine/sync.ts";
import { downloadGraph } from "../library/downloads.ts";
import { currentGraph, redo, select, selectedNodes, undo } from "../state/editor.ts";
import { prefer, usePreferences } from "../state/preferences.ts";
import { openDialog, useUi } from "../state/ui.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";

export interface Shortcut {
  /** Ctrl also stands for ⌘. */
  keys: string[];
  does: string;
  /** Left out for keys that the browser or the canvas handles. */
  run?(): unknown;
}

const withNode = (run: (node: GraphNode) => void) => () =>
  selectedNodes().length === 1 && run(selectedNodes()[0]);

function view(node: GraphNode): void {
  const output = shownOutput(node, useStatuses.getState().get(node.id) ?? UNKNOWN);
  if (output) openDialog({ name: "viewer", source: `${node.id}.${output}` });
}

function step(by: number): void {
  const { nodes } = currentGraph();
  const next = nodes.at((nodes.indexOf(selectedNodes()[0]) + by) % nodes.length);
  if (!next) return;
  select([next.id]);
  document.querySelector(`[data-node="${next.id}"]`)?.closest<HTMLElement>(".react-flow__node")?.focus();
}

function focusInspector(): void {
  prefer({ inspector: true });
  requestAnimationFrame(() =>
    (
      document.querySelector<HTMLElement>(".inspector .fields :is(input, select, textarea, button)") ??
      document.querySelector<HTMLElement>(".inspector input")
    )?.focus(),
  );
}

export const ON_CANVAS: Record<string, Shortcut[]> = {
  Nodes: [
    { keys: ["A", "/"], does: "Add a node", run: () => openDialog({ name: "add", at: screenPoint() }) },
    {
      keys: ["W"],
      does: "Wire into the selected node, or disconnect",
      run: withNode(({ id }) => openDialog({ name: "wire", node: id })),
    },
    { keys: ["I"], does: "Go to its parameters", run: focusInspector },
    { keys: ["V"], does: "Open it in the viewer", run: withNode(view) },
    { keys: ["F2"], does: "Rename", run: withNode(({ id }) => useUi.setState({ renaming: id })) },
    { keys: ["B"], does: "Bypass", run: toggleBypass },
    { keys: ["C"], does: "Collapse to the title, or show the whole card", run: toggleCollapsed },
    { keys: ["Shift+P"], does: "Pin its figure below the graph", run: togglePinned },
    { keys: ["G"], does: "Fold into a group", run: foldSelection },
    { keys: ["Shift+G"], does: "Unfold a group", run: unfoldSelection },
    { keys: ["X"], does: "Expand a preset into its parts", run: withNode(expand) },
    { keys: ["Ctrl+D"], does: "Duplicate", run: duplicateSelection },
    { keys: ["Ctrl+C", "Ctrl+X", "Ctrl+V"], does: "Copy, cut and paste, also between tabs" },
    { keys: ["Delete", "Backspace"], does: "Delete", run: deleteSelection },
  ],
  Canvas: [
    { keys: ["J"], does: "Select the next node", run: () => step(1) },
    { keys: ["K"], does: "Select the previous node", run: () => step(-1) },
    { keys: ["Tab", "Enter"], does: "Go from node to node, and select one" },
    { keys: ["Shift+Enter", "Shift+drag"], does: "Add to the selection" },
    { keys: ["Ctrl+A"], does: "Select all", run: () => select(currentGraph().nodes.map(({ id }) => id)) },
    { keys: ["Escape"], does: "Select nothing", run: () => select([]) },
    { keys: ["Arrows"], does: "Move the selection" },
    { keys: ["+", "="], does: "Zoom in", run: () => canvas.flow?.zoomIn() },
    { keys: ["-"], does: "Zoom out", run: () => canvas.flow?.zoomOut() },
    { keys: ["F"], does: "Fit the graph", run: fitView },
    { keys: ["L"], does: "Lay the graph out", run: arrangeNodes },
    {
      keys: ["M"],
      does: "Minimap",
      run: () =>
        prefer({
          minimap: !(usePreferences.getState().minimap ?? currentGraph().nodes.length > LARGE_GRAPH),
        }),
    },
  ],
};

export const EVERYWHERE: Record<string, Shortcut[]> = {
  Document: [
    { keys: ["Ctrl+Z"], does: "Undo", run: undo },
    { keys: ["Ctrl+Shift+Z", "Ctrl+Y"], does: "Redo", run: redo },
    {
      keys: ["N"],
      does: "Graph or notebook",
      run: () => useUi.setState(({ view }) => ({ view: view === "graph" ? "notebook" : "graph" })),
    },
    { keys: ["R"], does: "Run, and try again what failed", run: runGraph },
    { keys: ["Shift+Enter"], does: "In a code cell, run it" },
    {
      keys: ["P"],
      does: "Pause, or go on",
      run: () => setRunning(useRunning.getState() === "paused" ? "running" : "paused"),
    },
    { keys: ["S"], does: "Stop", run: () => setRunning("stopped") },
    { keys: ["E"], does: "Examples", run: () => openDialog({ name: "gallery" }) },
    { keys: ["Ctrl+O"], does: "Library", run: () => openDialog({ name: "library" }) },
    { keys: ["Ctrl+S"], does: "Download the graph", run: downloadGraph },
    { keys: ["?"], does: "This sheet", run: () => openDialog({ name: "shortcuts" }) },
  ],
};

export function shortcutFor({
  key,
  ctrlKey,
  metaKey,
  shiftKey,
  altKey,
}: KeyboardEvent): Shortcut | undefined {
  const letter = /^[a-z]$/i.test(key);
  const modifiers = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && letter && "Shift"];
  const pressed = [...modifiers.filter(Boolean), letter ? key.toUpperCase() : key].join("+");
  const available = Object.values({
    ...EVERYWHERE,
    ...(useUi.getState().view === "graph" && ON_CANVAS),
  }).flat();
  return available.find(({ keys, run }) => run && keys.includes(pressed));
}
