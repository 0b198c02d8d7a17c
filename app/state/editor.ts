// The open document, its history and the selection.
import { create } from "zustand";
import { emptyGraph, findNode, type Graph, type GraphNode } from "../../runtime/graph/document.ts";
import { asStudentEdit, isStudent } from "../../runtime/lab/rules.ts";
import { messageOf } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { notify } from "./notices.ts";
import { useUi } from "./ui.ts";

const HISTORY_LENGTH = 500;

interface Editor {
  graph: Graph;
  past: Graph[];
  future: Graph[];
  /** Ids of nodes, and of wires as "node.input". */
  selection: string[];
  /** Counts the documents that have been opened. */
  opened: number;
}

export const useEditor = create<Editor>(() => ({
  graph: emptyGraph(),
  past: [],
  future: [],
  selection: [],
  opened: 0,
}));

export const currentGraph = (): Graph => useEditor.getState().graph;

export const useNode = (id: string): GraphNode | undefined => useEditor(({ graph }) => findNode(graph, id));

export const selectedNodes = (): GraphNode[] =>
  currentGraph().nodes.filter(({ id }) => useEditor.getState().selection.includes(id));

export const select = (selection: string[]): void => useEditor.setState({ selection });

let gesture: string | undefined;

const UNRULED = "unruled";

/** An edit that a lab's rules do not bind, such as starting it again. */
export function editFreely(change: (graph: Graph) => Graph): void {
  edit(change, UNRULED);
  endGesture();
}

/** Edits of one gesture, such as a drag, are undone together. An edit that throws changes nothing and says why. */
export function edit(change: (graph: Graph) => Graph, during?: string): boolean {
  const { graph, past } = useEditor.getState();
  try {
    const changed = change(graph);
    if (changed === graph) return true;
    const next = isStudent(graph) && during !== UNRULED ? asStudentEdit(graph, changed, catalogue) : changed;
    const continues = during !== undefined && during === gesture;
    gesture = during;
    useEditor.setState({
      graph: next,
      past: continues ? past : [...past.slice(1 - HISTORY_LENGTH), graph],
      future: [],
    });
    return true;
  } catch (error) {
    notify({ level: "error", text: messageOf(error) });
    return false;
  }
}

export function endGesture(): void {
  gesture = undefined;
}

export function undo(): void {
  const { graph, past, future } = useEditor.getState();
  endGesture();
  if (past.length > 0)
    useEditor.setState({ graph: past.at(-1), past: past.slice(0, -1), future: [...future, graph] });
}

export function redo(): void {
  const { graph, past, future } = useEditor.getState();
  endGesture();
  if (future.length > 0)
    useEditor.setState({ graph: future.at(-1), past: [...past, graph], future: future.slice(0, -1) });
}

export function showDocument(graph: Graph): void {
  endGesture();
  if (graph.lab) useUi.setState({ view: "notebook" });
  useEditor.setState(({ opened }) => ({ graph, past: [], future: [], selection: [], opened: opened + 1 }));
}
