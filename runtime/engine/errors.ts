// The errors that the scheduler tells apart.
import { messageOf } from "../node.ts";

/** Thrown to the steps downstream of a node that has no result. */
export class UpstreamError extends Error {
  constructor(
    readonly node: string,
    override readonly cause: unknown,
  ) {
    super(messageOf(cause));
  }
}

/** Thrown by a host that lacks a file: the node then waits for it, and has not failed. */
export class MissingFile extends Error {}

export const isCancellation = (error: unknown): boolean =>
  error instanceof DOMException && error.name === "AbortError";

/** JavaScript engines give a failed allocation no code of its own, so only its text tells it from other range errors. */
const isOutOfMemory = (error: unknown): boolean =>
  error instanceof RangeError &&
  /allocation failed|invalid (typed )?array (buffer )?length/i.test(error.message);

/** What the user is told of an error in a node's `run`. */
export const explain = (error: unknown): string =>
  isOutOfMemory(error)
    ? "Out of memory: a result of this node is too large. Reduce the matrix, or select fewer slices or coils."
    : messageOf(error);
