import { type Descriptions, entry } from "../node.ts";
import { describe, fullRef } from "./describe.ts";
import { findNode, type Graph, type GraphNode, type Group, nodeOf, type Ref, splitRef } from "./document.ts";
import {
  addNodes,
  freeId,
  freeName,
  insertCopies,
  type Redirect,
  redirectAll,
  redirectNode,
  renamed,
  setParam,
  updateNode,
  withEntry,
} from "./edit.ts";
import { upstream } from "./wiring.ts";

/** The name under which a group shows something inside it, added if need be. */
function expose(
  names: Record<string, string>,
  ref: Ref,
  taken: (name: string) => boolean = () => false,
): string {
  const known = Object.keys(names).find((name) => names[name] === ref);
  const name =
    known ??
    freeName(splitRef(ref)[1] ?? "value", (candidate) => Object.hasOwn(names, candidate) || taken(candidate));
  names[name] = ref;
  return name;
}

/** Moves the members into a new group. Each outside source becomes one input, and `wires` says what feeds it. */
function enclose(members: GraphNode[], inside: (ref: Ref) => boolean) {
  const left = Math.min(...members.map(({ position }) => position?.[0] ?? 0));
  const top = Math.min(...members.map(({ position }) => position?.[1] ?? 0));
  const group: Group = { nodes: [], inputs: {}, outputs: {}, params: {} };
  const wires: Record<string, Ref> = {};
  for (const member of members) {
    let { inputs } = member;
    for (const [name, source] of Object.entries(member.inputs ?? {})) {
      if (inside(source)) continue;
      const port =
        Object.keys(wires).find((other) => wires[other] === source) ??
        freeName(name, (other) => Object.hasOwn(wires, other));
      wires[port] = source;
      group.inputs[port] = [...(entry(group.inputs, port) ?? []), `${member.id}.${name}`];
      inputs = withEntry(inputs, name, undefined);
    }
    const [x, y] = member.position ?? [0, 0];
    group.nodes.push({ ...member, inputs, position: [x - left, y - top] });
  }
  return { group, wires, left, top };
}

const exposeParam = (group: Group, ref: Ref): string =>
  expose(group.params, ref, (name) => Object.hasOwn(group.inputs, name));

/** Exposes a member's required inputs and main parameters, where they have no wire. */
function exposeUnwired(group: Group, member: GraphNode, catalogue: Descriptions): void {
  const { inputs = {}, params = {} } = describe(member, catalogue) ?? {};
  const taken = (name: string) => Object.hasOwn(group.inputs, name) || Object.hasOwn(group.params, name);
  for (const [name, port] of Object.entries(inputs)) {
    if (!port.optional && !entry(member.inputs, name))
      group.inputs[freeName(name, taken)] = [`${member.id}.${name}`];
  }
  for (const [name, param] of Object.entries(params)) {
    const staysInside = param.kind === "text" && (param.reference || param.code);
    const isMain = !param.advanced && !param.view && !param.when && !staysInside;
    if (isMain && !entry(member.inputs, name)) exposeParam(group, `${member.id}.${name}`);
  }
}

/** Folds nodes into one. Wires that cross the border become its ports, and their main parameters its own. */
export function foldGroup(
  graph: Graph,
  ids: readonly string[],
  catalogue: Descriptions,
): { graph: Graph; id: string } {
  const inside = (ref: Ref) => ids.includes(nodeOf(ref));
  const members = graph.nodes.filter(({ id }) => ids.includes(id));
  const outsideSources = members
    .flatMap((node) => Object.values(node.inputs ?? {}))
    .filter((ref) => !inside(ref));
  const between = outsideSources.find((ref) =>
    upstream(graph, nodeOf(ref)).some(({ id }) => ids.includes(id)),
  );
  if (between)
    throw new Error(
      `${nodeOf(between)} lies between the selected nodes, so a group of them would feed itself. Select it too.`,
    );

  const id = freeId(graph, "group");
  const { group, wires, left, top } = enclose(members, inside);
  for (const member of members) exposeUnwired(group, member, catalogue);
  const redirect: Redirect = (ref, kind) => {
    if (!inside(ref)) return ref;
    const name =
      kind === "output" ? expose(group.outputs, fullRef(graph, ref, catalogue)) : exposeParam(group, ref);
    return `${id}.${name}`;
  };
  const rest = redirectAll(
    { ...graph, nodes: graph.nodes.filter((node) => !ids.includes(node.id)) },
    redirect,
    catalogue,
  );
  const feeding = new Set(graph.nodes.flatMap((node) => Object.values(node.inputs ?? {}).map(nodeOf)));
  for (const { id: last } of members.filter((node) => !feeding.has(node.id))) {
    const ref = fullRef(graph, last, catalogue);
    if (ref !== last) expose(group.outputs, ref);
  }
  return { graph: addNodes(rest, [{ id, type: "group", inputs: wires, position: [left, top], group }]), id };
}

