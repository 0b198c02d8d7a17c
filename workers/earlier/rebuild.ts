// Puts a graph together from the steps that made a result.
import { catalogue } from "../../nodes/catalogue.ts";
import type { ResultRecord } from "../../runtime/cache/store.ts";
import { cellsIn, isCell, sourceOf } from "../../runtime/cells/in-graph.ts";
import { FORMAT_VERSION, type Graph, type GraphNode, nodeOf } from "../../runtime/graph/document.ts";
import { loadGraph } from "../../runtime/graph/file.ts";
import { entry } from "../../runtime/node.ts";
import { mapValues } from "../../runtime/records.ts";

/** One run of a node on the way to a result. */
export type MadeStep = Pick<ResultRecord, "key" | "node" | "type" | "version" | "params" | "inputs">;

/** The id of a node without those of the groups around it. */
export const ownName = (node: string): string => node.slice(node.lastIndexOf("/") + 1);

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** Whether a parameter of this type of node has its default value. */
export const isDefault = (type: string, name: string, value: unknown): boolean =>
  same(value, entry(catalogue.get(type)?.params, name)?.default);

const agree = (a: object = {}, b: object = {}) =>
  Object.entries(a).every(([name, value]) => !Object.hasOwn(b, name) || same(value, Reflect.get(b, name)));

/** A document leaves defaults out. A cell gets the ports that its source has declared in the `original` graph. */
function asInDocument(node: GraphNode, original?: Graph): GraphNode {
  const params = Object.entries(node.params ?? {}).filter(
    ([name, value]) => !isDefault(node.type, name, value),
  );
  const cells = original && isCell(node) ? cellsIn(original) : [];
  return {
    ...node,
    version: node.version === 1 ? undefined : node.version,
    params: Object.fromEntries(params),
    declared: cells.find((cell) => sourceOf(cell) === sourceOf(node))?.declared,
  };
}

/**
 * Makes a node of each step, and gives the id of the first one's as `last`. Steps that have computed different outputs
 * of one node become that node again. `steps` must hold every step that one of them has used.
 */
export function graphFromSteps(
  steps: MadeStep[],
  title: string,
  original?: Graph,
): { graph: Graph; last: string } {
  const byKey = new Map(steps.map((step) => [step.key, step]));
  const nodes = new Map<string, GraphNode>();
  const ids = new Map<string, string>();

  /** Two nodes of different graphs may have had one id. They are told apart by their settings and their places. */
  function isSameNode(known: GraphNode, { type, params, inputs = {} }: Omit<GraphNode, "id">): boolean {
    const upstream = new Set(Object.values(inputs).map(nodeOf));
    for (const id of upstream)
      for (const ref of Object.values(nodes.get(id)?.inputs ?? {})) upstream.add(nodeOf(ref));
    return (
      known.type === type &&
      !upstream.has(known.id) &&
      agree(known.params, params) &&
      agree(known.inputs, inputs)
    );
  }

  function add(key: string): string {
    const added = ids.get(key);
    if (added) return added;
    const { node, type, version, params, inputs: wires } = byKey.get(key) as MadeStep;
    const inputs = mapValues(wires, ([wire]) => wire.replace(/^\w+/, add));
    let id = ownName(node);
    let known = nodes.get(id);
    for (let count = 2; known && !isSameNode(known, { type, params, inputs }); count++) {
      id = `${ownName(node)}-${count}`;
      known = nodes.get(id);
    }
    nodes.set(id, {
      id,
      type,
      version,
      params: { ...known?.params, ...params },
      inputs: { ...known?.inputs, ...inputs },
    });
    ids.set(key, id);
    return id;
  }

  const last = add(steps[0].key);
  const graph = loadGraph({ version: FORMAT_VERSION, title, nodes: [...nodes.values()] }, catalogue);
  return { graph: { ...graph, nodes: graph.nodes.map((node) => asInDocument(node, original)) }, last };
}
