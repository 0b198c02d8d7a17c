// What a call says about code: --allow-code, --plugin and the limits.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { catalogue } from "../nodes/catalogue.ts";
import { sourceInFile } from "../runtime/cells/cell-file.ts";
import { type Plugin, sourceOf } from "../runtime/cells/in-graph.ts";
import { findNode, type Graph, nodeOf } from "../runtime/graph/document.ts";
import type { CodePolicy, NodeCells } from "../workers/cells/node-cells.ts";
import { createCells } from "../workers/node-host.ts";
import { applySetting } from "./arguments.ts";
import { isFile } from "./open-graph.ts";
import { asUsage, UsageError } from "./terminal.ts";

export interface CodeOptions {
  allowCode?: boolean;
  plugin?: string[];
  timeLimit?: number;
  memoryLimit?: number;
}

async function readPlugin(path: string, cells: NodeCells, earlier: Plugin[]): Promise<Plugin> {
  if (!isFile(path)) throw new Error("there is no such file. Name a cell's .ts file.");
  const source = sourceInFile(basename(path), readFileSync(path));
  const { declaration, fault } = await cells.compile(source);
  if (!declaration) throw new Error(fault);
  const type = declaration.type ?? basename(path).replace(/\.\w+$/, "");
  if (
    catalogue.has(type) ||
    type === "group" ||
    earlier.some((other) => other.type === type && other.source !== source)
  )
    throw new Error(
      `there is a node of type ${type} already. Give this one another, as in type: "my-${type}".`,
    );
  return { type, source, declared: declaration };
}

/** Naming a file as a plugin is the consent to run it. */
export async function codePolicy({
  allowCode,
  plugin = [],
  timeLimit,
  memoryLimit,
}: CodeOptions): Promise<CodePolicy> {
  const policy = { allowCode, plugins: [] as Plugin[], seconds: timeLimit, megabytes: memoryLimit };
  const cells = createCells(policy);
  for (const path of plugin)
    policy.plugins.push(await asUsage(`--plugin ${path}`, () => readPlugin(path, cells, policy.plugins)));
  return policy;
}

/** The graph with its cells declared. Throws if it has code that the call has not allowed. */
export async function withCode(given: Graph, cells: NodeCells): Promise<Graph> {
  const graph = await cells.declare(given);
  const refused = cells.refusedIn(graph);
  if (refused.length > 0)
    throw new UsageError(
      `The graph holds code, in ${refused.join(", ")}, and none of it was run. Read it, then add --allow-code to run it confined.`,
    );
  return graph;
}

/** Applies each --set in turn. One that sets a cell's source changes the parameters that the next can name. */
export async function withSettings(given: Graph, settings: string[], cells: NodeCells): Promise<Graph> {
  let graph = await withCode(given, cells);
  for (const setting of settings) {
    graph = await withCode(
      await applySetting(graph, setting).catch((error) => blameCell(graph, setting, cells, error)),
      cells,
    );
  }
  return graph;
}

/** A cell that does not compile has declared nothing, which is then the real cause of an unknown parameter or port. */
export function blameCell(graph: Graph, argument: string, cells: NodeCells, error: unknown): never {
  const node = findNode(graph, nodeOf(argument.split("=")[0].trim()));
  const fault = node && cells.faultOf(sourceOf(node));
  throw fault ? new Error(`${node.id}: ${fault}`) : error;
}
