import * as z from "zod/mini";
import {
  type Lab,
  labSchema,
  progressSchema,
  type Task,
  type TaskProgress,
  taskSchema,
} from "../lab/schema.ts";

/** The `version` of the graph files that this release writes. `loadGraph` migrates earlier ones. */
export const FORMAT_VERSION = 1;

export const ID_PATTERN = /^[A-Za-z][\w-]{0,63}$/;

/** Names an output: "node.port", or "node" alone for the node's default output. */
export type Ref = string;

/** One node of a graph, with its settings and the wires that lead into it. */
export interface GraphNode {
  id: string;
  type: string;
  /** Of the node type, when the parameters were saved. Left out for 1. */
  version?: number;
  title?: string;
  /** Only those that differ from their defaults. */
  params?: Record<string, unknown>;
  /** For each input, or numeric parameter, the output that is wired to it. */
  inputs?: Record<string, Ref>;
  position?: [number, number];
  bypass?: boolean;
  /** Its card shows only its title. */
  collapsed?: boolean;
  /** Its figure is also shown below the graph. */
  pinned?: boolean;
  /** Of a node whose type is "group". */
  group?: Group;
  /** Of a code cell: the ports and parameters that its source declared when it last compiled. */
  declared?: unknown;
}

/** Nodes folded into one. Its ports and parameters stand for "node.name" inside. */
export interface Group {
  nodes: GraphNode[];
  inputs: Record<string, string[]>;
  outputs: Record<string, string>;
  params: Record<string, string>;
}

/** A block of the notebook: text, parameters and inputs as "node.name", outputs to show, or a task. */
export interface Cell {
  markdown?: string;
  controls?: string[];
  figures?: Ref[];
  task?: Task;
}

/** A student's part of a lab. */
export interface Work {
  student?: string;
  tasks?: Record<string, TaskProgress>;
  /** The nodes as they were handed out. */
  start?: GraphNode[];
}

/** The document in a .kwire.json file. It is plain data, and edits return a new one. */
export interface Graph {
  version: number;
  title?: string;
  description?: string;
  nodes: GraphNode[];
  notebook?: Cell[];
  lab?: Lab;
  work?: Work;
}

const names = <T extends z.ZodMiniType>(value: T) => z.record(z.string(), value);
const maybeText = z.optional(z.string());
const maybeTexts = z.optional(z.array(z.string()));

// Loose objects: fields that a later version adds survive a load and a save.
const nodeSchema: z.ZodMiniType<GraphNode> = z.looseObject({
  id: z.string().check(z.regex(ID_PATTERN)),
  type: z.string(),
  version: z.optional(z.int().check(z.positive())),
  title: maybeText,
  params: z.optional(names(z.unknown())),
  inputs: z.optional(names(z.string())),
  position: z.optional(z.tuple([z.number(), z.number()])),
  bypass: z.optional(z.boolean()),
  collapsed: z.optional(z.boolean()),
  pinned: z.optional(z.boolean()),
  declared: z.optional(z.unknown()),
  get group() {
    return z.optional(
      z.looseObject({
        nodes: z.array(nodeSchema),
        inputs: names(z.array(z.string())),
        outputs: names(z.string()),
        params: names(z.string()),
      }),
    );
  },
});

export const graphSchema: z.ZodMiniType<Graph> = z.looseObject({
  version: z.int().check(z.positive()),
  title: maybeText,
  description: maybeText,
  nodes: z.array(nodeSchema),
  notebook: z.optional(
    z.array(
      z.looseObject({
        markdown: maybeText,
        controls: maybeTexts,
        figures: maybeTexts,
        task: z.optional(taskSchema),
      }),
    ),
  ),
  lab: z.optional(labSchema),
  work: z.optional(
    z.looseObject({
      student: maybeText,
      tasks: z.optional(names(progressSchema)),
      start: z.optional(z.array(nodeSchema)),
    }),
  ),
});

/** Makes a graph without nodes, in the current format. */
export const emptyGraph = (title = "Untitled"): Graph => ({ version: FORMAT_VERSION, title, nodes: [] });

export function splitRef(ref: Ref): [node: string, name: string | undefined] {
  const dot = ref.indexOf(".");
  return dot < 0 ? [ref, undefined] : [ref.slice(0, dot), ref.slice(dot + 1)];
}

export const nodeOf = (ref: Ref): string => splitRef(ref)[0];

export const findNode = ({ nodes }: Pick<Graph, "nodes">, id: string): GraphNode | undefined =>
  nodes.find((node) => node.id === id);

/** Lists the nodes and, at any depth, the members of their groups. */
export const allNodes = (nodes: GraphNode[]): GraphNode[] =>
  nodes.flatMap((node) => [node, ...allNodes(node.group?.nodes ?? [])]);
