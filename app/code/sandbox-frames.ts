// A sandbox in the browser: a hidden frame without an origin, whose workers end when it is removed.
import type { FrameReport, FrameStart } from "../../workers/cells/browser-frame.ts";

const MAX_THREADS = 12;
const PING_MS = 500;
/** A frame whose process has died sends no event. It is given up after so many pings without an answer. */
const MAX_UNANSWERED = 8;
/** Starting a process and parsing the scripts takes longer than an answer does. */
const MAX_UNANSWERED_AT_START = 60;

const NO_START =
  "The sandbox for code did not start. Reload the page, and check that the site lets sandbox.html be framed.";

const running = new Map<number, AbortController>();

async function loadFrame(signal: AbortSignal): Promise<Window | undefined> {
  const frame = Object.assign(document.createElement("iframe"), { src: "./sandbox.html", hidden: true });
  signal.addEventListener("abort", () => frame.remove());
  await new Promise((resolve) => {
    frame.addEventListener("load", resolve, { once: true });
    signal.addEventListener("abort", resolve);
    document.body.append(frame);
  });
  return frame.contentDocument?.querySelector("iframe")?.contentWindow ?? undefined;
}

/** Resolves with the cause of the frame's death, which is empty if it has only stopped answering. */
function watchFrame(port: MessagePort, signal: AbortSignal): Promise<string> {
  return new Promise((resolve) => {
    let unanswered = 0;
    let started = false;
    port.onmessage = ({ data }: MessageEvent<FrameReport>) => {
      unanswered = 0;
      started = true;
      if (data !== "alive")
        resolve(/memory/i.test(data.fault) ? "" : `The code's worker stopped. ${data.fault}`);
    };
    const timer = setInterval(() => {
      if (++unanswered > (started ? MAX_UNANSWERED : MAX_UNANSWERED_AT_START))
        resolve(started ? "" : NO_START);
      port.postMessage("ping");
    }, PING_MS);
    port.postMessage("ping");
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      port.close();
      resolve("");
    });
  });
}

export function endSandbox(id: number): void {
  running.get(id)?.abort();
  running.delete(id);
}

export function endSandboxes(): void {
  for (const id of running.keys()) endSandbox(id);
}

export async function runSandbox(id: number, engine: MessagePort): Promise<string> {
  const controller = new AbortController();
  const { signal } = controller;
  running.set(id, controller);
  try {
    const [frame, scripts] = await Promise.all([loadFrame(signal), import("virtual:sandbox-scripts")]);
    if (!frame || signal.aborted) return NO_START;
    const { port1, port2 } = new MessageChannel();
    const start: FrameStart = {
      ...scripts.default,
      threads: Math.min(MAX_THREADS, navigator.hardwareConcurrency),
    };
    frame.postMessage(start, "*", [engine, port2]);
    return await watchFrame(port1, signal);
  } finally {
    controller.abort();
    if (running.get(id) === controller) running.delete(id);
  }
}
