import { createSHA256, createXXHash3 } from "hash-wasm";
import type { FileRef } from "./params.ts";

export interface Hashes {
  /** SHA-256 of a value's JSON, whatever the order of its keys. */
  key(value: unknown): string;
  /** A fast checksum, against damage only. */
  checksum(bytes: Uint8Array): string;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Numbers the values in place of hashing them. That is quicker to start, and will do while no key leaves the process. */
export function localHashes(): Hashes {
  const numbers = new Map<string, string>();
  function numberOf(text: string): string {
    const number = numbers.get(text) ?? String(numbers.size);
    numbers.set(text, number);
    return number;
  }
  return { key: (value) => numberOf(JSON.stringify(value, sortKeys)), checksum: () => "" };
}

/** Loads the hash functions that an `Engine` and a `Cache` need: SHA-256 for keys, and XXH3 for checksums. */
export async function createHashes(): Promise<Hashes> {
  const [sha, fast] = await Promise.all([createSHA256(), createXXHash3()]);
  return {
    key: (value) => sha.init().update(JSON.stringify(value, sortKeys)).digest(),
    checksum: (bytes) => fast.init().update(bytes).digest(),
  };
}

const BLOCK_BYTES = 8 * 2 ** 20;

/** Reads the file block by block, so its size does not matter. */
export async function identify(
  { name, size }: Omit<FileRef, "sha256">,
  read: (offset: number, length: number) => Uint8Array | Promise<Uint8Array>,
): Promise<FileRef> {
  const sha = await createSHA256();
  for (let offset = 0; offset < size; offset += BLOCK_BYTES) sha.update(await read(offset, BLOCK_BYTES));
  return { name, size, sha256: sha.digest() };
}
