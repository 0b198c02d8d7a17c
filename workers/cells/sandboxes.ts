// Gives each job a sandbox, and ends the sandbox when the job is cancelled or takes too long.
import type { Message } from "../../runtime/cache/store.ts";
import {
  type FromSandbox,
  type Job,
  OUT_OF_MEMORY,
  type Question,
  type Sandbox,
  type StartSandbox,
} from "./protocol.ts";

export interface Supervision {
  signal: AbortSignal;
  onMessage?(message: Message): void;
  onQuestion?(question: Question): Promise<unknown>;
}

interface Member {
  /** The sources that it has run. It never runs others, so a cell cannot meet what a stranger has left in memory. */
  owner: string;
  sandbox: Sandbox;
  onMessage?(message: FromSandbox): void;
  onDeath?(cause: string): void;
}

class SandboxDied extends Error {}

const MAX_IDLE = 6;
/** Further cells wait for their turn. Built-in nodes do not, since one may be waiting for another of its own outputs. */
const MAX_BUSY = 8;

export class Sandboxes {
  /** The one that was used last comes last. */
  private idle: Member[] = [];
  private readonly busy = new Set<Promise<unknown>>();
  private started = 0;
  private retries: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly start: StartSandbox,
    private readonly timeLimitSeconds?: number,
  ) {}

  async run(job: Job, sources: string[], supervision: Supervision): Promise<unknown> {
    while (job.kind !== "node" && this.busy.size >= MAX_BUSY) await Promise.race(this.busy);
    const owner = JSON.stringify(sources.toSorted());
    const hadCompany = this.busy.size > 0 || this.idle.some((member) => member.owner === owner);
    const number = this.started + 1;
    try {
      return await this.attempt(job, owner, supervision);
    } catch (error) {
      if (!(error instanceof SandboxDied) || (!hadCompany && this.started === number)) throw error;
      // A browser may keep all sandboxes in one process, so that they die together. A try by itself shows whose fault it was.
      const retry = this.retries.then(() => this.attempt(job, owner, supervision));
      this.retries = retry.catch(() => {});
      return retry;
    }
  }

  private take(owner: string): Member {
    const found = this.idle.find((member) => member.owner === owner);
    this.idle = this.idle.filter((member) => member !== found);
    if (found) return found;
    const onDeath = (cause: string) => {
      this.idle = this.idle.filter((other) => other !== member);
      member.onDeath?.(cause);
    };
    const member: Member = { owner, sandbox: this.start((message) => member.onMessage?.(message), onDeath) };
    return member;
  }

  private keep(member: Member): void {
    member.sandbox.setBusy(false);
    this.idle.push(member);
    if (this.idle.length > MAX_IDLE) this.idle.shift()?.sandbox.end();
  }

  private attempt(job: Job, owner: string, { signal, onMessage, onQuestion }: Supervision): Promise<unknown> {
    signal.throwIfAborted();
    this.started++;
    const member = this.take(owner);
    const { sandbox } = member;
    const outcome = new Promise((resolve, reject) => {
      const finish = (reusable: boolean) => {
        if (member.onMessage !== receive) return;
        clearTimeout(timer);
        signal.removeEventListener("abort", cancel);
        member.onMessage = undefined;
        member.onDeath = undefined;
        if (reusable) this.keep(member);
        else sandbox.end();
      };
      const fail = (error: unknown) => {
        finish(false);
        reject(error);
      };
      const cancel = () => fail(signal.reason);
      const seconds = this.timeLimitSeconds;
      const late = `The code was stopped at its time limit of ${seconds} s. Check that its loops end, or raise --time-limit.`;
      const timer = seconds ? setTimeout(() => fail(new Error(late)), 1000 * seconds) : undefined;
      function receive(message: FromSandbox): void {
        if (message.kind === "message") return onMessage?.(message.message);
        if (message.kind === "failed") return fail(new Error(message.message));
        if (message.kind === "done") {
          finish(true);
          return resolve(message.result);
        }
        const answer = (value: unknown) =>
          member.onMessage === receive && sandbox.send({ kind: "answer", id: message.id, value });
        onQuestion?.(message.question).then(answer, fail);
      }
      member.onMessage = receive;
      member.onDeath = (cause) => fail(new SandboxDied(cause || OUT_OF_MEMORY));
      signal.addEventListener("abort", cancel);
      sandbox.setBusy(true);
      sandbox.send(job);
    });
    const ended: Promise<unknown> = outcome.catch(() => {}).then(() => this.busy.delete(ended));
    this.busy.add(ended);
    return outcome;
  }
}
