// What --engine adds to kwire serve: a page that says so, and a socket to a session for each tab.
import { createHash } from "node:crypto";
import { realpathSync, statSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join, resolve } from "node:path";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import type { CodePolicy } from "../../workers/cells/node-cells.ts";
import { PIECE_BYTES } from "../../workers/workstation/messages.ts";
import { CLOSED, ENGINE_META, SOCKET_PATH, SUBPROTOCOL } from "../../workers/workstation/protocol.ts";
import type { SessionSettings } from "../../workers/workstation/session-process.ts";
import { cacheFolder } from "../arguments.ts";
import { UsageError } from "../terminal.ts";
import { hasToken, isFromOwnPage, newToken } from "./guards.ts";
import { Tab } from "./tab.ts";

export interface EngineOptions {
  root?: string;
  cache?: string;
  cacheSize?: number;
  threads?: number;
}

const MAX_TABS = 8;

const shortHash = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 16);

/** The usual cache holds results of scans outside the root, so each root has a cache of its own unless one is named. */
export function sessionSettings(options: EngineOptions, code: CodePolicy): SessionSettings {
  const { cache, cacheSize, threads } = options;
  if (!options.root)
    throw new UsageError("--engine needs --root DIR, the folder under which it may read scans.");
  if (!statSync(options.root, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(
      `--root ${options.root}: there is no such folder. Name the folder that holds the scans.`,
    );
  const root = realpathSync.native(options.root);
  return {
    root,
    cacheFolder: resolve(cache ?? join(cacheFolder(undefined) ?? "", `engine-${shortHash(root)}`)),
    storeBytes: cacheSize && cacheSize * 2 ** 20,
    threads,
    code,
  };
}

export class EngineServer {
  readonly token = newToken();
  private readonly build: string;
  private readonly tabs = new Map<string, Tab>();
  private readonly sockets = new WebSocketServer({
    noServer: true,
    maxPayload: 1 + PIECE_BYTES,
    handleProtocols: () => SUBPROTOCOL,
  });

  /** `page` is the text of the editor's index.html. */
  constructor(
    readonly settings: SessionSettings,
    private readonly page: string,
  ) {
    this.build = shortHash(page);
  }

  /** The page holds no secret. No other site may frame it, since it would then be that site which the user clicks on. */
  sendPage(response: ServerResponse): void {
    response.writeHead(200, {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "no-store",
      "Content-Security-Policy": "frame-ancestors 'none'",
    });
    response.end(
      this.page.replace("<title>", `<meta name="${ENGINE_META}" content="${this.build}" /><title>`),
    );
  }

  /** A page cannot see why a handshake has failed, so all refusals but that of a stranger's page are codes of closing. */
  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const [path, query] = (request.url ?? "").split("?");
    if (path !== SOCKET_PATH || !isFromOwnPage(request)) {
      stream.on("error", () => {});
      stream.end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Length: 0\r\n\r\n", () =>
        stream.destroy(),
      );
      return;
    }
    this.sockets.handleUpgrade(request, stream, head, (socket) => {
      // An error closes the socket, which is handled there.
      socket.on("error", () => {});
      if (hasToken(request, this.token)) this.admit(socket, new URLSearchParams(query));
      else socket.close(CLOSED.wrongToken);
    });
  }

  private admit(socket: WebSocket, query: URLSearchParams): void {
    if (query.get("build") !== this.build) return socket.close(CLOSED.otherBuild);
    const resumed = query.get("resume");
    const tab = resumed ? this.tabs.get(resumed) : this.newTab();
    if (tab) tab.attach(socket);
    else socket.close(resumed ? CLOSED.sessionGone : CLOSED.tooManySessions);
  }

  /** If there are too many, the session that has been without its tab for longest makes way. */
  private newTab(): Tab | undefined {
    const lost = [...this.tabs.values()].filter(({ lostAt }) => lostAt !== undefined);
    lost.sort((a, b) => Number(a.lostAt) - Number(b.lostAt));
    if (this.tabs.size >= MAX_TABS) lost[0]?.end();
    if (this.tabs.size >= MAX_TABS) return undefined;
    const tab = new Tab(this.settings, () => this.tabs.delete(tab.id));
    this.tabs.set(tab.id, tab);
    return tab;
  }
}
