// What the engine and a sandbox say to each other. A sandbox does one job at a time.
import type { Values } from "../../runtime/cache/cache.ts";
import type { Message } from "../../runtime/cache/store.ts";

/** One run of a cell. It is pure, so this is all that it takes to repeat it. */
export interface CellRun {
  source: string;
  inputs: Values;
  params: Values;
}

export type Job =
  | { kind: "declare"; source: string }
  | { kind: "cell"; run: CellRun; watched: boolean }
  /** A built-in node, whose inputs hold functions of cells. */
  | { kind: "node"; type: string; inputs: Values; params: Values; outputs: string[]; watched: boolean };

/** The sandbox waits for the answer to each of these. */
export type Question =
  { kind: "progress"; done: number; total: number; preview?: Values } | { kind: "own"; name: string };

export type ToSandbox = Job | { kind: "answer"; id: number; value: unknown };

export type FromSandbox =
  | { kind: "message"; message: Message }
  | { kind: "question"; id: number; question: Question }
  | { kind: "done"; result: unknown }
  | { kind: "failed"; message: string };

/** The engine's end of a sandbox: a worker in a process or a frame of its own. */
export interface Sandbox {
  send(message: ToSandbox): void;
  /** An idle sandbox must not keep a process alive. */
  setBusy(busy: boolean): void;
  /** Ends it at once, whatever it is doing. */
  end(): void;
}

export type StartSandbox = (
  onMessage: (message: FromSandbox) => void,
  onDeath: (cause: string) => void,
) => Sandbox;

export const OUT_OF_MEMORY =
  "The code ran out of memory. Keep fewer or smaller arrays, and check that its loops end.";
