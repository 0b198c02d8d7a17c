import { onWorkstation } from "./engine-build.ts";

/** Firefox now and then never loads a worker that comes from the service worker. Another is started after so long. */
const PATIENCE_MS = 3000;
const MOST_TRIES = 3;

/** Resolves with the first worker that says that it is ready. */
function create(): Promise<Worker> {
  return new Promise((resolve, reject) => {
    const started: Worker[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    function settle(winner?: Worker): void {
      clearTimeout(timer);
      for (const worker of started) if (worker !== winner) worker.terminate();
      if (winner) resolve(winner);
      else reject(new Error("The worker could not be loaded."));
    }
    function start(): void {
      const worker = new Worker(new URL("../../workers/browser-worker.ts", import.meta.url), {
        type: "module",
        name: "kwire-engine",
      });
      started.push(worker);
      const fail = () => settle();
      worker.addEventListener("error", fail);
      worker.addEventListener(
        "message",
        () => {
          worker.removeEventListener("error", fail);
          settle(worker);
        },
        { once: true },
      );
      if (navigator.serviceWorker?.controller && started.length < MOST_TRIES)
        timer = setTimeout(start, PATIENCE_MS);
    }
    start();
  });
}

/** The first worker starts with this module, while the rest of the page is still loading. A workstation's page may need none. */
let first: Promise<Worker> | undefined = onWorkstation ? undefined : create();

export function spawn(): Promise<Worker> {
  const next = first ?? create();
  first = undefined;
  return next;
}
