import { catalogue } from "../../nodes/catalogue.ts";
import type { Cache, StoredResult } from "../../runtime/cache/cache.ts";
import { storedBytes } from "../../runtime/cache/store.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import { LARGE_FILE_BYTES } from "../../runtime/fingerprint.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { printGraph } from "../../runtime/graph/file.ts";
import { filesOf, mapFiles } from "../../runtime/graph/files.ts";
import { identify } from "../../runtime/hash.ts";
import type { InputFile } from "../../runtime/node.ts";
import type { FileRef } from "../../runtime/params.ts";
import { checkBundleSize, writeBundle } from "../../runtime/share/bundle.ts";

export interface BundleContents {
  files: boolean;
  results: boolean;
}

/** Where a bundle's results and files come from. */
export interface BundleSource {
  engine: Engine;
  cache: Cache;
  open(file: FileRef): Promise<InputFile>;
}

/** The results of the engine's graph that the cache has, under their keys in `packed`. A light one goes as its record alone. */
async function cachedResults({ engine, cache }: BundleSource, packed: Graph): Promise<StoredResult[]> {
  const results: StoredResult[] = [];
  let bytes = 0;
  for (const { step, key } of engine.keyedAs(packed)) {
    const record = await cache.record(step.key);
    const bare = step.light || Boolean(record?.division);
    const values = bare ? undefined : await cache.values(step.key);
    if (!record || !(bare || values)) continue;
    // The graph in a record may be another one than the user has chosen to share.
    const result = cache.pack({ ...record, key, graph: undefined }, values);
    results.push(result);
    bytes += storedBytes(result.record);
    checkBundleSize(bytes);
  }
  return results;
}

/** Packs the graph that the engine is running. No result is computed for the sake of the bundle. */
export async function bundleOf(
  graph: Graph,
  contents: BundleContents,
  source: BundleSource,
): Promise<Uint8Array> {
  const refs = contents.files ? filesOf(graph, catalogue) : [];
  checkBundleSize(refs.reduce((sum, { size }) => sum + size, 0));
  // A bundle knows each file by the hash of all its bytes, also one that the graph names by its fingerprint.
  const files = await Promise.all(
    refs.map(async (given) => {
      const bytes = (await source.open(given)).read(0, given.size);
      const read = (offset: number, length: number) => bytes.subarray(offset, offset + length);
      return {
        ref: given.size > LARGE_FILE_BYTES ? { ...given, ...(await identify(given, read)) } : given,
        bytes,
      };
    }),
  );
  const hashes = new Map(refs.map(({ sha256 }, i) => [sha256, files[i].ref.sha256]));
  const renamed = (ref: FileRef) => ({ ...ref, sha256: hashes.get(ref.sha256) ?? ref.sha256 });
  const packed = { ...graph, nodes: mapFiles(graph.nodes, renamed, catalogue) };
  const results = contents.results ? await cachedResults(source, packed) : [];
  return writeBundle({ graph: new TextEncoder().encode(printGraph(packed)), files, results });
}
