import { closeSync, openSync, writeSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

/** What a write leaves behind if its process is killed. */
export const isPartial = (name: string): boolean => /^\..*\.\d+-\w*\.part$/s.test(name);

/**
 * Files are read and written through this buffer, by synchronous calls only. In a virtual machine the system can
 * pay a fault for each page of ours that it has not seen before, which costs twenty times as much as copying it.
 */
export const ioBuffer = new Uint8Array(2 ** 18);

function writeParts(path: string, parts: readonly Uint8Array[]): void {
  const handle = openSync(path, "w");
  try {
    for (const part of parts) {
      for (let done = 0; done < part.length;) {
        const piece = part.subarray(done, done + ioBuffer.length);
        ioBuffer.set(piece);
        done += writeSync(handle, ioBuffer, 0, piece.length);
      }
    }
  } finally {
    closeSync(handle);
  }
}

/** The file appears whole or not at all, and an earlier one stays until then. */
export async function writeAtomically(path: string, parts: readonly Uint8Array[]): Promise<void> {
  const partial = join(
    dirname(path),
    `.${basename(path).slice(0, 72)}.${process.pid}-${Math.random().toString(36).slice(2)}.part`,
  );
  try {
    writeParts(partial, parts);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw error;
  }
}
