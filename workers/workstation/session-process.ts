// The session of one tab, in a process of its own on the workstation. The server passes the pieces of its messages on.
import { join } from "node:path";
import { diskStore } from "../../runtime/cache/disk-store.ts";
import { createHashes, type Hashes } from "../../runtime/hash.ts";
import { type Hold, messageOf } from "../../runtime/node.ts";
import type { CodePolicy } from "../cells/node-cells.ts";
import { nodeSandbox } from "../cells/node-sandbox.ts";
import { Sandboxes } from "../cells/sandboxes.ts";
import { NODE_BUDGETS, sandboxSettings, startThreads, useBuiltOnnxRuntime } from "../node-host.ts";
import { Session } from "../session.ts";
import type { CellHost } from "../session/cells.ts";
import { invoke } from "./calls.ts";
import { Folder } from "./folder.ts";
import { receiver, sender } from "./messages.ts";
import type { Call, FromEngine } from "./protocol.ts";
import { RootFolder } from "./root-folder.ts";

export interface SessionSettings {
  root: string;
  cacheFolder: string;
  storeBytes?: number;
  threads?: number;
  code: CodePolicy;
}

/** What the server and the process send each other. Connections are numbered, and one without a piece is new. */
export interface Relayed {
  connection: number;
  piece?: Uint8Array;
}

const NO_CODE: Hold = {
  message: "The workstation runs code only if kwire serve is started with --allow-code.",
  waitCause: "consent",
};

function cellHost({ allowCode, plugins = [], seconds, megabytes }: CodePolicy): CellHost {
  return {
    sandboxes: new Sandboxes(nodeSandbox({ ...sandboxSettings(), megabytes }), seconds),
    refusal: (source) =>
      allowCode || plugins.some((plugin) => plugin.source === source) ? undefined : NO_CODE,
  };
}

/** A session that reads the workstation's files, and never asks the page for one. */
export class WorkstationSession extends Session {
  readonly folder: Folder;

  constructor(hashes: Hashes, settings: SessionSettings, tell: (message: FromEngine) => void) {
    const { root, cacheFolder, storeBytes = NODE_BUDGETS.storeBytes, code } = settings;
    const folder = new Folder(new RootFolder(root), join(cacheFolder, "places"));
    super(
      hashes,
      diskStore(cacheFolder),
      {
        statuses: (...args) => tell({ kind: "statuses", args }),
        log: (entry) => tell({ kind: "log", entry }),
      },
      {
        open: (file) => Folder.open(folder, file),
        cells: cellHost(code),
        budgets: { ...NODE_BUDGETS, storeBytes },
      },
    );
    this.folder = folder;
  }
}

type Send = (message: FromEngine) => Promise<void>;

/** An answer goes back on the connection that has asked. If that is lost, the page asks again on the next. */
async function answer(session: Promise<Session>, { id, path, args }: Call, send: Send): Promise<void> {
  try {
    await send({ kind: "answer", id, value: await invoke(await session, path, args) });
  } catch (error) {
    await send({ kind: "error", id, message: messageOf(error) });
  }
}

function start(settings: SessionSettings): void {
  startThreads(sandboxSettings().folder, settings.threads);
  useBuiltOnnxRuntime();
  // In a browser such a fault is only logged, and it is no reason to drop the work here either.
  process.on("unhandledRejection", (error) => console.error(error));
  let send: Send | undefined;
  let receive: ((piece: Uint8Array) => void) | undefined;
  const session = createHashes().then(
    (hashes) => new WorkstationSession(hashes, settings, (message) => send?.(message)),
  );
  process.on("message", ({ connection, piece }: Relayed) => {
    if (piece) return receive?.(piece);
    const own: Send = sender((sent) =>
      process.send?.({ connection, piece: sent } satisfies Relayed, () => {}),
    );
    send = own;
    receive = receiver<Call>((call) => answer(session, call, own));
  });
  process.on("disconnect", async () => {
    const ending = await session;
    await ending.begin();
    await ending.storage.flush();
    process.exit();
  });
}

/** Says that it listens, and takes the first message as its settings. It ends when the server lets go of it. */
export function serveSession(): void {
  process.once("message", start);
  process.send?.("ready", () => {});
}
