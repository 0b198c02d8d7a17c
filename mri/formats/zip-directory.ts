// The directory at the end of a zip, with the 64-bit fields of archives above 4 GB. fflate needs a whole archive in
// memory to list it, which the archive of a study is too large for.
import { latin1, readExactly, type Source, viewOf } from "./source.ts";

export interface ZipEntry {
  name: string;
  size: number;
  packedSize: number;
  /** Where the member's own header is. */
  offset: number;
  deflated: boolean;
  /** False if it is encrypted, or compressed by another method than deflate. */
  readable: boolean;
}

const MARKS = {
  member: 0x04034b50,
  entry: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
};
const LENGTHS = { member: 30, entry: 46, end: 22, end64: 56, locator: 20 };
const MAX_COMMENT = 0xffff;
/** A field with this value is given in 64 bits elsewhere. */
const TOO_LARGE = 0xffffffff;
const WIDE_FIELDS = 1;
const DEFLATE = 8;
const ENCRYPTED = 1;

const wide = (view: DataView, at: number) => Number(view.getBigUint64(at, true));

function recordAt(source: Source, offset: number, kind: keyof typeof MARKS): DataView {
  const view = viewOf(readExactly(source, offset, LENGTHS[kind]));
  if (view.getUint32(0, true) !== MARKS[kind]) throw new Error(`There is no ${kind} record at ${offset}.`);
  return view;
}

function directoryOf(source: Source): Uint8Array {
  const length = Math.min(source.size, LENGTHS.locator + LENGTHS.end + MAX_COMMENT);
  const tail = viewOf(source.read(source.size - length, length));
  let end = length - LENGTHS.end;
  while (end >= 0 && tail.getUint32(end, true) !== MARKS.end) end--;
  if (end < 0) throw new Error("The archive has no directory.");
  const locator = end - LENGTHS.locator;
  if (locator < 0 || tail.getUint32(locator, true) !== MARKS.locator)
    return readExactly(source, tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));
  const end64 = recordAt(source, wide(tail, locator + 8), "end64");
  return readExactly(source, wide(end64, 48), wide(end64, 40));
}

/** The numbers, with those that are too large for their fields taken in order from an entry's extra data. */
function widened(numbers: number[], extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== WIDE_FIELDS) continue;
    let taken = 0;
    return numbers.map((number) => (number === TOO_LARGE ? wide(extra, at + 4 + 8 * taken++) : number));
  }
  return numbers;
}

/** Many programs write UTF-8 without saying so. */
function nameFrom(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  return (text.includes("\ufffd") ? latin1(bytes) : text).replaceAll("\\", "/");
}

/** All that a zip lists. It throws if the directory is damaged. */
export function zipEntries(source: Source): ZipEntry[] {
  const directory = directoryOf(source);
  const entries: ZipEntry[] = [];
  for (let rest = directory; rest.length > 0;) {
    const view = viewOf(rest);
    if (view.getUint32(0, true) !== MARKS.entry) throw new Error("The directory is damaged.");
    const nameEnd = LENGTHS.entry + view.getUint16(28, true);
    const extraEnd = nameEnd + view.getUint16(30, true);
    const [size, packedSize, offset] = widened(
      [24, 20, 42].map((at) => view.getUint32(at, true)),
      viewOf(rest.subarray(nameEnd, extraEnd)),
    );
    const method = view.getUint16(10, true);
    const deflated = method === DEFLATE;
    const readable = (deflated || method === 0) && !(view.getUint16(8, true) & ENCRYPTED);
    const name = nameFrom(rest.subarray(LENGTHS.entry, nameEnd));
    entries.push({ name, size, packedSize, offset, deflated, readable });
    rest = rest.subarray(extraEnd + view.getUint16(32, true));
  }
  return entries;
}

/** A member's bytes as the archive has them. */
export function packedBytes(source: Source, { offset, packedSize, readable }: ZipEntry): Uint8Array {
  if (!readable) throw new Error("The member is encrypted, or compressed by an unknown method.");
  const header = recordAt(source, offset, "member");
  const start = offset + LENGTHS.member + header.getUint16(26, true) + header.getUint16(28, true);
  return readExactly(source, start, packedSize);
}
