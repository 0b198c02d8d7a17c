// The stored bytes of a dataset's elements, and of the lists of variable length that they point to.
import { damaged, type Range, readExactly, readRanges, type Source, viewOf } from "../source.ts";
import { type Layout, longAt, signatureOf } from "./objects.ts";

/** A node of the tree of chunks has a head, and then a key and an address for each child. */
const NODE = { head: 24, entry: 32, usualChildren: 64 };

/** Where each chunk lies, by its first element. */
function chunksOf(source: Source, root: number): Map<number, number> {
  const chunks = new Map<number, number>();
  const usualBytes = NODE.head + NODE.entry * NODE.usualChildren;
  for (let level = [root], above = Infinity; level.length > 0;) {
    const next: number[] = [];
    let height = 0;
    readRanges(
      source,
      level.map((address): Range => [address, usualBytes]),
    ).forEach((bytes, i) => {
      const head = viewOf(bytes);
      const count = head.getUint16(6, true);
      height = head.getUint8(5);
      if (signatureOf(head) !== "TREE" || height >= above)
        throw damaged(source, "its list of records is broken");
      const node =
        count > NODE.usualChildren
          ? viewOf(readExactly(source, level[i], NODE.head + NODE.entry * count))
          : head;
      for (let at = NODE.head; at < NODE.head + NODE.entry * count; at += NODE.entry) {
        if (height > 0) next.push(longAt(node, at + 24));
        else chunks.set(longAt(node, at + 8), longAt(node, at + 24));
      }
    });
    above = height;
    level = next;
  }
  return chunks;
}

/** All elements, one after the other. Nothing if some were never written, or they have another size. */
export function elementsOf(
  source: Source,
  { address, chunk }: Layout,
  count: number,
  size: number,
): Uint8Array | undefined {
  if (count * size > source.size) return undefined;
  if (!chunk) return readExactly(source, address, count * size);
  if (chunk.elementBytes !== size || chunk.elements === 0) return undefined;
  const chunks = chunksOf(source, address);
  const ranges: Range[] = [];
  for (let first = 0; first < count; first += chunk.elements) {
    const at = chunks.get(first);
    const length = size * Math.min(chunk.elements, count - first);
    if (at === undefined || at + length > source.size) return undefined;
    ranges.push([at, length]);
  }
  const all = new Uint8Array(count * size);
  readRanges(source, ranges).forEach((bytes, i) => all.set(bytes, i * chunk.elements * size));
  return all;
}

/** On disk, a list is its length, the address of a collection in the global heap, and its number there. */
export const LIST_BYTES = 16;
const COLLECTION_HEAD = 16;
const OBJECT_HEAD = 16;

/** Reads lists from the global heap. It goes from one object to the next, and reads only those that are asked for. */
export class Heap {
  /** The collection that was used last: where its objects lie, as far as that is known, and where the next one does. */
  private last = { address: -1, end: 0, next: 0, objects: new Map<number, Range>() };

  constructor(private readonly source: Source) {}

  /** The bytes of the list that is described at `at`, whose numbers have `numberBytes` each. */
  read(view: DataView, at: number, numberBytes: number): Uint8Array {
    const length = view.getUint32(at, true) * numberBytes;
    if (length === 0) return new Uint8Array(0);
    const [start, stored] = this.find(longAt(view, at + 4), view.getUint32(at + 12, true));
    if (stored !== length) throw damaged(this.source, "a record's samples are not as many as it says");
    return readExactly(this.source, start, length);
  }

  private find(address: number, number: number): Range {
    const { source } = this;
    const note = (head: DataView) => {
      const { next, objects } = this.last;
      const length = longAt(head, 8);
      objects.set(head.getUint16(0, true), [next + OBJECT_HEAD, length]);
      this.last.next += OBJECT_HEAD + 8 * Math.ceil(length / 8);
    };
    if (address !== this.last.address) {
      const lead = readExactly(source, address, COLLECTION_HEAD + OBJECT_HEAD);
      if (signatureOf(viewOf(lead)) !== "GCOL") throw damaged(source, "a record's samples are missing");
      this.last = {
        address,
        end: address + longAt(viewOf(lead), 8),
        next: address + COLLECTION_HEAD,
        objects: new Map(),
      };
      note(viewOf(lead.subarray(COLLECTION_HEAD)));
    }
    for (;;) {
      const found = this.last.objects.get(number);
      if (found) return found;
      // Object 0 is the free space at the end of a collection.
      if (this.last.objects.has(0) || this.last.next + OBJECT_HEAD > this.last.end)
        throw damaged(source, "a record's samples are missing");
      note(viewOf(readExactly(source, this.last.next, OBJECT_HEAD)));
    }
  }
}
