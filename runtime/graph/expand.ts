// Replaces a node by the parts that its type names, so that the graph computes what it did before.
import type { Expansion, Part } from "../expansion.ts";
import { type Descriptions, entry, type NodeDescription } from "../node.ts";
import { checkParam } from "../params.ts";
import { describe, paramValue } from "./describe.ts";
import { allNodes, findNode, type Graph, type GraphNode, nodeOf, type Ref, splitRef } from "./document.ts";
import { freeName, type Redirect, redirectAll, redirectNode, renamed, withEntry } from "./edit.ts";
import { checkLimits } from "./file.ts";
import { placeParts, type SizeOf } from "./place-parts.ts";

/** Refuses an expansion to which nothing stands in the way but these controls of the notebook. */
export class ControlsInTheWay extends Error {
  constructor(
    message: string,
    readonly controls: Ref[],
  ) {
    super(message);
  }
}

export const canExpand = (node: GraphNode, catalogue: Descriptions): boolean =>
  Boolean(describe(node, catalogue)?.expand);

/** Takes controls out of the notebook, and with them any cell that held nothing else. */
export function withoutControls(graph: Graph, refs: Ref[]): Graph {
  if (refs.length === 0) return graph;
  const notebook = graph.notebook?.flatMap((cell) => {
    if (!cell.controls?.some((ref) => refs.includes(ref))) return cell;
    const { controls, ...rest } = cell;
    const kept = controls.filter((ref) => !refs.includes(ref));
    if (kept.length > 0) return { ...cell, controls: kept };
    return Object.values(rest).some((field) => field !== undefined) ? rest : [];
  });
  return { ...graph, notebook };
}

/** A sweep inside a group may name a parameter outside it, unless a member has the same id. */
function redirectMembers(node: GraphNode, redirect: Redirect, catalogue: Descriptions): GraphNode {
  const { group } = node;
  if (!group) return node;
  const outside: Redirect = (ref, kind) => (findNode(group, nodeOf(ref)) ? ref : redirect(ref, kind));
  const nodes = group.nodes.map((member) =>
    redirectMembers(redirectNode(member, outside, catalogue), outside, catalogue),
  );
  return nodes.every((member, i) => member === group.nodes[i])
    ? node
    : { ...node, group: { ...group, nodes } };
}

function redirectEverywhere(graph: Graph, redirect: Redirect, catalogue: Descriptions): Graph {
  const next = redirectAll(graph, redirect, catalogue);
  return { ...next, nodes: next.nodes.map((node) => redirectMembers(node, redirect, catalogue)) };
}

const NOTEBOOK = "the notebook has a control for it";

/** For each of a node's inputs and parameters that something depends on, the reason as a clause. */
function bindingsOf(graph: Graph, node: GraphNode, catalogue: Descriptions): Map<string, string> {
  const { params = {}, inputs = {} } = describe(node, catalogue) ?? {};
  const bindings = new Map<string, string>();
  function noting(reason: string): Redirect {
    return (ref, kind) => {
      const [id, name = ""] = splitRef(ref);
      if (kind === "param" && id === node.id && (entry(params, name) || entry(inputs, name)))
        bindings.set(name, reason);
      return ref;
    };
  }
  // Later reasons replace earlier ones, so the notebook is given only where it is the sole reason.
  for (const ref of graph.notebook?.flatMap(({ controls }) => controls ?? []) ?? [])
    noting(NOTEBOOK)(ref, "param");
  const checks = graph.notebook?.flatMap(({ task }) => task?.checks ?? []) ?? [];
  const ruled = [
    ...(graph.lab?.open ?? []),
    ...(graph.lab?.locked ?? []),
    ...checks.flatMap(({ of, near }) => [of, near ?? of]),
  ];
  for (const ref of ruled) noting("the lab's rules or checks name it")(ref, "param");
  for (const other of graph.nodes)
    redirectEverywhere(
      { version: graph.version, nodes: [other] },
      noting(`the node ${other.id} names it`),
      catalogue,
    );
  for (const [name, source] of Object.entries(node.inputs ?? {}))
    bindings.set(name, `${source} is wired to it`);
  return bindings;
}

/** The inputs and parameters of the parts, as "name.input", that take over one of the expanded node. */
const heirsOf = (parts: Part[], name: string): Ref[] =>
  parts.flatMap((part) =>
    Object.entries(part.takes ?? {}).flatMap(([own, taken]) => (taken === name ? `${part.name}.${own}` : [])),
  );

