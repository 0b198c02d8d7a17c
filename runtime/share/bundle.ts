// NAME.kwire: a zip of graph.kwire.json, files/SHA256/NAME, and perhaps results/KEY/record.json with its chunks.
import { unzipSync, zipSync, type Zippable } from "fflate";
import type { StoredResult } from "../cache/cache.ts";
import { asRecord } from "../cache/store.ts";
import { identify } from "../hash.ts";
import { LIMITS } from "../limits.ts";
import type { InputFile } from "../node.ts";
import { formatBytes } from "../numbers.ts";
import type { FileRef } from "../params.ts";

const GRAPH = "graph.kwire.json";

export interface Bundle {
  graph: Uint8Array;
  files: { ref: FileRef; bytes: Uint8Array }[];
  results: StoredResult[];
}

export function checkBundleSize(bytes: number, entries = 0): void {
  if (bytes > LIMITS.bundleBytes)
    throw new Error(
      `The bundle takes more than ${formatBytes(LIMITS.bundleBytes)} unpacked, which is the limit. Share the graph and its files apart.`,
    );
  if (entries > LIMITS.bundleEntries)
    throw new Error(
      `The bundle has more than ${LIMITS.bundleEntries} entries, which is the limit. Share the graph and its files apart.`,
    );
}

/** The last part of a path, and never one that names a folder, such as "..". */
const safeName = (path: string): string => path.replace(/^.*[/\\]/s, "").replace(/^\.*$/, "file");

/** Samples hardly compress, so only the graph is deflated. */
export function writeBundle({ graph, files, results }: Bundle): Uint8Array {
  const entries: Record<string, Uint8Array> = {};
  for (const { ref, bytes } of files) entries[`files/${ref.sha256}/${safeName(ref.name)}`] = bytes;
  for (const { record, chunks } of results) {
    entries[`results/${record.key}/record.json`] = new TextEncoder().encode(JSON.stringify(record));
    for (const [index, chunk] of chunks.entries()) entries[`results/${record.key}/${index}`] = chunk;
  }
  checkBundleSize(
    Object.values(entries).reduce((sum, { length }) => sum + length, 0),
    Object.keys(entries).length,
  );
  return zipSync({ [GRAPH]: [graph, { level: 6 }], ...entries } satisfies Zippable, { level: 0 });
}

/** By the graph's name among the zip's last bytes, where its directory is, or among its first. */
export function isBundle(file: InputFile): boolean {
  const text = (offset: number, length: number) =>
    new TextDecoder("latin1").decode(file.read(Math.max(0, offset), length));
  return text(0, 2) === "PK" && (text(0, 512) + text(file.size - 2 ** 20, 2 ** 20)).includes(GRAPH);
}

function unzip(file: InputFile): Record<string, Uint8Array> {
  checkBundleSize(file.size);
  const zip = file.read(0, file.size);
  const extract = (filter: (size: number) => boolean) => {
    try {
      return unzipSync(zip, { filter: ({ size, originalSize }) => filter(Math.max(size, originalSize)) });
    } catch (error) {
      throw new Error(`${file.name} is a damaged or truncated bundle. Ask for it again.`, { cause: error });
    }
  };
  // The sizes are added up first. An entry never unpacks to more than it declares.
  let bytes = 0;
  let entries = 0;
  extract((size) => {
    bytes += size;
    entries++;
    return false;
  });
  checkBundleSize(bytes, entries);
  return extract(() => true);
}

/** Nothing is written under the names in the zip, and each file is known by the content that it really has. */
export async function readBundle(file: InputFile): Promise<Bundle> {
  const all = Object.entries(unzip(file));
  // A bundle that was unpacked and zipped again may have gained a folder at its top.
  const found = all.find(([name]) => name === GRAPH || name.endsWith(`/${GRAPH}`));
  if (!found) throw new Error(`${file.name} is no kwire bundle: it has no ${GRAPH}.`);
  const [graphPath, graph] = found;
  const top = graphPath.slice(0, -GRAPH.length);
  const entries = new Map(
    all
      .filter(([name]) => name.startsWith(top) && !name.endsWith("/"))
      .map(([name, bytes]) => [name.slice(top.length), bytes]),
  );
  const bundle: Bundle = { graph, files: [], results: [] };
  for (const [path, bytes] of entries) {
    const [folder, key, name] = path.split("/");
    if (folder === "files" && name) {
      const read = (offset: number, length: number) => bytes.subarray(offset, offset + length);
      bundle.files.push({ ref: await identify({ name, size: bytes.length }, read), bytes });
    } else if (folder === "results" && name === "record.json") {
      const record = asRecord(await new Response(bytes as BodyInit).json().catch(() => undefined));
      if (record)
        bundle.results.push({
          record,
          chunks: record.chunks.map((_, i) => entries.get(`results/${key}/${i}`) ?? new Uint8Array()),
        });
    }
  }
  return bundle;
}
