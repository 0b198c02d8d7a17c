// Checks what a call says about a graph's nodes, before any work starts.
import { existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { catalogue } from "../nodes/catalogue.ts";
import { type NodeStatus, problemOf } from "../runtime/engine/status.ts";
import { describe, typesOf } from "../runtime/graph/describe.ts";
import { findNode, type Graph, type Ref, splitRef } from "../runtime/graph/document.ts";
import { setInput, setParam } from "../runtime/graph/edit.ts";
import { isSymbolic } from "../runtime/graph/wire-types.ts";
import { entry, type NodeDescription } from "../runtime/node.ts";
import { parseParam } from "../runtime/params.ts";
import type { DiskFiles } from "../workers/disk-files.ts";
import { extensionOf } from "../workers/node-host.ts";
import { asUsage } from "./terminal.ts";

interface Assignment {
  id: string;
  name?: string;
  value: string;
  description: NodeDescription;
}

function assignment(graph: Graph, text: string, form: string): Assignment {
  const equals = text.indexOf("=");
  if (equals < 1) throw new Error(`write it as ${form}.`);
  const [id, name] = splitRef(text.slice(0, equals).trim());
  const node = findNode(graph, id);
  if (!node)
    throw new Error(
      `the graph has no node ${id}. It has ${graph.nodes.map((other) => other.id).join(", ")}.`,
    );
  const description = describe(node, catalogue);
  if (!description) throw new Error(`this kwire has no node of type "${node.type}".`);
  return { id, name, value: text.slice(equals + 1), description };
}

/** A value that is set also takes the place of a wire into that parameter. */
export const applySetting = (graph: Graph, text: string): Promise<Graph> =>
  asUsage(`--set ${text}`, () => {
    const { id, name = "", value, description } = assignment(graph, text, "NODE.PARAM=VALUE");
    const param = entry(description.params, name);
    if (!param)
      throw new Error(
        `${id} has no parameter ${name}. It has ${Object.keys(description.params).join(", ") || "none"}.`,
      );
    return setInput(setParam(graph, id, name, parseParam(name, param, value)), id, name, undefined);
  });

/** The node and the parameter that an --input is for, and its path. */
export const parseInput = (graph: Graph, text: string) =>
  asUsage(`--input ${text}`, () => {
    const parsed = assignment(graph, text, "NODE=PATH");
    const takers = Object.entries(parsed.description.params).filter(
      ([name, { kind }]) => kind === "files" && (parsed.name ?? name) === name,
    );
    if (takers.length === 0) throw new Error(`${parsed.id} takes no file.`);
    return { ...parsed, name: takers[0][0] };
  });

/** Files that are given to one node add up. */
export async function applyInputs(
  graph: Graph,
  texts: string[],
  files: Pick<DiskFiles, "add">,
): Promise<Graph> {
  const given = new Set<string>();
  for (const text of texts) {
    const { id, name, value } = await parseInput(graph, text);
    const earlier = given.has(`${id}.${name}`) ? (findNode(graph, id)!.params![name] as unknown[]) : [];
    graph = setParam(graph, id, name, [
      ...earlier,
      ...(await asUsage(`--input ${text}`, () => files.add(value))),
    ]);
    given.add(`${id}.${name}`);
  }
  return graph;
}

export interface Save {
  ref: Ref;
  path: string;
}

/** The output and the path that a --save or a --save-study names. */
export function parseOutput(graph: Graph, text: string, form: string): Save {
  const { id, name, value: path, description } = assignment(graph, text, form);
  const outputs = Object.keys(description.outputs);
  if (!outputs.includes(name ?? outputs[0]))
    throw new Error(`${id} has no output ${name ?? ""}. It has ${outputs.join(", ") || "none"}.`);
  return { ref: name ? `${id}.${name}` : id, path };
}

export const parseSave = (graph: Graph, text: string): Promise<Save> =>
  asUsage(`--save ${text}`, () => {
    const { ref, path } = parseOutput(graph, text, "NODE[.PORT]=FILE");
    const [type] = typesOf(graph, ref, catalogue);
    if (isSymbolic(type))
      throw new Error(
        `the ${type} that ${ref} gives is a formula and not data, so no file can hold it. ` +
          `Save the image of ${type === "operator" ? "an Apply operator" : "a Solve"} node that it is wired to.`,
      );
    extensionOf(path);
    if (existsSync(path) && statSync(path).isDirectory())
      throw new Error(`${path} is a folder. Name a file.`);
    return { ref, path: resolve(path) };
  });

export function cacheFolder(option: string | false | undefined): string | undefined {
  if (option === false) return undefined;
  return (
    option ??
    join(process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), ".cache"), "kwire")
  );
}

/** What nodes wait for that only the call can give. */
export function missingArguments(statuses: Map<string, NodeStatus>): string[] {
  return [...statuses].flatMap(([id, status]) => {
    if (status.waitCause === "no-file") return `${id}: Give it a file with --input ${id}=PATH.`;
    const problem = problemOf(status);
    return status.state === "waiting" && problem ? `${id}: ${problem}` : [];
  });
}
