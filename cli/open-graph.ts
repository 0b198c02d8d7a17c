import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { EXAMPLES, findExample } from "../examples/index.ts";
import { catalogue } from "../nodes/catalogue.ts";
import { fingerprint, LARGE_FILE_BYTES } from "../runtime/fingerprint.ts";
import type { Graph } from "../runtime/graph/document.ts";
import { loadGraph } from "../runtime/graph/file.ts";
import { filesOf, mapFiles } from "../runtime/graph/files.ts";
import { unfoldAll } from "../runtime/graph/groups.ts";
import { identify } from "../runtime/hash.ts";
import type { FileRef } from "../runtime/params.ts";
import { fetchFile } from "../runtime/share/fetch-file.ts";
import { type DiskFiles, fileAt } from "../workers/disk-files.ts";
import type { Host } from "../workers/node-host.ts";
import { looksPlain, plainDocument } from "../workers/plain-document.ts";
import { AUTO, graphBeforeChoice } from "./auto.ts";
import { UsageError } from "./terminal.ts";

export const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/**
 * A file beside the graph is taken only if it has the content that the graph names. One that is named by its fingerprint
 * gets a name that stands for all of its content, so that no other file's results are taken for its own.
 */
async function findBeside(graph: Graph, folder: string, files: DiskFiles): Promise<Graph> {
  const renamed = new Map<string, string>();
  for (const ref of filesOf(graph, catalogue).filter((named) => !files.has(named))) {
    const inside = ref.name.split(/[/\\]/).filter((part) => part !== "..");
    for (const path of new Set([join(folder, ...inside), join(folder, basename(ref.name))])) {
      const file = isFile(path) && fileAt(path);
      if (!file || file.size !== ref.size) continue;
      if (file.size > LARGE_FILE_BYTES && (await fingerprint(file.size, file.read)) === ref.sha256) {
        const found = (await files.add(path)).find(({ name }) => name === file.name);
        if (found) renamed.set(ref.sha256, found.sha256);
      } else if ((await identify(file, file.read)).sha256 === ref.sha256) files.provide(ref, file);
    }
  }
  const rename = (file: FileRef) => ({ ...file, sha256: renamed.get(file.sha256) ?? file.sha256 });
  return renamed.size > 0 ? { ...graph, nodes: mapFiles(graph.nodes, rename, catalogue) } : graph;
}

export const isAuto = (name: string): boolean => name === AUTO && !isFile(name);

/** An example's name, auto, or the path of a graph file, a bundle or an exported PNG. */
export async function openGraph(
  name: string,
  { files, cache }: Host,
  { trustResults = true } = {},
): Promise<Graph> {
  if (isAuto(name)) return graphBeforeChoice();
  if (!isFile(name)) {
    const example = await findExample(name);
    // An example's groups only tidy its picture, so a call names their members by their own ids.
    if (example) return unfoldAll(loadGraph(example, catalogue), catalogue);
    throw new UsageError(
      `${name} is neither a file nor an example. The examples are ${[...EXAMPLES.keys()].join(", ")}.`,
    );
  }
  const file = fileAt(name);
  const document = looksPlain(file)
    ? plainDocument(file)
    : await (await import("../workers/documents.ts")).openDocument(file);
  for (const { ref, bytes } of document.files) files.provideBytes(ref, bytes);
  if (trustResults) cache.lend(document.results);
  return findBeside(document.graph, dirname(name), files);
}

export async function fetchMissing(graph: Graph, files: DiskFiles): Promise<Graph> {
  for (const wanted of filesOf(graph, catalogue).filter((named) => named.url && !files.has(named))) {
    const { ref, blob } = await fetchFile(wanted);
    files.provideBytes(ref, new Uint8Array(await blob.arrayBuffer()));
    graph = {
      ...graph,
      nodes: mapFiles(
        graph.nodes,
        (file) => (file.url === ref.url && file.sha256 === wanted.sha256 ? ref : file),
        catalogue,
      ),
    };
  }
  return graph;
}
