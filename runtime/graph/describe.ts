// What a node of a document has for ports and parameters, whether it is from the catalogue or a group.
import { CODE } from "../cells/declaration.ts";
import { describeCell } from "../cells/describe-cell.ts";
import {
  type Descriptions,
  type EditorHints,
  entry,
  type NodeDescription,
  type Output,
  type Port,
} from "../node.ts";
import { isValid } from "../params.ts";
import { findNode, type Graph, type GraphNode, type Group, nodeOf, type Ref, splitRef } from "./document.ts";

export const NUMBER_PORT: Port = { types: ["number"], optional: true };

const groupDescriptions = new WeakMap<Group, NodeDescription>();

function describeGroup(group: Group, catalogue: Descriptions): NodeDescription {
  function exposed<T>(
    refs: [string, string][],
    pick: (node: GraphNode, description: NodeDescription, name: string) => T | undefined,
  ): Record<string, T> {
    return Object.fromEntries(
      refs.flatMap(([name, ref]) => {
        const [id, inner = ""] = splitRef(ref);
        const node = findNode(group, id);
        const description = node && describe(node, catalogue);
        const found = description && pick(node, description, inner);
        return found ? [[name, found]] : [];
      }),
    );
  }
  return {
    type: "group",
    title: "Group",
    family: "Groups",
    summary: `Holds ${group.nodes.map(({ id }) => id).join(", ")}.`,
    inputs: exposed(
      Object.entries(group.inputs).map(([name, refs]) => [name, refs[0] ?? ""]),
      (_, description, name) => inputPort(description, name),
    ),
    outputs: exposed(Object.entries(group.outputs), (node, { outputs }, name): Output | undefined => {
      const port = entry(outputs, name);
      return port && { types: typesOf(group, `${node.id}.${name}`, catalogue), help: port.help };
    }),
    params: exposed(Object.entries(group.params), (node, { params }, name) => {
      const param = entry(params, name);
      return (
        param &&
        ({ ...param, when: undefined, default: entry(node.params, name) ?? param.default } as typeof param)
      );
    }),
  };
}

/** Nothing for a node of an unknown type. */
export function describe(node: GraphNode, catalogue: Descriptions): NodeDescription | undefined {
  const listed = catalogue.get(node.type);
  if (listed && node.type === CODE) return describeCell(node, listed);
  if (node.type !== "group" || !node.group) return listed;
  const description = groupDescriptions.get(node.group) ?? describeGroup(node.group, catalogue);
  groupDescriptions.set(node.group, description);
  return description;
}

/** Empty for most nodes, for one of an unknown type, and for no node at all. */
export function editorHints(node: GraphNode | undefined, catalogue: Descriptions): EditorHints {
  return (node && describe(node, catalogue)?.editor) ?? {};
}

/** An input, or a numeric parameter taken as one. */
export function inputPort({ inputs, params }: NodeDescription, name: string): Port | undefined {
  const param = entry(params, name);
  return entry(inputs, name) ?? (param?.kind === "number" && !param.view ? NUMBER_PORT : undefined);
}

/** The first output whose needs are met. */
export function defaultOutput(node: GraphNode, { outputs }: NodeDescription): string | undefined {
  const names = Object.keys(outputs);
  return (
    names.find((name) => (outputs[name].needs ?? []).every((input) => entry(node.inputs, input))) ?? names[0]
  );
}

/** "node.port", with the default output spelt out. */
export function fullRef(graph: Pick<Graph, "nodes">, ref: Ref, catalogue: Descriptions): Ref {
  const node = ref.includes(".") ? undefined : findNode(graph, ref);
  const description = node && describe(node, catalogue);
  const name = description && defaultOutput(node, description);
  return name ? `${ref}.${name}` : ref;
}

/** The types that an output may give: one, unless it passes on an input that is not wired yet. */
export function typesOf(
  graph: Pick<Graph, "nodes">,
  ref: Ref,
  catalogue: Descriptions,
  visited = new Set<Ref>(),
): readonly string[] {
  const node = findNode(graph, nodeOf(ref));
  if (!node) return [];
  const [, name = ""] = splitRef(fullRef(graph, ref, catalogue));
  const port = entry(describe(node, catalogue)?.outputs, name);
  const source = port?.like && entry(node.inputs, port.like);
  if (!source || visited.has(source)) return port?.types ?? [];
  visited.add(source);
  return typesOf(graph, source, catalogue, visited);
}

export const accepts = (input: Port, types: readonly string[]): boolean =>
  types.some((type) => input.types.includes(type));

/** For showing: the default stands in for a value that will not do. */
export function paramValue(node: GraphNode, description: NodeDescription, name: string): unknown {
  const param = entry(description.params, name);
  const value = entry(node.params, name);
  return param && (isValid(param, value) ? value : param.default);
}

export const titleOf = (node: GraphNode, catalogue: Descriptions): string =>
  node.title || (describe(node, catalogue)?.title ?? node.type);

/** What has to be computed to show a graph: every wired output, and the default output of nodes that feed none. */
export function shownOutputs(graph: Graph): Ref[] {
  const feeding = new Set(graph.nodes.flatMap((node) => Object.values(node.inputs ?? {}).map(nodeOf)));
  const wired = graph.nodes.flatMap((node) => (node.bypass ? [] : Object.values(node.inputs ?? {})));
  return [...new Set([...wired, ...graph.nodes.filter(({ id }) => !feeding.has(id)).map(({ id }) => id)])];
}

/** Inputs first, then the parameters that can take a wire. */
export const inputNames = (description: NodeDescription): string[] =>
  [...Object.keys(description.inputs), ...Object.keys(description.params)].filter((name) =>
    inputPort(description, name),
  );
