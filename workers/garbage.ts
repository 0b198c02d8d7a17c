// A worker that streams a large file makes gigabytes of garbage, and on a machine with much memory Chromium lets it pile
// up. A page cannot ask for a collection. But the engine starts one when a large buffer is reserved, and a buffer that is
// never written to takes no memory.
const BYTES_BETWEEN_COLLECTIONS = 128 * 2 ** 20;
const RESERVED_BYTES = 2 ** 30;

let bytesSinceCollection = 0;

/** Counts bytes that will soon be garbage, and prompts a collection when there are many. */
export function countGarbage(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection < BYTES_BETWEEN_COLLECTIONS) return;
  try {
    bytesSinceCollection = new ArrayBuffer(RESERVED_BYTES).byteLength - RESERVED_BYTES;
  } catch {
    // Memory is short, so the engine has collected already.
    bytesSinceCollection = 0;
  }
}
