// A sandbox's process. The cell runs on another thread, so this one stays free to watch its memory and its parent.
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Invitation } from "../../mri/kernels/parallel.ts";
import type { FromSandbox } from "./protocol.ts";

const WATCH_MS = 20;

const [threads, megabytes] = process.argv.slice(2).map(Number);
const die = () => process.kill(process.pid, "SIGKILL");

const worker = new Worker(join(__dirname, "cell-worker.js"), {
  workerData: threads,
  resourceLimits: { maxOldGenerationSizeMb: megabytes },
});
worker.on("message", (message: FromSandbox | Invitation[]) => {
  if (!Array.isArray(message)) process.send?.(message);
  // A helper that fails to start is only a helper less.
  else
    for (const workerData of message)
      new Worker(join(__dirname, "helper.js"), { workerData }).on("error", () => {});
});
process.on("message", (message) => worker.postMessage(message));
process.on("disconnect", die);
setInterval(() => (!process.connected || process.memoryUsage.rss() > megabytes * 2 ** 20) && die(), WATCH_MS);
