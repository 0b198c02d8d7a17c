// Answers a Blob with the checksum of all its bytes, or with nothing if it cannot be read.
import { createXXHash128 } from "hash-wasm";

const BLOCK_BYTES = 8 * 2 ** 20;

async function checksumOf(blob: Blob): Promise<string> {
  const hash = await createXXHash128();
  for (let offset = 0; offset < blob.size; offset += BLOCK_BYTES)
    hash.update(new Uint8Array(await blob.slice(offset, offset + BLOCK_BYTES).arrayBuffer()));
  return hash.digest();
}

addEventListener("message", async ({ data }) => postMessage(await checksumOf(data).catch(() => undefined)));
