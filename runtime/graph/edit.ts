// Edits give a new document and share whatever they leave alone.
import { ANSWER } from "../lab/schema.ts";
import { type Descriptions, entry } from "../node.ts";
import { describe } from "./describe.ts";
import {
  type Cell,
  findNode,
  type Graph,
  type GraphNode,
  ID_PATTERN,
  nodeOf,
  type Ref,
  splitRef,
} from "./document.ts";
import { checkLimits } from "./file.ts";

export function updateNode(graph: Graph, id: string, change: (node: GraphNode) => GraphNode): Graph {
  return { ...graph, nodes: graph.nodes.map((node) => (node.id === id ? change(node) : node)) };
}

/** Sets an entry, or with `undefined` removes it. A record that ends up empty goes. */
export function withEntry<T>(
  record: Record<string, T> | undefined,
  name: string,
  value: T | undefined,
): Record<string, T> | undefined {
  const entries = Object.entries({ ...record, [name]: value }).filter(
    (pair): pair is [string, T] => pair[1] !== undefined,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Returns the graph with a parameter of the node `id` set, or with `undefined` back at its default. The value is not checked. */
export const setParam = (graph: Graph, id: string, name: string, value: unknown): Graph =>
  updateNode(graph, id, (node) => ({ ...node, params: withEntry(node.params, name, value) }));

/** Returns the graph with `source` wired to an input of the node `id`, or with `undefined` unwired. Types are not checked. */
export const setInput = (graph: Graph, id: string, name: string, source: Ref | undefined): Graph =>
  updateNode(graph, id, (node) => ({ ...node, inputs: withEntry(node.inputs, name, source) }));

export function freeName(wanted: string, taken: (name: string) => boolean): string {
  if (!taken(wanted)) return wanted;
  const stem = wanted.replace(/\d+$/, "").slice(0, 58);
  let suffix = 2;
  while (taken(stem + suffix)) suffix++;
  return stem + suffix;
}

export const freeId = (graph: Graph, wanted: string): string =>
  freeName(wanted, (id) => Boolean(findNode(graph, id)));

/** Returns the graph with the nodes appended. Their ids must be free. Throws past the limits on nodes and nesting. */
export function addNodes(graph: Graph, nodes: GraphNode[]): Graph {
  checkLimits([...graph.nodes, ...nodes]);
  return { ...graph, nodes: [...graph.nodes, ...nodes] };
}

export function createNode(
  graph: Graph,
  type: string,
  catalogue: Descriptions,
  position: [number, number],
): GraphNode {
  const version = catalogue.get(type)?.version ?? 1;
  return {
    id: freeId(graph, type.replace(/^load-/, "")),
    type,
    version: version > 1 ? version : undefined,
    position,
  };
}

/** Says what a reference becomes, or nothing to drop it. `kind` tells an output from a parameter of the same name. */
export type Redirect = (ref: Ref, kind: "output" | "param") => Ref | undefined;

export function redirectNode(node: GraphNode, redirect: Redirect, catalogue: Descriptions): GraphNode {
  let next = node;
  for (const [name, source] of Object.entries(node.inputs ?? {})) {
    const moved = redirect(source, "output");
    if (moved !== source) next = { ...next, inputs: withEntry(next.inputs, name, moved) };
  }
  for (const [name, param] of Object.entries(describe(node, catalogue)?.params ?? {})) {
    const target = entry(node.params, name);
    if (param.kind !== "text" || !param.reference || typeof target !== "string") continue;
    const moved = redirect(target, "param");
    if (moved !== target) next = { ...next, params: withEntry(next.params, name, moved) };
  }
  return next;
}

/** Applies to wires, to parameters that name others, to the notebook and to a lab's rules. */
export function redirectAll(graph: Graph, redirect: Redirect, catalogue: Descriptions): Graph {
  const moved = (refs: Ref[] | undefined, kind: "output" | "param") =>
    refs?.flatMap((ref) => redirect(ref, kind) ?? []);
  // A check of something that is gone stays, and fails, so that its author notices.
  const followed = (ref: Ref) =>
    ref === ANSWER ? ref : (redirect(ref, "output") ?? redirect(ref, "param") ?? ref);
  const notebook = graph.notebook?.map((cell): Cell => ({
    ...cell,
    controls: moved(cell.controls, "param"),
    figures: moved(cell.figures, "output"),
    task: cell.task && {
      ...cell.task,
      checks: cell.task.checks?.map((check) => ({
        ...check,
        of: followed(check.of),
        near: check.near && followed(check.near),
      })),
    },
  }));
  const { lab } = graph;
  const rules = lab && {
    lab: {
      ...lab,
      open: moved(lab.open, "param"),
      locked: moved(lab.locked, "param"),
      sources: moved(lab.sources, "output"),
    },
  };
  return {
    ...graph,
    nodes: graph.nodes.map((node) => redirectNode(node, redirect, catalogue)),
    notebook,
    ...rules,
  };
}

/** Returns the graph without these nodes, and without the wires, controls and figures that refer to them. */
export function removeNodes(graph: Graph, ids: readonly string[], catalogue: Descriptions): Graph {
  const rest = { ...graph, nodes: graph.nodes.filter(({ id }) => !ids.includes(id)) };
  return redirectAll(rest, (ref) => (ids.includes(nodeOf(ref)) ? undefined : ref), catalogue);
}

export function renamed(ref: Ref, ids: ReadonlyMap<string, string>): Ref {
  const [id, name] = splitRef(ref);
  const newId = ids.get(id) ?? id;
  return name === undefined ? newId : `${newId}.${name}`;
}

export function renameNode(graph: Graph, from: string, to: string, catalogue: Descriptions): Graph {
  if (from === to) return graph;
  if (!ID_PATTERN.test(to))
    throw new Error("An id starts with a letter and goes on with letters, digits, - and _.");
  if (findNode(graph, to)) throw new Error(`Another node is called ${to}. Choose a different id.`);
  const ids = new Map([[from, to]]);
  return redirectAll(
    updateNode(graph, from, (node) => ({ ...node, id: to })),
    (ref) => renamed(ref, ids),
    catalogue,
  );
}

/** For each of the nodes, an id that the graph does not have. */
function freeIds(graph: Graph, nodes: GraphNode[]): Map<string, string> {
  const taken = new Set(graph.nodes.map(({ id }) => id));
  const ids = new Map<string, string>();
  for (const { id } of nodes) {
    const free = freeName(id, (name) => taken.has(name));
    ids.set(id, free);
    taken.add(free);
  }
  return ids;
}

/**
 * Adds copies under free ids. Wires among them follow the copies. Wires from other nodes stay only with
 * `keepOutside`: in another document the same id may be something else.
 */
export function insertCopies(
  graph: Graph,
  nodes: GraphNode[],
  catalogue: Descriptions,
  offset: [number, number],
  keepOutside: boolean,
) {
  const ids = freeIds(graph, nodes);
  const redirect: Redirect = (ref) => {
    if (ids.has(nodeOf(ref))) return renamed(ref, ids);
    return keepOutside ? ref : undefined;
  };
  const copies = nodes.map((node): GraphNode => {
    const [x, y] = node.position ?? [0, 0];
    return {
      ...redirectNode(node, redirect, catalogue),
      id: renamed(node.id, ids),
      position: [Math.round(x + offset[0]), Math.round(y + offset[1])],
    };
  });
  return { graph: addNodes(graph, copies), ids };
}
