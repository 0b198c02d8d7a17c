import type * as H5 from "h5wasm";
import { type Source, startsWith, truncated } from "./source.ts";

export type H5Module = Awaited<typeof H5.ready>;

export interface Hdf5 {
  source: Source;
  file: H5.File;
  module: H5Module;
  /** Every dataset, parents before children. */
  datasets: H5.Dataset[];
}

const MAX_DEPTH = 8;

/** The signature may follow a user block, as in MATLAB's files. */
export const isHdf5 = (source: Source): boolean =>
  [0, 512, 1024, 2048].some((offset) => startsWith(source, "\x89HDF\r\n\x1a\n", offset));

/** h5wasm is four megabytes, so it is loaded only when it is needed. */
export async function loadHdf5(): Promise<{ h5: typeof H5; module: H5Module }> {
  const h5 = await import("h5wasm");
  const module = await h5.ready;
  module.activate_throwing_error_handler();
  return { h5, module };
}

interface FileNode {
  usedBytes: number;
  stream_ops: object;
}

let mounted = 0;

/** Shows a source to HDF5 as a file whose reads go straight through, so that it is never copied in. */
function mount({ FS }: H5Module, source: Source): string {
  const path = `/source-${mounted++}`;
  FS.writeFile(path, "");
  const node = FS.lookupPath(path, {}).node as unknown as FileNode;
  node.usedBytes = source.size;
  node.stream_ops = {
    ...node.stream_ops,
    read(_stream: unknown, heap: Int8Array, offset: number, length: number, position: number) {
      const bytes = source.read(position, length);
      new Uint8Array(heap.buffer, heap.byteOffset + offset).set(bytes);
      return bytes.length;
    },
  };
  return path;
}

function listDatasets(h5: typeof H5, group: H5.Group, depth: number): H5.Dataset[] {
  const children = group.keys().map((name) => group.get(name));
  return [
    ...children.filter((child) => child instanceof h5.Dataset),
    ...children.flatMap((child) =>
      child instanceof h5.Group && depth < MAX_DEPTH ? listDatasets(h5, child, depth + 1) : [],
    ),
  ];
}

function explain(error: unknown, source: Source): unknown {
  const text = error instanceof Error ? error.message : String(error);
  const needed = /stored_eof = (\d+)/.exec(text)?.[1];
  if (needed) return truncated(source, Number(needed));
  if (error instanceof Error && !(error instanceof WebAssembly.RuntimeError) && !text.includes("HDF5-DIAG"))
    return error;
  const cause = [...text.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? text;
  return new Error(
    `${source.name} is a damaged or truncated HDF5 file (${cause}). Copy or export it again.`,
    { cause: error },
  );
}

export async function withHdf5<T>(source: Source, read: (hdf5: Hdf5) => T | Promise<T>): Promise<T> {
  const { h5, module } = await loadHdf5();
  const path = mount(module, source);
  let file: H5.File | undefined;
  try {
    file = new h5.File(path, "r");
    return await read({ source, file, module, datasets: listDatasets(h5, file, 0) });
  } catch (error) {
    throw explain(error, source);
  } finally {
    file?.close();
    module.FS.unlink(path);
  }
}

/** Deflate, shuffle, Fletcher-32, N-bit and scale-offset. */
const BUILT_IN_FILTERS = [1, 2, 3, 5, 6];
const FILTER_NAMES: Record<number, string> = {
  4: "szip",
  307: "bzip2",
  32000: "LZF",
  32001: "Blosc",
  32004: "LZ4",
  32008: "bitshuffle",
  32013: "ZFP",
  32015: "Zstandard",
  32026: "Blosc2",
};

export function checkFilters({ source }: Hdf5, { filters, path, metadata }: H5.Dataset): void {
  // HDF5 sees no file but this one, and would give zeros for what a virtual dataset takes from others.
  const other = metadata.virtual_sources?.find(({ file_name }) => file_name !== ".");
  if (other)
    throw new Error(
      `${path} in ${source.name} takes its values from the file ${other.file_name}, which kwire does not follow. Open that file.`,
    );
  const foreign = filters.find(({ id }) => !BUILT_IN_FILTERS.includes(id));
  if (!foreign) return;
  const name = FILTER_NAMES[foreign.id] ?? (foreign.name || `number ${foreign.id}`);
  throw new Error(
    `${path} in ${source.name} is compressed with the ${name} filter, which kwire cannot read. ` +
      "Repack it with gzip: h5repack -f GZIP=4 IN OUT.",
  );
}
