import { mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { writeAtomically } from "../runtime/atomic-write.ts";
import type { Graph } from "../runtime/graph/document.ts";
import { printGraph } from "../runtime/graph/file.ts";
import { GRAPH_KEYWORD } from "../runtime/share/picture.ts";
import { type Writable, writeValue } from "../workers/node-host.ts";

export const isPicture = (path: string): boolean => /\.png$/i.test(path);

/** The one or more files that a value is saved as. A picture carries the graph. */
export async function filesFor(value: unknown, path: string, graph: Graph) {
  const text = isPicture(path)
    ? { [GRAPH_KEYWORD]: (await import("../runtime/share/link.ts")).packGraph(graph) }
    : undefined;
  return writeValue(value as Writable, basename(path), { text });
}

export type SavedFiles = Awaited<ReturnType<typeof filesFor>>;

export async function writeBeside(path: string, files: SavedFiles): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  for (const { name, parts } of files) await writeAtomically(join(dirname(path), name), parts);
}

export const writeGraph = (path: string, graph: Graph): Promise<void> =>
  writeBeside(path, [{ name: basename(path), parts: [new TextEncoder().encode(printGraph(graph))] }]);
