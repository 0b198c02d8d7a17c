// The workstation's session, behind the same calls as the browser's worker.
import type { Page, Session } from "../../workers/session.ts";
import type { Call, FromEngine } from "../../workers/workstation/protocol.ts";
import { type Connection, connect, type Remote, WorkerStopped } from "../engine/client.ts";
import { openLink } from "./link.ts";

type CallMethod = (path: string[], args: unknown[]) => Promise<unknown>;

/** An object on which any method of any field can be called. */
function methodsOf(call: CallMethod, path: string[] = []): unknown {
  return new Proxy(() => {}, {
    get: (_, name) =>
      typeof name === "string" && name !== "then" ? methodsOf(call, [...path, name]) : undefined,
    apply: (_, __, args) => call(path, args),
  });
}

function holdsFile(value: unknown): boolean {
  if (value instanceof Blob) return true;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  return (value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value)).some(
    holdsFile,
  );
}

let local: Connection | undefined;

/** Calls a method of a worker in this browser, which is started when it is first needed. */
function callLocally(page: Page, path: string[], args: unknown[]): Promise<unknown> {
  local ??= connect(page, () => (local = undefined));
  return local.ask((session) => {
    const method = path.reduce<object>((owner, name) => Reflect.get(owner, name), session);
    return Reflect.apply(method as () => Promise<unknown>, undefined, args);
  });
}

/**
 * A call waits while the connection is lost, and one that has had no answer is made again when it returns. A call
 * that holds a file of the user's goes to a worker in the browser, so that no file leaves this machine unasked.
 */
export function connectToWorkstation(page: Page, onEnd: (cause: "died" | "gone") => void): Connection {
  const pending = new Map<
    number,
    { call: Call; resolve(value: unknown): void; reject(error: Error): void }
  >();
  let send: ((call: Call) => Promise<void>) | undefined;
  let ended: Error | undefined;
  let calls = 0;

  function take(id: number) {
    const waiting = pending.get(id);
    pending.delete(id);
    return waiting;
  }

  const transmit = (call: Call) => send?.(call).catch((error: Error) => take(call.id)?.reject(error));

  function onMessage(message: FromEngine): void {
    if (message.kind === "statuses") page.statuses(...message.args);
    else if (message.kind === "log") page.log(message.entry);
    else if (message.kind === "answer") take(message.id)?.resolve(message.value);
    else take(message.id)?.reject(new Error(message.message));
  }

  openLink({
    onMessage,
    onOpen(sendCall) {
      send = sendCall;
      for (const { call } of pending.values()) void transmit(call);
    },
    onLoss: () => (send = undefined),
    onEnd(cause) {
      ended = new WorkerStopped("The workstation's engine stopped before it could answer. Try again.");
      for (const id of pending.keys()) take(id)?.reject(ended);
      onEnd(cause);
    },
  });

  const session = methodsOf((path, args) => {
    if (holdsFile(args)) return callLocally(page, path, args);
    return new Promise((resolve, reject) => {
      if (ended) return reject(ended);
      const call = { id: calls++, path, args };
      pending.set(call.id, { call, resolve, reject });
      void transmit(call);
    });
  });
  return { ask: async (call) => call(session as Remote<Session>) };
}
