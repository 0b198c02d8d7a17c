// The engine in Node: files from disk, results in a folder, kernels on worker threads.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { deferHelpers, invite } from "../mri/kernels/parallel.ts";
import { useOnnxRuntime } from "../mri/penalties/denoisers/onnx-runtime.ts";
import { partsAtOnce, usePool } from "../mri/recon/dispatch.ts";
import { catalogue } from "../nodes/catalogue.ts";
import { PART_RULES } from "../nodes/part-rules.ts";
import { summarise } from "../nodes/summary.ts";
import { Cache } from "../runtime/cache/cache.ts";
import { diskStore } from "../runtime/cache/disk-store.ts";
import { Engine, type EngineOptions } from "../runtime/engine/engine.ts";
import { createHashes, localHashes } from "../runtime/hash.ts";
import { type CodePolicy, NodeCells } from "./cells/node-cells.ts";
import { DiskFiles } from "./disk-files.ts";
import { type StartWorker, WorkerPool } from "./pool.ts";

export { tableOf } from "../mri/data/table.ts";
export { extensionOf, type Writable, writeValue } from "../mri/formats/write.ts";

export interface HostOptions extends Partial<Pick<EngineOptions, "onChange" | "onOutcome" | "catalogue">> {
  /** The folder in which results are cached. Without one, none outlives the process. */
  cacheFolder?: string;
  /** Hashes files and keys even without a cache folder, which bundles and provenance records need. */
  byContent?: boolean;
  /** Names large files without reading all of them. Such names hold on this machine only. */
  quickNames?: boolean;
  onFault?(message: string): void;
  /** Which cells may run. Without it, none may. */
  code?: CodePolicy;
}

const MAX_DEFAULT_THREADS = 16;

/** Sandboxes get as many threads as the engine has. The command line and the library are both built beside cli/. */
let threadCount = 1;
export const sandboxSettings = () => ({ folder: new URL("../cli/", import.meta.url), threads: threadCount });

export const createCells = (policy: CodePolicy, nodes = catalogue): NodeCells =>
  new NodeCells(nodes, policy, sandboxSettings());

/** The cache's budgets, unless a call gives others. */
export const NODE_BUDGETS = { memoryBytes: 2 * 2 ** 30, storeBytes: 8 * 2 ** 30 };

/** Has denoisers load the ONNX Runtime that is built beside the command line. */
export function useBuiltOnnxRuntime(): void {
  useOnnxRuntime(() => import(new URL("../cli/onnx/ort-wasm-simd-threaded.mjs", import.meta.url).href));
}

/** Has the kernels run on so many threads in all. `folder` holds the built helper.js and pool-worker.js. */
export function startThreads(
  folder: URL,
  count = Math.min(MAX_DEFAULT_THREADS, availableParallelism()),
): void {
  threadCount = count;
  const invitations = Array.from({ length: count - 1 }, invite);
  deferHelpers(() => {
    // A helper that fails to start is only a helper less.
    for (const workerData of invitations)
      new Worker(new URL("helper.js", folder), { workerData }).on("error", () => {}).unref();
  });
  const startWorker: StartWorker = (onProgress, onDeath) => {
    const worker = new Worker(new URL("pool-worker.js", folder))
      .on("message", onProgress)
      .on("error", onDeath);
    return {
      send(task) {
        worker.postMessage(task);
        worker.ref();
      },
      onIdle: () => worker.unref(),
    };
  };
  usePool(new WorkerPool(count - 1, startWorker));
}

export async function createHost({
  cacheFolder,
  byContent,
  quickNames,
  onFault,
  code = {},
  ...forEngine
}: HostOptions = {}) {
  useBuiltOnnxRuntime();
  const lasting = Boolean(cacheFolder) || byContent;
  const hashes = lasting ? await createHashes() : localHashes();
  const files = new DiskFiles(lasting ? undefined : hashes, quickNames);
  const cache = new Cache({
    hashes,
    onFault,
    store: cacheFolder ? diskStore(cacheFolder) : undefined,
    ...NODE_BUDGETS,
  });
  const cells = createCells(code, forEngine.catalogue);
  const engine = new Engine({
    ...forEngine,
    catalogue: cells.catalogue,
    hashes,
    cache,
    summarise,
    partRules: PART_RULES,
    partsAtOnce: partsAtOnce(),
    open: async (file) => files.open(file),
  });
  return { engine, files, cache, cells };
}

export type Host = Awaited<ReturnType<typeof createHost>>;
