// The server's end of one tab's session: its process, and the socket that the tab has at the moment.
import { type ChildProcess, fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { fileURLToPath } from "node:url";
import type { WebSocket } from "ws";
import { CLOSED, type Greeting, HEARTBEAT_MS } from "../../workers/workstation/protocol.ts";
import type { Relayed, SessionSettings } from "../../workers/workstation/session-process.ts";

const PROGRAM = fileURLToPath(new URL("main.js", import.meta.url));
/** A session that has lost its connection goes on computing, and waits this long for its tab. */
const LINGER_MS = 24 * 3_600_000;
/** A browser closes its socket with this code when the tab is closed or reloaded. */
const GOING_AWAY = 1001;

/** The engine has a process of its own, so that the server stays alive and answers whatever a graph does. */
export class Tab {
  readonly id = randomUUID();
  /** When the connection was lost, for as long as it is. */
  lostAt: number | undefined;
  private readonly child: ChildProcess;
  /** What has come before the process has said that it listens. */
  private waiting: (Relayed | SessionSettings)[] | undefined;
  private socket: WebSocket | undefined;
  private connections = 0;
  private linger: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: SessionSettings,
    private readonly onEnd: () => void,
  ) {
    this.waiting = [settings];
    this.child = fork(PROGRAM, ["serve-session"], { serialization: "advanced" });
    this.child.on("message", (message: Relayed | "ready") => {
      if (message === "ready") this.sendWaiting();
      else if (message.connection === this.connections && message.piece) this.socket?.send(message.piece);
    });
    this.child.on("error", () => this.end());
    this.child.on("exit", () => this.end());
  }

  /** A new socket takes the place of the last, whose loss the server may not have noticed yet. */
  attach(socket: WebSocket): void {
    this.socket?.terminate();
    this.socket = socket;
    this.lostAt = undefined;
    clearTimeout(this.linger);
    const connection = ++this.connections;
    this.send({ connection });
    const greeting: Greeting = { session: this.id, machine: hostname(), root: this.settings.root };
    socket.send(JSON.stringify(greeting));
    const heartbeat = setInterval(() => socket.send(""), HEARTBEAT_MS);
    socket.on("message", (piece: Buffer, isBinary) => {
      if (isBinary && socket === this.socket) this.send({ connection, piece });
    });
    socket.on("close", (code) => {
      clearInterval(heartbeat);
      if (socket !== this.socket) return;
      this.socket = undefined;
      this.lostAt = Date.now();
      if (code === GOING_AWAY) this.end();
      else this.linger = setTimeout(() => this.end(), LINGER_MS);
    });
  }

  /** The process stores the results that it has, and exits. */
  end(): void {
    clearTimeout(this.linger);
    this.socket?.close(CLOSED.engineDied);
    this.socket = undefined;
    if (this.child.connected) this.child.disconnect();
    this.onEnd();
  }

  private send(message: Relayed | SessionSettings): void {
    if (this.waiting) this.waiting.push(message);
    // A process that has died is reported by its exit.
    else this.child.send(message, () => {});
  }

  private sendWaiting(): void {
    const waiting = this.waiting ?? [];
    this.waiting = undefined;
    for (const message of waiting) this.send(message);
  }
}
