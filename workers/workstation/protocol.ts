// What the editor and a workstation's engine say to each other over a WebSocket.
// Text frames are the server's own: first a `Greeting`, then empty ones that show that the connection is alive.
// Binary frames are pieces of a `Call`, or of a `FromEngine`.
import type { LogEntry } from "../../runtime/log.ts";
import type { Page } from "../session/page.ts";

/** The page has a meta element of this name if its server has an engine. Its content names the editor's build. */
export const ENGINE_META = "kwire-engine";
/** Its query has `build`, and `resume` with the id of a session if the page has had one. */
export const SOCKET_PATH = "/engine";
/** The page offers two subprotocols: this one, and the token. A browser can set no other header of a WebSocket. */
export const SUBPROTOCOL = "kwire";
export const TOKEN_PATTERN = /[0-9a-f]{48}/;
export const HEARTBEAT_MS = 3000;

/** The codes with which the server closes a socket. */
export const CLOSED = {
  wrongToken: 4001,
  /** The server does not know the session, most likely because it has been started again. */
  sessionGone: 4002,
  engineDied: 4003,
  otherBuild: 4004,
  tooManySessions: 4005,
} as const;

export interface Greeting {
  session: string;
  machine: string;
  /** The folder under which the engine reads. */
  root: string;
}

/** A call of a method of the session, such as ["figures", "view"]. */
export interface Call {
  id: number;
  path: string[];
  args: unknown[];
}

export type FromEngine =
  | { kind: "answer"; id: number; value: unknown }
  | { kind: "error"; id: number; message: string }
  | { kind: "statuses"; args: Parameters<Page["statuses"]> }
  | { kind: "log"; entry: LogEntry };
