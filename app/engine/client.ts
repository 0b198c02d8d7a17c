// The worker, behind calls that fail when it dies and do not hang as Comlink's own would.
import { proxy, wrap } from "comlink";
import type { Start } from "../../workers/browser-worker.ts";
import type { Page, Session } from "../../workers/session.ts";
import { spawn } from "./spawn.ts";

/** Comlink's own type turns a promise of a union into a union of promises. */
export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer A) => infer R
    ? (...args: A) => Promise<Awaited<R>>
    : Remote<T[Name]>;
};

export interface Connection {
  ask<T>(call: (session: Remote<Session>) => Promise<T>): Promise<T>;
}

export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );

export class WorkerStopped extends Error {}

export function connect(page: Page, onDeath: () => void): Connection & { close(): void } {
  let worker: Worker | undefined;
  const pending = new Set<(error: Error) => void>();
  let death: Error | undefined;
  function die(): void {
    if (death) return;
    death = new WorkerStopped("The worker stopped before it could answer. Try again.");
    worker?.terminate();
    for (const reject of pending) reject(death);
    onDeath();
  }
  const session = spawn().then(async (ready) => {
    worker = ready;
    worker.addEventListener("error", die);
    const lock = `kwire-worker-${randomId()}`;
    const started = await wrap<Start>(worker)(proxy(page), lock);
    navigator.locks?.request(lock, die).catch(() => {});
    return { started: started as unknown as Remote<Session> };
  });
  session.catch(die);
  return {
    close: die,
    ask: (call) =>
      new Promise((resolve, reject) => {
        if (death) return reject(death);
        pending.add(reject);
        session
          .then(({ started }) => call(started))
          .then(resolve, reject)
          .finally(() => pending.delete(reject));
      }),
  };
}
