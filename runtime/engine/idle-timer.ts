/** Counts running computations, so that background work can wait until there are none. */
export class IdleTimer {
  running = 0;
  private readonly waiters = new Set<() => void>();

  constructor(private readonly timeoutMs: number) {}

  /** Counts `work` as running until it settles. */
  async track<T>(work: () => Promise<T>): Promise<T> {
    this.running++;
    try {
      return await work();
    } finally {
      this.running--;
      if (this.running === 0) for (const wake of this.waiters) wake();
    }
  }

  /** Resolves when the count next falls to zero, or after the timeout if that comes first. */
  whenIdle(): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, this.timeoutMs);
      this.waiters.add(wake);
    });
  }
}
