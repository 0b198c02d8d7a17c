// Workers that solve whole parts of a problem side by side: the slices of a scan, or the solvers of two branches.
// They share no memory, so they also serve where the kernels cannot have threads.
import { lendCores } from "../mri/kernels/parallel.ts";
import { canShareMemory } from "../mri/kernels/wasm.ts";
import type { Pool, Task, TaskProgress } from "../mri/recon/task.ts";

/** This thread's end of a worker. */
export interface WorkerHandle {
  /** The worker answers a task with reports of its progress. Null cancels the task. */
  send(task: Task | null): void;
  /** An idle worker must not keep a process alive. */
  onIdle(): void;
}

export type StartWorker = (onProgress: (progress: TaskProgress) => void, onDeath: () => void) => WorkerHandle;

type Listener = (progress?: TaskProgress) => void;

interface Member {
  handle: WorkerHandle;
  /** Set while the worker has a task. */
  listener?: Listener;
}

/** Voxels × coils × iterations that pay for starting a worker: about a quarter of a second. */
const WORTH_STARTING = 3e7;
/** Above this many voxels for each core, the kernels' own threads do better. */
const SMALL_IMAGE = 2 ** 14;
/** Each worker holds a copy of its task. */
const LARGEST_IMAGE = 2 ** 22;

/** A message copies the whole buffer behind a view, so views are first cut down to their own part. */
function trimmed<T>(value: T): T {
  if (value instanceof Float32Array)
    return (value.byteLength < value.buffer.byteLength ? value.slice() : value) as T;
  if (Array.isArray(value)) return value.map(trimmed) as T;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, trimmed(item)])) as T;
}

/** Up to `size` workers, which are started when there is work for them. One that dies is not replaced. */
export class WorkerPool implements Pool {
  private readonly members = new Set<Member>();

  constructor(
    public size: number,
    private readonly startWorker: StartWorker,
  ) {}

  suits(voxels: number): boolean {
    return voxels <= (canShareMemory ? SMALL_IMAGE * (this.size + 1) : LARGEST_IMAGE);
  }

  offer(task: () => Task, workLeft: number, listener: Listener): (() => void) | undefined {
    const idle = [...this.members].find((candidate) => !candidate.listener);
    const member =
      idle ?? (this.members.size < this.size && workLeft >= WORTH_STARTING ? this.addMember() : undefined);
    if (!member) return undefined;
    member.handle.send(trimmed(task()));
    this.setListener(member, listener);
    return () => {
      if (member.listener !== listener) return;
      // The worker counts as busy until it confirms that it has stopped.
      member.listener = () => {};
      member.handle.send(null);
    };
  }

  /** The kernels leave the cores of busy workers alone. */
  private setListener(member: Member, listener?: Listener): void {
    member.listener = listener;
    lendCores([...this.members].filter((other) => other.listener).length);
  }

  private addMember(): Member {
    const onProgress = (progress: TaskProgress) => {
      const { listener } = member;
      if (progress.done) {
        member.handle.onIdle();
        this.setListener(member, undefined);
      }
      listener?.(progress);
    };
    const onDeath = () => {
      const { listener } = member;
      if (this.members.delete(member)) this.size--;
      this.setListener(member, undefined);
      listener?.();
    };
    const member: Member = { handle: this.startWorker(onProgress, onDeath) };
    this.members.add(member);
    return member;
  }
}
