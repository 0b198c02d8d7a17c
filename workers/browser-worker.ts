import { expose, proxy } from "comlink";
import { invite } from "../mri/kernels/parallel.ts";
import { canShareMemory } from "../mri/kernels/wasm.ts";
import { useOnnxRuntime } from "../mri/penalties/denoisers/onnx-runtime.ts";
import { usePool } from "../mri/recon/dispatch.ts";
import { dexieStore } from "../runtime/cache/dexie-store.ts";
import { createHashes } from "../runtime/hash.ts";
import { type StartWorker, WorkerPool } from "./pool.ts";
import { hostInPage, type Page, Session } from "./session.ts";

const MAX_THREADS = 12;

const startWorker: StartWorker = (onProgress, onDeath) => {
  const worker = new Worker(new URL("./browser-pool-worker.ts", import.meta.url), {
    type: "module",
    name: "kwire-pool",
  });
  worker.onmessage = ({ data }) => onProgress(data);
  worker.onerror = (event) => {
    event.preventDefault();
    onDeath();
  };
  return { send: (task) => worker.postMessage(task), onIdle() {} };
};

function startThreads(): void {
  const cores = Math.min(MAX_THREADS, navigator.hardwareConcurrency);
  usePool(new WorkerPool(cores - 1, startWorker));
  for (let i = 1; canShareMemory && i < cores; i++) {
    const helper = new Worker(new URL("./browser-helper.ts", import.meta.url), { type: "module" });
    // A helper that fails to start is only a helper less.
    helper.onerror = (event) => event.preventDefault();
    helper.postMessage(invite());
  }
}

// All of this gets under way while the page is still loading. Opening the database takes the longest.
const store = dexieStore();
store.record("").catch(() => {});
const hashes = createHashes();
startThreads();
// The worker lies in assets/, and the runtime in a folder beside that.
const ONNX_RUNTIME = "../onnx/ort-wasm-simd-threaded.mjs";
useOnnxRuntime(() => import(/* @vite-ignore */ new URL(ONNX_RUNTIME, import.meta.url).href));

/** The lock is held for as long as this worker lives, which is how the page learns of a silent death. */
async function start(page: Page, lock: string) {
  await new Promise((held) =>
    (navigator.locks?.request(lock, () => new Promise(() => held(true))) ?? Promise.reject()).catch(held),
  );
  return proxy(new Session(await hashes, store, page, hostInPage(page)));
}

export type Start = typeof start;

expose(start);
// Comlink loses calls that arrive before expose(), so the page waits for this.
postMessage("ready");
