// A second worker, for studies. It is started when it is needed and ended when it is idle, which frees its memory.
import { progressText } from "../../runtime/engine/progress-text.ts";
import type { NodeStatus } from "../../runtime/engine/status.ts";
import { endSandbox, runSandbox } from "../code/sandbox-frames.ts";
import { connect, type Connection } from "../engine/client.ts";
import { blobOf } from "../library/files.ts";
import { usePreferences } from "../state/preferences.ts";
import { useStudy } from "./state.ts";

const IDLE_MS = 5000;

/** The files of the scan that is being computed, by content. */
export const lentFiles = new Map<string, Blob>();

let connection: ReturnType<typeof connect> | undefined;
let calls = 0;
let idle: ReturnType<typeof setTimeout> | undefined;
/** The editor's own worker counts its sandboxes upwards from 0, so these count downwards. */
let lastSandbox = 0;

function showStep(_serial: number, changed: [string, NodeStatus][]): void {
  const [id, status] = changed.findLast(([, { state }]) => state === "running") ?? [];
  const progress = status?.progress ? ` ${progressText(status.progress).replace("running ", "")}` : "";
  if (id) useStudy.setState({ step: id + progress });
}

function start(): ReturnType<typeof connect> {
  const sandboxes = new Map<number, number>();
  const started = connect(
    {
      file: async (sha256) => lentFiles.get(sha256) ?? blobOf(sha256),
      statuses: showStep,
      log() {},
      runSandbox(id, port) {
        sandboxes.set(id, --lastSandbox);
        return runSandbox(lastSandbox, port);
      },
      endSandbox: (id) => endSandbox(sandboxes.get(id) ?? NaN),
    },
    () => {
      for (const id of sandboxes.values()) endSandbox(id);
      if (connection === started) connection = undefined;
    },
  );
  const { memoryMegabytes, storeMegabytes } = usePreferences.getState();
  started
    .ask((session) => session.storage.setBudgets(memoryMegabytes * 2 ** 20, storeMegabytes * 2 ** 20))
    .catch(() => {});
  return started;
}

/** Ends whatever the worker does. The calls that wait for it fail with `WorkerStopped`. */
export const endWorker = (): void => connection?.close();

export const askWorker: Connection["ask"] = async (call) => {
  clearTimeout(idle);
  calls++;
  try {
    connection ??= start();
    return await connection.ask(call);
  } finally {
    if (--calls === 0) idle = setTimeout(endWorker, IDLE_MS);
  }
};
