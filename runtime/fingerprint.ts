// Hashing all of a large file would hold up its first image for seconds. A graph names such a file by a hash of its
// size and of evenly spread blocks. Whoever caches results under that name must make sure that the rest is the same.
import { createSHA256 } from "hash-wasm";

export const LARGE_FILE_BYTES = 64 * 2 ** 20;
const BLOCKS = 32;
const BLOCK_BYTES = 2 ** 16;

type Read = (offset: number, length: number) => Uint8Array | Promise<Uint8Array>;

export async function fingerprint(size: number, read: Read): Promise<string> {
  const offsets = Array.from({ length: BLOCKS }, (_, i) =>
    Math.floor((i * Math.max(0, size - BLOCK_BYTES)) / (BLOCKS - 1)),
  );
  const blocks = await Promise.all(offsets.map((offset) => read(offset, BLOCK_BYTES)));
  const sha = await createSHA256();
  sha.update(`kwire fingerprint of ${size} bytes`);
  for (const block of blocks) sha.update(block);
  return sha.digest();
}

export const readerOf =
  (blob: Blob): Read =>
  async (offset, length) =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
