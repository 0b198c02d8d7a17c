import { fstatSync, writeSync } from "node:fs";
import { messageOf } from "../runtime/node.ts";

/** A wrong call, as opposed to a run that failed. */
export class UsageError extends Error {}

/** Blames the call for whatever goes wrong in `work`. */
export async function asUsage<T>(context: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new UsageError(`${context}: ${messageOf(error)}`);
  }
}

/** Names come from files and graphs that others made, so their control characters must not reach a terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, "\ufffd");

const OUT = 1;
const ERR = 2;
const streamOf = (handle: number) => (handle === OUT ? process.stdout : process.stderr);
const isTerminal = (handle: number) => fstatSync(handle).isCharacterDevice() && streamOf(handle).isTTY;
const CLEAR_LINE = isTerminal(ERR) ? "\r\x1b[K" : "";

/** All is written on return, so the process may exit at once. Node's streams would also take long to load. */
function write(handle: number, text: string): void {
  if (isTerminal(handle)) {
    streamOf(handle).write(text);
    return;
  }
  for (let bytes = Buffer.from(text); bytes.length > 0;) {
    try {
      bytes = bytes.subarray(writeSync(handle, bytes));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A reader that has left, such as head, is no reason to drop the work. A slow one is waited for.
      if (code === "EPIPE") return;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** A line on standard error. */
export const say = (text: string): void => write(ERR, `${CLEAR_LINE}${printable(text)}\n`);

export const printJson = (value: unknown): void => write(OUT, `${JSON.stringify(value)}\n`);

/** A line that the next one replaces. Only a terminal gets it. */
export function showProgress(text: string): void {
  if (CLEAR_LINE) process.stderr.write(CLEAR_LINE + printable(text).slice(0, process.stderr.columns - 1));
}
