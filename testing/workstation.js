// A workstation's engine, a stand-in for the SSH tunnel to it, and a client that calls it as the page does.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { WebSocket } from "ws";
import { receiver, sender } from "../workers/workstation/messages.ts";
import { startServer } from "./server.js";

/** `kwire serve --engine` on a free port. `sessions` gives the ids of its sessions' processes, on Linux. */
export async function startEngine(root, ...flags) {
  const server = await startServer("--engine", "--root", root, "--threads", "2", ...flags);
  const { port, hash, origin } = new URL(server.url);
  const [, build] = /name="kwire-engine" content="(\w+)"/.exec(await (await fetch(origin)).text());
  const children = `/proc/${server.pid}/task/${server.pid}/children`;
  const sessions = () => readFileSync(children, "utf8").split(" ").filter(Boolean).map(Number);
  return { ...server, port: Number(port), token: hash.replace("#token=", ""), build, sessions };
}

/** Relays a free port of loopback to `tunnel.target`, and counts the bytes that go `up` to it and come `down`. */
export async function startTunnel(target) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(tunnel.target, "127.0.0.1");
    for (const [from, to, way] of [
      [near, far, "up"],
      [far, near, "down"],
    ]) {
      sockets.add(from);
      from.pipe(to);
      from.on("data", ({ length }) => (tunnel[way] += length));
      from.on("error", () => to.destroy());
      from.on("close", () => sockets.delete(from));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const tunnel = {
    target,
    up: 0,
    down: 0,
    port: server.address().port,
    url: `http://127.0.0.1:${server.address().port}/`,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    /** Passes nothing on and closes nothing, as when a laptop changes its network. */
    stall() {
      isCut = true;
      for (const socket of sockets) socket.unpipe();
    },
    mend: () => (isCut = false),
    close() {
      tunnel.cut();
      server.close();
    },
  };
  return tunnel;
}

/** Resolves with a client, or with `refused`: the HTTP status, or the code with which the socket was closed. */
export function openSession(engine, { port = engine.port, token = engine.token, headers, ...query } = {}) {
  const search = new URLSearchParams({ build: engine.build, ...query });
  const all = Object.entries({ Origin: `http://127.0.0.1:${port}`, ...headers }).filter(([, value]) => value);
  const socket = new WebSocket(
    `ws://127.0.0.1:${port}/engine?${search}`,
    token ? ["kwire", token] : ["kwire"],
    {
      headers: Object.fromEntries(all),
    },
  );
  const send = sender((piece) => socket.send(piece));
  const pending = [];
  const statuses = new Map();
  const computed = [];
  let serial = 0;
  const receive = receiver((message) => {
    if (message.kind === "answer") pending[message.id].resolve(message.value);
    else if (message.kind === "error") pending[message.id].reject(new Error(message.message));
    else if (message.kind === "log")
      computed.push(...(/^Computed/.test(message.entry.text) ? [message.entry.node] : []));
    else if (message.args[0] === serial) for (const [id, status] of message.args[1]) statuses.set(id, status);
  });
  const call = (path, ...args) =>
    new Promise((resolve, reject) => {
      const id = pending.push({ resolve, reject }) - 1;
      send({ id, path: path.split("."), args });
    });
  /** The page allows every cell among `sources`. */
  function update(graph, { sources = [], paused = false } = {}) {
    statuses.clear();
    const holds = new Map(sources.map((source) => [source, undefined]));
    return call("update", ++serial, graph, { paused, retry: true, holds });
  }
  const closed = new Promise((resolve) => socket.on("close", resolve));
  return new Promise((resolve) => {
    socket.on("error", () => {});
    socket.on("unexpected-response", (_, { statusCode }) => resolve({ refused: statusCode }));
    closed.then((code) => resolve({ refused: code }));
    socket.on("message", (data, isBinary) => {
      if (isBinary) receive(data);
      else if (data.length > 0)
        resolve({
          ...JSON.parse(data),
          call,
          update,
          statuses,
          computed,
          closed,
          socket,
          leave: () => socket.close(1001),
        });
    });
  });
}
