// Decides which part of the divided results is worked on next. The part on show comes first and has the machine to
// itself, and the others follow in order of their distance from it. All who need a part get it at the same time, so
// that it goes through the whole graph while it is in memory.
import type { Division } from "../parts.ts";

interface Job {
  division: Division;
  /** The parts that have not been started. */
  left: Set<number>;
  running: number;
  /** A figure waits for it, so it goes before all but the part on show. */
  urgent: boolean;
  signal: AbortSignal;
  work(index: number): Promise<void>;
  resolve(): void;
  reject(error: unknown): void;
}

/** The part on show starts even if others fill the capacity, unless a moving slider has left this many behind. */
const SPARE_FOR_SHOWN = 2;

export class PartQueue {
  private readonly jobs = new Set<Job>();
  /** For each part that is being worked on, the division of each job that does so. */
  private readonly running = new Map<number, Division[]>();
  private readonly sleepers = new Set<() => void>();
  private place: Record<string, number> = {};
  /** How many runs are waiting for another part than their own. */
  private borrowing = 0;

  /** `capacity` is the number of parts that may be under way at once. */
  constructor(private readonly capacity: number) {}

  /** The index along each axis that the user has chosen to look at. */
  get onShow(): Record<string, number> {
    return this.place;
  }

  show(place: Record<string, number>): void {
    this.place = { ...this.place, ...place };
    this.advance();
  }

  forgetPlace(): void {
    this.place = {};
  }

  /** The middle part, unless the user has chosen another. */
  shownPart({ axis, count }: Division): number {
    return Math.max(0, Math.min(count - 1, this.place[axis] ?? count >> 1));
  }

  /** Calls `work` for each of the parts when its turn comes. Rejects as soon as one call does, or `signal` aborts. */
  run(
    division: Division,
    indices: number[],
    signal: AbortSignal,
    work: Job["work"],
    urgent = false,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      this.jobs.add({ division, left: new Set(indices), running: 0, urgent, signal, work, resolve, reject });
      this.advance();
    });
  }

  /** Holds the work on another part for as long as the part on show is being computed. */
  async turn(division: Division, index: number, signal: AbortSignal): Promise<void> {
    while (index !== this.shownPart(division) && this.showing() && this.borrowing === 0 && !signal.aborted)
      await new Promise<void>((wake) => this.sleepers.add(wake));
  }

  /** Awaits a result of other parts. None is held meanwhile, since the part on show may be the one that waits. */
  async borrow<T>(result: Promise<T>): Promise<T> {
    this.borrowing++;
    this.advance();
    try {
      return await result;
    } finally {
      this.borrowing--;
    }
  }

  /** Ends the jobs that are done or cancelled, and starts the parts whose turn it is. */
  advance(): void {
    for (const job of this.jobs) {
      if (job.signal.aborted) job.reject(job.signal.reason);
      else if (job.left.size === 0 && job.running === 0) job.resolve();
      else continue;
      this.jobs.delete(job);
    }
    for (const index of this.running.keys()) this.start(index);
    for (let index = this.next(); index !== undefined; index = this.next()) this.start(index);
    for (const wake of this.sleepers) wake();
    this.sleepers.clear();
  }

  private showing(): boolean {
    return [...this.running].some(([index, divisions]) =>
      divisions.some((one) => index === this.shownPart(one)),
    );
  }

  /** The part to start now, if there is room for it. */
  private next(): number | undefined {
    let best: { index: number; rank: number } | undefined;
    for (const { division, left, urgent } of this.jobs) {
      const shown = this.shownPart(division);
      for (const index of left) {
        const rank = index === shown ? 0 : urgent ? 1 : 1 + Math.abs(index - shown);
        if (!best || rank < best.rank) best = { index, rank };
      }
    }
    const room = best?.rank === 0 ? this.capacity + SPARE_FOR_SHOWN : this.showing() ? 0 : this.capacity;
    return this.running.size < room ? best?.index : undefined;
  }

  private start(index: number): void {
    for (const job of this.jobs) {
      if (!job.left.delete(index)) continue;
      const divisions = this.running.get(index) ?? [];
      this.running.set(index, divisions);
      divisions.push(job.division);
      job.running++;
      // The work begins after this call, so that it never enters the queue while the queue is changing.
      Promise.resolve(index)
        .then(job.work)
        .catch((error: unknown) => {
          this.jobs.delete(job);
          job.reject(error);
        })
        .finally(() => {
          job.running--;
          divisions.splice(divisions.indexOf(job.division), 1);
          if (divisions.length === 0) this.running.delete(index);
          this.advance();
        });
    }
  }
}