/** A group's nodes under new ids, with what the group was given put onto them. */
export function membersOf(
  node: GraphNode & { group: Group },
  ids: ReadonlyMap<string, string>,
  catalogue: Descriptions,
): GraphNode[] {
  const { group } = node;
  const members = new Map(
    group.nodes.map((member) => [
      member.id,
      { ...redirectNode(member, (ref) => renamed(ref, ids), catalogue), id: renamed(member.id, ids) },
    ]),
  );
  const setOnMember = <Field extends "inputs" | "params">(
    field: Field,
    target: string,
    value: NonNullable<GraphNode[Field]>[string] | undefined,
  ) => {
    const [id, name = ""] = splitRef(target);
    const member = members.get(id);
    if (member && value !== undefined)
      members.set(id, { ...member, [field]: withEntry<unknown>(member[field], name, value) });
  };
  for (const [name, targets] of Object.entries(group.inputs))
    for (const target of targets) setOnMember("inputs", target, entry(node.inputs, name));
  for (const [name, target] of Object.entries(group.params)) {
    setOnMember("params", target, entry(node.params, name));
    setOnMember("inputs", target, entry(node.inputs, name));
  }
  return [...members.values()];
}

/** Where references to a group's ports and parameters lead inside it. */
export function intoGroup(
  { id, group }: GraphNode & { group: Group },
  ids: ReadonlyMap<string, string>,
): Redirect {
  return (ref, kind) => {
    const [node, name = Object.keys(group.outputs)[0]] = splitRef(ref);
    const inner = node === id ? entry(kind === "output" ? group.outputs : group.params, name) : undefined;
    return inner ? renamed(inner, ids) : ref;
  };
}

export const isGroup = (node: GraphNode | undefined): node is GraphNode & { group: Group } =>
  node?.type === "group" && Boolean(node.group);

export function unfoldGroup(
  graph: Graph,
  id: string,
  catalogue: Descriptions,
): { graph: Graph; ids: string[] } {
  const node = findNode(graph, id);
  if (!isGroup(node)) return { graph, ids: [] };
  const rest = { ...graph, nodes: graph.nodes.filter((other) => other !== node) };
  // The group's own id stays taken until nothing refers to it.
  const { ids } = insertCopies(
    { ...rest, nodes: [...rest.nodes, { id, type: "group" }] },
    node.group.nodes,
    catalogue,
    [0, 0],
    false,
  );
  const [left, top] = node.position ?? [0, 0];
  const members = membersOf(node, ids, catalogue).map((member): GraphNode => ({
    ...member,
    position: [left + (member.position?.[0] ?? 0), top + (member.position?.[1] ?? 0)],
  }));
  return {
    graph: addNodes(redirectAll(rest, intoGroup(node, ids), catalogue), members),
    ids: [...ids.values()],
  };
}

/** The graph with each group at its top level replaced by its members. */
export const unfoldAll = (graph: Graph, catalogue: Descriptions): Graph =>
  graph.nodes.filter(isGroup).reduce((open, { id }) => unfoldGroup(open, id, catalogue).graph, graph);

/** Shows or hides something inside a group. A hidden parameter keeps the value that it was given. */
export function setExposed(
  graph: Graph,
  id: string,
  field: "outputs" | "params",
  ref: Ref,
  exposed: boolean,
  catalogue: Descriptions,
): Graph {
  const node = findNode(graph, id);
  if (!isGroup(node)) return graph;
  const names = { ...node.group[field] };
  const name = expose(names, ref, (other) => field === "params" && Object.hasOwn(node.group.inputs, other));
  if (!exposed) delete names[name];
  let next = { ...node, group: { ...node.group, [field]: names } };
  if (!exposed && field === "params") {
    const [member, inner = ""] = splitRef(ref);
    const value = entry(node.params, name);
    const { nodes } =
      value === undefined
        ? node.group
        : setParam({ ...graph, nodes: node.group.nodes }, member, inner, value);
    next = {
      ...next,
      params: withEntry(node.params, name, undefined),
      inputs: withEntry(node.inputs, name, undefined),
      group: { ...next.group, nodes },
    };
  }
  const gone: Redirect = (other, kind) =>
    !exposed && other === `${id}.${name}` && (kind === "param") === (field === "params") ? undefined : other;
  return redirectAll(
    updateNode(graph, id, () => next),
    gone,
    catalogue,
  );
}
