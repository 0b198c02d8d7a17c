import type { Range } from "../mri/formats/source.ts";
import { MissingFile } from "../runtime/engine/errors.ts";
import type { InputFile } from "../runtime/node.ts";
import { countGarbage } from "./garbage.ts";

export interface NamedBlob {
  name: string;
  blob: Blob;
}

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Each read of a Blob is a round trip to the browser's own process, so small ones are served from a block. */
const BLOCK_BYTES = 4 * 2 ** 20;
const MAX_BLOCKS = 8;
/** A file's kind is told from its head, which is not worth a whole block. */
const HEAD_BYTES = 2 ** 16;

/** Reading so many bytes that are not wanted takes as long as one more round trip. */
const GAP_BYTES = 2 ** 19;

/** Gathers ranges that closely follow one another into stretches of the file, each of which is read at once. */
function stretchesOf(ranges: readonly Range[]) {
  const stretches: { start: number; end: number; members: Range[] }[] = [];
  for (const range of ranges) {
    const [start, length] = range;
    const last = stretches.at(-1);
    if (last && start >= last.start && start - last.end < GAP_BYTES && start - last.start < BLOCK_BYTES) {
      last.end = Math.max(last.end, start + length);
      last.members.push(range);
    } else stretches.push({ start, end: start + length, members: [range] });
  }
  return stretches;
}

/** Lets the readers of formats read a Blob synchronously, which only a worker may do. */
export function inputFile({ name, blob }: NamedBlob): InputFile {
  const read = (offset: number, length: number) => {
    countGarbage(length);
    try {
      return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(offset, offset + length)));
    } catch (error) {
      throw new MissingFile(`${name} has changed or moved since it was dropped in. Drop it in again.`, {
        cause: error,
      });
    }
  };
  let head: Uint8Array | undefined;
  /** By offset, the least recently used first. */
  const blocks = new Map<number, Uint8Array>();
  function blockAt(start: number): Uint8Array {
    const block = blocks.get(start) ?? read(start, BLOCK_BYTES);
    blocks.delete(start);
    blocks.set(start, block);
    const [oldest] = blocks.keys();
    if (blocks.size > MAX_BLOCKS) blocks.delete(oldest);
    return block;
  }
  return {
    name,
    size: blob.size,
    readJoined(ranges) {
      const joined = new Uint8Array(ranges.reduce((sum, [, length]) => sum + length, 0));
      let filled = 0;
      for (const { start, end, members } of stretchesOf(ranges)) {
        const bytes = read(start, end - start);
        for (const [offset, length] of members) {
          joined.set(bytes.subarray(offset - start, offset - start + length), filled);
          filled += length;
        }
      }
      return joined;
    },
    read(offset, length) {
      if (offset + length <= HEAD_BYTES) {
        head ??= read(0, HEAD_BYTES);
        return head.slice(offset, offset + length);
      }
      if (length >= Math.min(BLOCK_BYTES, blob.size / 2)) return read(offset, length);
      const bytes = new Uint8Array(Math.max(0, Math.min(length, blob.size - offset)));
      for (let done = 0; done < bytes.length;) {
        const within = (offset + done) % BLOCK_BYTES;
        const piece = blockAt(offset + done - within).subarray(within, within + bytes.length - done);
        bytes.set(piece, done);
        done += piece.length;
      }
      return bytes;
    },
  };
}
