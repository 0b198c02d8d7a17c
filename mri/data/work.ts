import { type Frame, type Frames, isEmpty } from "./frames.ts";

/** Long work pauses here, so that its caller can report on it, look at it, or drop it. */
export interface Progress<T> {
  done: number;
  total: number;
  /** What `done` and `total` count, such as "slice", if it is something that the user knows. */
  unit?: string;
  preview?: () => T;
  /** The preview carries on from the last result, as while a slider is dragged. Such previews are shown more often. */
  warm?: boolean;
  /** The work is with other workers, and cannot go on before this promise is settled. */
  until?: Promise<void>;
}

/** A long computation that pauses after each of its steps. `finish` runs it to its end. */
export type Work<T> = Generator<Progress<T>, T>;

/** Runs long work, such as `reconstruct` or `estimateMaps`, to its end, and gives its result. */
export async function finish<T>(work: Work<T>): Promise<T> {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
    await next.value.until;
  }
}

/** Calls `each` for the frames that have samples, and pauses between them. */
export function* eachFrame(
  { list }: Pick<Frames, "list">,
  each: (frame: Frame, index: number) => void,
): Generator<Progress<never>, void> {
  for (const [index, frame] of list.entries()) {
    if (index > 0) yield { done: index, total: list.length };
    if (!isEmpty(frame)) each(frame, index);
  }
}
