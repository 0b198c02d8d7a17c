// What can be done to the nodes of the open document, by mouse or by key.
import { CODE } from "../../runtime/cells/declaration.ts";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { describe, typesOf } from "../../runtime/graph/describe.ts";
import {
  findNode,
  FORMAT_VERSION,
  type Graph,
  type GraphNode,
  nodeOf,
  splitRef,
} from "../../runtime/graph/document.ts";
import {
  addNodes,
  createNode,
  freeId,
  insertCopies,
  removeNodes,
  setInput,
} from "../../runtime/graph/edit.ts";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { foldGroup, isGroup, unfoldGroup } from "../../runtime/graph/groups.ts";
import { connect, inputFor, insertOnWire, sourcesFor } from "../../runtime/graph/wiring.ts";
import type { NodeDescription } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { CELL_TEMPLATES, cellOfPlugin, usePalette } from "../code/palette.ts";
import { currentGraph, edit, select, selectedNodes, useEditor } from "../state/editor.ts";
import type { LooseWire } from "../state/ui.ts";
import { layOut, moveNodes } from "./layout.ts";
import { fitView, flowPoint, NODE_WIDTH, useSizes } from "./viewport.ts";

/** Something that can be added: a type from the catalogue, a cell, a node that was saved, or a group of this document. */
export interface Template {
  key: string;
  title: string;
  description: NodeDescription;
  create(graph: Graph, position: [number, number]): GraphNode;
  /** The node, if the user has saved it to the palette. */
  saved?: GraphNode;
}

/** Adds copies of a node, without its wires. */
function copiesOf(node: GraphNode, key: string, family?: string): Template {
  const description = describe(node, catalogue)!;
  return {
    key,
    title: node.title || (isCell(node) ? description.title : node.id),
    description: { ...description, family: family ?? description.family },
    create: (graph, position) => ({
      ...node,
      id: freeId(graph, node.id),
      inputs: undefined,
      bypass: undefined,
      position,
    }),
  };
}

export function templatesFor(groups: GraphNode[], { saved, plugins } = usePalette.getState()): Template[] {
  const types = [...catalogue.values()]
    .filter(({ type }) => type !== CODE)
    .map((description): Template => ({
      key: description.type,
      title: description.title,
      description,
      create: (graph, position) => createNode(graph, description.type, catalogue, position),
    }));
  const distinct = groups.filter((node, i) => groups.findIndex(({ group }) => group === node.group) === i);
  return [
    ...types,
    ...CELL_TEMPLATES.map((node) => copiesOf(node, node.id === CODE ? CODE : `template ${node.id}`)),
    ...plugins.map(cellOfPlugin).map((node) => copiesOf(node, `plugin ${node.id}`, "Plugins")),
    ...saved.map((node) => ({ ...copiesOf(node, `saved ${node.title}`, "Saved"), saved: node })),
    ...distinct.map((node) => copiesOf(node, `group ${node.id}`)),
  ];
}

/** The graph with a loose wire attached to node `id`, if it has a port that fits. */
export function attach(graph: Graph, id: string, wire: LooseWire): Graph | undefined {
  if ("source" in wire) {
    const input = inputFor(findNode(graph, id)!, typesOf(graph, wire.source, catalogue), catalogue);
    return input === undefined ? undefined : connect(graph, wire.source, id, input, catalogue);
  }
  const source = sourcesFor(graph, wire.node, wire.input, catalogue).find((ref) => nodeOf(ref) === id);
  return source === undefined ? undefined : connect(graph, source, wire.node, wire.input, catalogue);
}

export function spliceInto(graph: Graph, id: string, wire: string | undefined): Graph {
  const [target, input] = splitRef(wire ?? "");
  return (input && insertOnWire(graph, id, target, input, catalogue)) || graph;
}