/** A wire can go to several parts, but a reference only to one. */
function checkBindings(
  node: GraphNode,
  parts: Part[],
  bindings: Map<string, string>,
  named: Map<string, string>,
): void {
  const problems = [...bindings].flatMap(([name, binding]) => {
    const heirs = heirsOf(parts, name).length;
    const reason = heirs === 0 ? binding : named.get(name);
    if (heirs === 1 || !reason) return [];
    const fate = heirs === 0 ? "none of its parts has" : "several of its parts have";
    return [{ ref: `${node.id}.${name}`, reason, text: `${fate} ${name}, and ${reason}` }];
  });
  if (problems.length === 0) return;
  const message = `${node.id} cannot be expanded: ${problems.map(({ text }) => text).join("; ")}. Remove that first.`;
  if (problems.some(({ reason }) => reason !== NOTEBOOK)) throw new Error(message);
  throw new ControlsInTheWay(
    message,
    problems.map(({ ref }) => ref),
  );
}

/** The id of each part. Those of groups' members count as taken, because they would hide a part from a sweep beside them. */
function idsFor(graph: Graph, id: string, parts: Part[]): Map<string, string> {
  const taken = new Set(allNodes(graph.nodes).map((node) => node.id));
  const ids = new Map<string, string>();
  for (const part of parts) {
    const free =
      part === parts.at(-1) ? id : freeName(`${id.slice(0, 40)}-${part.name}`, (name) => taken.has(name));
    ids.set(part.name, free);
    taken.add(free);
  }
  return ids;
}

function nodeFor(part: Part, whole: GraphNode, ids: Map<string, string>, catalogue: Descriptions): GraphNode {
  const own = catalogue.get(part.type);
  const original = catalogue.get(whole.type);
  if (!own || !original)
    throw new Error(`${whole.id} cannot be expanded, because there is no node of type ${part.type}.`);
  const node: GraphNode = {
    id: renamed(part.name, ids),
    type: part.type,
    version: own.version > 1 ? own.version : undefined,
    title: part.title,
    bypass: whole.bypass,
  };
  const values: Record<string, unknown> = {};
  for (const [name, taken] of Object.entries(part.takes ?? {})) {
    node.inputs = withEntry(node.inputs, name, entry(whole.inputs, taken));
    if (entry(own.params, name)) values[name] = paramValue(whole, original, taken);
  }
  for (const [name, source] of Object.entries(part.inputs ?? {}))
    node.inputs = withEntry(node.inputs, name, source && renamed(source, ids));
  for (const [name, value] of Object.entries({ ...values, ...part.params }))
    if (value !== own.params[name].default) node.params = withEntry(node.params, name, value);
  return node;
}

/** Throws if a value is invalid, since the parts would silently get the default in its place. */
function checkedParams(node: GraphNode, { params }: NodeDescription): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(params).map(([name, param]) => [
      name,
      checkParam(`${node.id}.${name}`, param, entry(node.params, name) ?? param.default),
    ]),
  );
}

function intoParts(id: string, { parts, outputs }: Expansion, ids: Map<string, string>): Redirect {
  return (ref, kind) => {
    const [node, name] = splitRef(ref);
    if (node !== id || name === undefined) return ref;
    const moved = kind === "output" ? entry(outputs, name) : heirsOf(parts, name)[0];
    return moved ? renamed(moved, ids) : ref;
  };
}

/**
 * Returns the graph with the node `id` replaced by its parts, and the parts' ids. The last part keeps the node's id.
 * Wires, sweeps, controls and a lab's rules follow what has moved. Throws, with the reason, if one of them cannot.
 */
export function expandNode(
  graph: Graph,
  id: string,
  catalogue: Descriptions,
  sizeOf?: SizeOf,
): { graph: Graph; ids: string[] } {
  const node = findNode(graph, id);
  if (!node) {
    const holder = graph.nodes.find((other) => allNodes([other]).some((member) => member.id === id));
    throw new Error(
      holder ? `${id} is inside the group ${holder.id}. Unfold that first.` : `The graph has no node ${id}.`,
    );
  }
  const description = catalogue.get(node.type);
  if (!description?.expand) throw new Error(`${id} has no parts to be expanded into.`);
  if ((node.version ?? 1) > description.version)
    throw new Error(`${id} was saved by a newer kwire. Update kwire to expand it.`);

  const bindings = bindingsOf(graph, node, catalogue);
  const named = bindingsOf(graph, { ...node, inputs: undefined }, catalogue);
  const expansion = description.expand({
    params: checkedParams(node, description),
    isBound: (name) => bindings.has(name),
  });
  checkBindings(node, expansion.parts, bindings, named);

  const ids = idsFor(graph, id, expansion.parts);
  const parts = expansion.parts
    .map((part) => nodeFor(part, node, ids, catalogue))
    .map((part) => (part.id === id ? { ...part, title: node.title, position: node.position } : part));
  const redirected = redirectEverywhere(graph, intoParts(id, expansion, ids), catalogue);
  const nodes = redirected.nodes.flatMap((other) => (other.id === id ? parts : other));
  checkLimits(nodes);
  return { graph: { ...redirected, nodes: placeParts(nodes, parts, sizeOf) }, ids: [...ids.values()] };
}
