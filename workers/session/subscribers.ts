interface Subscriber {
  /** The revision of what the figure shows, if there is something to show. */
  current(): string | undefined;
  /** The revision that the figure has drawn already. */
  seen: string | undefined;
  resolve(revision: string | undefined): void;
}

/**
 * The figures that wait for a new revision of an output. They subscribe ahead of time, because a request that was
 * sent only after a preview had been announced would find the solver busy with its next iteration.
 */
export class Subscribers {
  private readonly byFigure = new Map<number, Subscriber>();

  /** Resolves with the first revision other than `seen`, or with nothing if the figure unsubscribes before that. */
  subscribe(
    figure: number,
    current: Subscriber["current"],
    seen: string | undefined,
  ): Promise<string | undefined> {
    return new Promise((resolve) => {
      const subscriber = { current, seen, resolve };
      this.byFigure.set(figure, subscriber);
      this.resolveIfNew(figure, subscriber);
    });
  }

  unsubscribe(figure: number): void {
    this.byFigure.get(figure)?.resolve(undefined);
    this.byFigure.delete(figure);
  }

  /** Resolves the subscriptions whose outputs have a new revision. */
  notify(): void {
    for (const [figure, subscriber] of this.byFigure) this.resolveIfNew(figure, subscriber);
  }

  private resolveIfNew(figure: number, { current, seen, resolve }: Subscriber): void {
    const revision = current();
    if (!revision || revision === seen) return;
    resolve(revision);
    this.byFigure.delete(figure);
  }
}
