// In Node a sandbox is a process, because V8 ends the whole process when a thread's array outgrows its heap.
import { totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import { copyData } from "./plain-data.ts";
import { type FromSandbox, OUT_OF_MEMORY, type StartSandbox } from "./protocol.ts";

export interface SandboxSettings {
  /** Holds the built cell-process.js. */
  folder: URL;
  threads: number;
  megabytes?: number;
}

const halfOfMemory = () =>
  Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 21);

function causeOfDeath(ending: string, stderr: string, megabytes: number): string {
  if (ending === "SIGKILL" || /out of memory|invalid (array |table )?size|allocation fail/i.test(stderr))
    return `${OUT_OF_MEMORY} It may take ${megabytes} MB, which --memory-limit changes.`;
  return `The code's process ended with ${ending}. ${/^\w*Error\b.*/m.exec(stderr)?.[0] ?? "Run it again."}`;
}

export const nodeSandbox =
  ({ folder, threads, megabytes = halfOfMemory() }: SandboxSettings): StartSandbox =>
  (onMessage, onDeath) => {
    // This module takes long to load, and most runs have no cell.
    const { fork } = process.getBuiltinModule("node:child_process");
    const child = fork(
      fileURLToPath(new URL("cell-process.js", folder)),
      [String(threads), String(megabytes)],
      {
        env: {},
        execArgv: [],
        serialization: "advanced",
        stdio: ["ignore", "ignore", "pipe", "ipc"],
      },
    );
    let stderr = "";
    child.stderr?.on("data", (text) => (stderr = (stderr + text).slice(0, 16_000)));
    // The arrays of a message are views of one buffer, which would stay in memory for the smallest of them.
    child.on("message", (message: FromSandbox) =>
      onMessage(copyData(message, { onReference: (reference) => reference })),
    );
    child.on("error", ({ message }) => onDeath(`The code's process could not be started: ${message}`));
    child.on("close", (code, signal) => onDeath(causeOfDeath(signal ?? `status ${code}`, stderr, megabytes)));
    const handles = [child, child.channel, child.stderr] as ({ ref(): void; unref(): void } | undefined)[];
    return {
      send: (message) => child.send(message, () => {}),
      setBusy: (busy) => handles.forEach((handle) => (busy ? handle?.ref() : handle?.unref())),
      end: () => child.kill("SIGKILL"),
    };
  };
