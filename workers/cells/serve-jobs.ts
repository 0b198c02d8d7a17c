// What runs in a sandbox's worker.
import { deferHelpers, type Invitation, invite } from "../../mri/kernels/parallel.ts";
import { canShareMemory } from "../../mri/kernels/wasm.ts";
import { pause } from "../../runtime/engine/gate.ts";
import { explainThrown } from "./confine.ts";
import { ConfinedJob } from "./confined-job.ts";
import type { FromSandbox, ToSandbox } from "./protocol.ts";

/** Gives the kernels so many threads in all. The worker's owner starts them, so that they end with the sandbox. */
export function askForHelpers(threads: number, start: (invitations: Invitation[]) => void): void {
  const invitations = Array.from({ length: canShareMemory ? threads - 1 : 0 }, invite);
  deferHelpers(() => start(invitations));
}

/** Gives the worker's handler of messages. */
export function serveJobs(send: (message: FromSandbox) => void): (message: ToSandbox) => Promise<void> {
  const waiting = new Map<number, (value: unknown) => void>();
  let questions = 0;
  return async (message) => {
    if (message.kind === "answer") {
      waiting.get(message.id)?.(message.value);
      waiting.delete(message.id);
      return;
    }
    const job = new ConfinedJob({
      tell: (told) => send({ kind: "message", message: told }),
      ask: (question) =>
        new Promise((resolve) => {
          waiting.set(++questions, resolve);
          send({ kind: "question", id: questions, question });
        }),
    });
    const outcome = await job.perform(message).then(
      (result): FromSandbox => ({ kind: "done", result }),
      (error): FromSandbox => ({ kind: "failed", message: explainThrown(error) }),
    );
    // What a cell has left running must end within its job, where Stop and the time limit reach it.
    waiting.clear();
    await pause();
    send(outcome);
  };
}
