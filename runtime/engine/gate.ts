const resumers: (() => void)[] = [];
let channel: MessageChannel | undefined;

/** Yields to the event loop. A timer would do, but browsers stretch a chain of timers to 4 ms each. */
export function pause(): Promise<void> {
  if (typeof setImmediate === "function") return new Promise((resolve) => setImmediate(resolve));
  return new Promise((resolve) => {
    channel ??= new MessageChannel();
    channel.port1.onmessage = () => resumers.shift()?.();
    resumers.push(resolve);
    channel.port2.postMessage(null);
  });
}

/** Running work passes this at every yield. It is closed for as long as the user has paused the graph. */
export class Gate {
  private closed = false;
  private readonly waiters = new Set<() => void>();

  setClosed(closed: boolean): void {
    this.closed = closed;
    if (!closed) for (const wake of this.waiters) wake();
  }

  /** Yields to the event loop, then waits until the gate is open. Throws if the work is cancelled. */
  async pass(signal: AbortSignal): Promise<void> {
    await pause();
    while (this.closed && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const wake = () => {
          this.waiters.delete(wake);
          signal.removeEventListener("abort", wake);
          resolve();
        };
        this.waiters.add(wake);
        signal.addEventListener("abort", wake);
      });
    }
    signal.throwIfAborted();
  }
}