export function addNode(
  template: Template,
  position: [number, number],
  { wire, onto }: { wire?: LooseWire; onto?: string } = {},
): void {
  const node = template.create(currentGraph(), position);
  const added = edit((graph) => {
    const next = addNodes(graph, [node]);
    return wire ? (attach(next, node.id, wire) ?? next) : spliceInto(next, node.id, onto);
  });
  if (added) select([node.id]);
}

/** The first place, in reading order from a corner of the screen, where a node would cover no other. */
export function freePlace([left, top]: [number, number], columns: number): [number, number] {
  const across = NODE_WIDTH + 42;
  const down = 240;
  const covers = (x: number, y: number) =>
    currentGraph().nodes.some(({ id, position: [u, v] = [0, 0] }) => {
      const { width, height } = useSizes.getState().get(id) ?? { width: NODE_WIDTH, height: 160 };
      return x < u + width && u < x + NODE_WIDTH && y < v + height && v < y + 160;
    });
  for (let slot = 0; ; slot++) {
    const place: [number, number] = [
      left + (slot % columns) * across,
      top + Math.floor(slot / columns) * down,
    ];
    if (!covers(...place)) return place;
  }
}

export function deleteSelection(): void {
  const { selection } = useEditor.getState();
  if (selection.length === 0) return;
  const wires = selection.map(splitRef).filter(([, input]) => input);
  edit((graph) =>
    removeNodes(
      wires.reduce((cut, [id, input]) => setInput(cut, id, input!, undefined), graph),
      selection,
      catalogue,
    ),
  );
  select([]);
}

function insert(nodes: GraphNode[], offset: [number, number], keepOutside: boolean): void {
  if (nodes.length === 0) return;
  let ids: string[] = [];
  edit((graph) => {
    const inserted = insertCopies(graph, nodes, catalogue, offset, keepOutside);
    ids = [...inserted.ids.values()];
    return inserted.graph;
  });
  select(ids);
}

export const duplicateSelection = (): void => insert(selectedNodes(), [32, 32], true);

/** The selection as a graph of its own, which any kwire tab can paste. */
export const selectionAsText = (): string | undefined =>
  selectedNodes().length > 0 ? printGraph({ version: FORMAT_VERSION, nodes: selectedNodes() }) : undefined;

export function pasteText(text: string): void {
  const { nodes } = parseGraph(text, catalogue);
  const [left, top] = [0, 1].map((axis) => Math.min(...nodes.map(({ position }) => position?.[axis] ?? 0)));
  const [x, y] = flowPoint();
  insert(nodes, [x - left, y - top], false);
}

/** Sets a flag on all the selected nodes, or clears it if they all have it. */
function toggle(flag: "bypass" | "collapsed" | "pinned"): void {
  const chosen = selectedNodes();
  const value = chosen.some((node) => !node[flag]) || undefined;
  if (chosen.length > 0)
    edit((graph) => ({
      ...graph,
      nodes: graph.nodes.map((node) => (chosen.includes(node) ? { ...node, [flag]: value } : node)),
    }));
}

export const toggleBypass = (): void => toggle("bypass");
export const toggleCollapsed = (): void => toggle("collapsed");
export const togglePinned = (): void => toggle("pinned");

export function foldSelection(): void {
  const ids = selectedNodes().map(({ id }) => id);
  let id = "";
  const fold = (graph: Graph) => ({ id } = foldGroup(graph, ids, catalogue)).graph;
  if (ids.length > 0 && edit(fold)) select([id]);
}

export function unfoldSelection(): void {
  const ids: string[] = [];
  const unfold = (graph: Graph, { id }: GraphNode) => {
    const unfolded = unfoldGroup(graph, id, catalogue);
    ids.push(...unfolded.ids);
    return unfolded.graph;
  };
  if (edit((graph) => selectedNodes().filter(isGroup).reduce(unfold, graph)) && ids.length > 0) select(ids);
}

export async function arrangeNodes(): Promise<void> {
  const positions = await layOut(currentGraph(), true);
  edit((graph) => moveNodes(graph, positions));
  requestAnimationFrame(fitView);
}
