// Runs a kernel on every thread that is there. A job is cut into chunks that threads claim one by one, so a
// helper that is still starting, or is not there at all, holds nothing up.
import { borrow } from "./heap.ts";
import { type Kernels, link, machine } from "./wasm.ts";

type Name = keyof Kernels;
type Arguments<N extends Name> = Kernels[N] extends (
  start: number,
  end: number,
  scratch: number,
  ...rest: infer R
) => void
  ? R
  : never;
type AnyKernel = (...values: number[]) => void;

export interface Job {
  items: number;
  /** The fewest items that are worth handing to another thread. */
  grain?: number;
  scratchBytes?: number;
  /** What this thread does before it joins its helpers. Without helpers it is left out. */
  meanwhile?(): void;
}

/** What a helper thread needs for `assist`. It survives postMessage. */
export interface Invitation {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  thread: number;
}

// The board: three counters, then the job as doubles.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const FAILED = 2;
const JOB_OFFSET = 64;
const CHUNKS_PER_THREAD = 4;
const MOST_SINGLE_ITEMS = 32;
/** Jobs follow each other within microseconds during a solve, and waking a thread takes longer than that. */
const SPINS_BEFORE_SLEEP = 100_000;

class Board {
  readonly counters: Int32Array;
  readonly job: Float64Array;
  private readonly kernels: AnyKernel[];

  constructor(
    readonly buffer: SharedArrayBuffer,
    kernels: Kernels,
  ) {
    this.counters = new Int32Array(buffer, 0, 3);
    this.job = new Float64Array(buffer, JOB_OFFSET);
    this.kernels = Object.values(kernels) as AnyKernel[];
  }

  /** The job is read only after a chunk is claimed: until that chunk is finished, nobody can post another. */
  work(thread: number, afterChunk?: () => void): void {
    for (let left; (left = Atomics.load(this.counters, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(this.counters, UNCLAIMED, left, left - 1) !== left) continue;
      const [kernel, items, chunks, scratch, scratchBytes, count] = this.job;
      const edge = (chunk: number) => Math.floor((items * chunk) / chunks);
      try {
        const rest = this.job.subarray(6, 6 + count);
        this.kernels[kernel](
          edge(chunks - left),
          edge(chunks - left + 1),
          scratch + thread * scratchBytes,
          ...rest,
        );
      } catch {
        Atomics.store(this.counters, FAILED, 1);
      }
      if (Atomics.sub(this.counters, UNFINISHED, 1) === 1) Atomics.notify(this.counters, UNFINISHED);
      afterChunk?.();
    }
  }

  waitWhile(counter: number, value: number): void {
    for (let spin = 0; spin < SPINS_BEFORE_SLEEP; spin++)
      if (Atomics.load(this.counters, counter) !== value) return;
    Atomics.wait(this.counters, counter, value);
  }
}

let board: Board | undefined;
let threads = 1;
/** Cores that other workers are using. */
let lent = 0;

export function lendCores(count: number): void {
  lent = count;
}

/** Runs kernels on one thread fewer, which leaves a core to the page. */
export function sparingACore<T>(work: () => T): T {
  lent++;
  try {
    return work();
  } finally {
    lent--;
  }
}

/** Makes room for one more thread. Needs shared memory, and a caller that may block (not a page's main thread). */
export function invite(): Invitation {
  const { module, memory, kernels } = machine();
  board ??= new Board(new SharedArrayBuffer(512), kernels);
  return { module, memory, board: board.buffer, thread: threads++ };
}

/** About what a helper costs to start and to stop. A run with less work to share is over sooner without one. */
const WORTH_HELPERS_MS = 80;
let deferred: { start(): void; aloneMs: number } | undefined;

/** `start` is called when the invited helpers are worth starting. */
export function deferHelpers(start: () => void): void {
  deferred = { start, aloneMs: 0 };
}

/** For work that knows beforehand that it is long. */
export function summonHelpers(): void {
  const start = deferred?.start;
  deferred = undefined;
  start?.();
}

function timeAlone(): () => void {
  let since = performance.now();
  return () => {
    const before = since;
    since = performance.now();
    if (deferred && (deferred.aloneMs += since - before) > WORTH_HELPERS_MS) summonHelpers();
  };
}

/** Turns the calling thread into a helper, for good. */
export function assist({ module, memory, board: buffer, thread }: Invitation): never {
  const shared = new Board(buffer, link(module, memory));
  for (;;) {
    shared.work(thread);
    shared.waitWhile(UNCLAIMED, 0);
  }
}

export function parallel<N extends Name>(name: N, job: Job, ...rest: Arguments<N>): void {
  const { kernels } = machine();
  const values = rest as number[];
  const usable = threads - lent;
  // Items without a grain are long, and two of them in one chunk would leave the other threads waiting.
  const perThread = job.grain ? CHUNKS_PER_THREAD : MOST_SINGLE_ITEMS;
  const chunks = Math.min(usable * perThread, Math.floor(job.items / (job.grain ?? 1)));
  // A spare cache line keeps the threads' scratch apart.
  const scratchBytes = (Math.ceil((job.scratchBytes ?? 0) / 64) + 1) * 64;
  borrow(threads * scratchBytes, (scratch) => {
    if (!board || usable < 2 || chunks < 2)
      return (kernels[name] as AnyKernel)(0, job.items, scratch, ...values);
    const { counters } = board;
    board.job.set([
      Object.keys(kernels).indexOf(name),
      job.items,
      chunks,
      scratch,
      scratchBytes,
      values.length,
      ...values,
    ]);
    Atomics.store(counters, UNFINISHED, chunks);
    Atomics.store(counters, UNCLAIMED, chunks);
    Atomics.notify(counters, UNCLAIMED, usable - 1);
    job.meanwhile?.();
    board.work(0, deferred && timeAlone());
    for (let left; (left = Atomics.load(counters, UNFINISHED)) > 0;) board.waitWhile(UNFINISHED, left);
    if (Atomics.exchange(counters, FAILED, 0))
      throw new Error(`The kernel ${name} failed. This is a fault in kwire.`);
  });
}
