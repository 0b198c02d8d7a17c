// NAME.kwire.json: reading it, whoever saved it, and writing it so that a small edit makes a small diff.
import { LIMITS } from "../limits.ts";
import { type Descriptions, messageOf } from "../node.ts";
import { allNodes, FORMAT_VERSION, type Graph, type GraphNode, graphSchema } from "./document.ts";

/** Entry v brings a document of version v to version v + 1. */
export type Migrations = Record<number, (document: Record<string, unknown>) => Record<string, unknown>>;

const MIGRATIONS: Migrations = {};

/** Each group costs three levels of JSON. */
const MAX_JSON_DEPTH = 3 * LIMITS.nesting + 16;

function tooDeep(value: unknown, levelsLeft: number): boolean {
  return (
    typeof value === "object" &&
    value !== null &&
    (levelsLeft === 0 || Object.values(value).some((child) => tooDeep(child, levelsLeft - 1)))
  );
}

export const nestingOf = (nodes: GraphNode[]): number =>
  Math.max(0, ...nodes.map(({ group }) => (group ? 1 + nestingOf(group.nodes) : 0)));

export function checkLimits(nodes: GraphNode[]): void {
  const count = allNodes(nodes).length;
  if (count > LIMITS.nodes)
    throw new Error(
      `The graph has ${count} nodes, and the limit is ${LIMITS.nodes}. Split it, or use a sweep in place of copies.`,
    );
  if (nestingOf(nodes) > LIMITS.nesting)
    throw new Error(`The graph has groups more than ${LIMITS.nesting} deep. Unfold some.`);
}

function upgrade(nodes: GraphNode[], catalogue: Descriptions): GraphNode[] {
  const seen = new Set<string>();
  return nodes.map((node) => {
    if (seen.has(node.id)) throw new Error(`Two nodes are called "${node.id}". Rename one.`);
    seen.add(node.id);
    if (node.group) return { ...node, group: { ...node.group, nodes: upgrade(node.group.nodes, catalogue) } };
    const definition = catalogue.get(node.type);
    const saved = node.version ?? 1;
    if (!definition || saved >= definition.version) return node;
    return {
      ...node,
      version: definition.version,
      params: definition.migrate?.(node.params ?? {}, saved) ?? node.params,
    };
  });
}

function checkSchema(document: unknown): void {
  const issue = graphSchema.safeParse(document).error?.issues[0];
  if (!issue) return;
  let wanted = "expected" in issue ? `of type ${issue.expected}` : "as the schema has it";
  if (issue.path.at(-1) === "id") wanted = "a name of letters, digits, - and _ that starts with a letter";
  throw new Error(
    `The graph is damaged: ${issue.path.join(".")} must be ${wanted}. Mend the file, or open an earlier copy.`,
  );
}

/**
 * Checks a parsed document, and migrates it and its nodes to the current versions. Unknown fields and node types
 * are kept. Throws if the document is damaged, too large, or from a newer release.
 */
export function loadGraph(
  value: unknown,
  catalogue: Descriptions,
  migrations = MIGRATIONS,
  current = FORMAT_VERSION,
): Graph {
  let document = value as Record<string, unknown>;
  const version = document?.version;
  if (typeof version !== "number" || !Number.isInteger(version) || version < 1) {
    throw new Error(
      'This is not a kwire graph: it has no whole number "version" at its top. Open a .kwire.json file.',
    );
  }
  if (version > current)
    throw new Error(
      `This graph was saved by a newer kwire (format ${version}; this one reads up to ${current}). Update kwire to open it.`,
    );
  if (tooDeep(value, MAX_JSON_DEPTH))
    throw new Error(`The graph is nested too deeply: groups may go ${LIMITS.nesting} deep. Unfold some.`);
  for (let from = version; from < current; from++)
    document = { ...migrations[from](document), version: from + 1 };
  checkSchema(document);
  const graph = document as unknown as Graph;
  checkLimits(graph.nodes);
  const tasks = (graph.notebook ?? []).flatMap(({ task }) => task?.id ?? []);
  const repeated = tasks.find((id, i) => tasks.indexOf(id) < i);
  if (repeated !== undefined) throw new Error(`Two tasks are called "${repeated}". Rename one.`);
  const work = graph.work?.start && { work: { ...graph.work, start: upgrade(graph.work.start, catalogue) } };
  return { ...graph, nodes: upgrade(graph.nodes, catalogue), ...work };
}

/** Reads the text of a .kwire.json file, as `loadGraph` does its parsed value. */
export function parseGraph(text: string, catalogue: Descriptions): Graph {
  if (text.length > LIMITS.documentBytes)
    throw new Error(
      `A graph may take ${LIMITS.documentBytes / 2 ** 20} MB, and this file is larger. Is it a scan? Give it to a load node.`,
    );
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(
      `The graph is not valid JSON (${messageOf(error)}). Mend the file, or open an earlier copy.`,
      { cause: error },
    );
  }
  return loadGraph(value, catalogue);
}

/** The order in which a graph's keys are written. Other keys follow them. */
const GRAPH_KEYS = [
  "$schema",
  "version",
  "id",
  "type",
  "title",
  "description",
  "bypass",
  "params",
  "inputs",
  "position",
  "collapsed",
  "pinned",
  "nodes",
  "notebook",
  "lab",
  "work",
];
const NODE_KEYS = ["id", "type", "version", ...GRAPH_KEYS];

/** Only nodes and graphs are sorted. A group's ports must keep their order, since the first output is its default. */
function keyOrder(value: object): string[] {
  if ("id" in value && "type" in value) return NODE_KEYS;
  return "nodes" in value && "version" in value ? GRAPH_KEYS : [];
}

function print(value: unknown, indent: string): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const inner = `${indent}  `;
  if (Array.isArray(value)) {
    if (value.every((item) => typeof item !== "object"))
      return `[${value.map((item) => print(item, inner)).join(", ")}]`;
    return `[\n${value.map((item) => inner + print(item, inner)).join(",\n")}\n${indent}]`;
  }
  const order = keyOrder(value);
  const rank = (key: string) => (order.includes(key) ? order.indexOf(key) : order.length);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  if (entries.length === 0) return "{}";
  entries.sort(([a], [b]) => rank(a) - rank(b));
  const lines = entries.map(([key, item]) => `${inner}${JSON.stringify(key)}: ${print(item, inner)}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

/** Writes the text of a .kwire.json file, with keys in a fixed order so that a small edit makes a small diff. */
export const printGraph = (graph: Graph): string => `${print(graph, "")}\n`;
