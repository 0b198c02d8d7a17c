// Writes a small HDF5 file with one group, from the format's specification (version 3). The HDF5 library's JavaScript
// interface cannot write records that hold lists of variable length, which ISMRMRD is made of.
import { bytesOf, joinBytes, textBytes } from "../source.ts";

const UNDEFINED = new Uint8Array(8).fill(255);
const MESSAGE = { dataspace: 1, linkInfo: 2, datatype: 3, link: 6, layout: 8, groupInfo: 10 };
const SUPERBLOCK_BYTES = 96;
const LEAST_COLLECTION_BYTES = 4096;

/** A little-endian whole number of so many bytes. */
export const whole = (value: number, bytes: number): Uint8Array =>
  Uint8Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** i) % 256);

const join = (...parts: (Uint8Array | number[])[]) => joinBytes(parts.map((part) => Uint8Array.from(part)));
const padding = (length: number) => new Uint8Array(-length & 7);

/** A datatype as the file describes it, and the bytes that one element takes. */
export interface Datatype {
  description: Uint8Array;
  size: number;
}

const datatype = (
  version: number,
  kind: number,
  flags: number,
  size: number,
  ...properties: (Uint8Array | number[])[]
) => ({
  description: join([(version << 4) | kind], whole(flags, 3), whole(size, 4), ...properties),
  size,
});

export const integerType = (size: number, signed = false): Datatype =>
  datatype(1, 0, signed ? 8 : 0, size, whole(0, 2), whole(8 * size, 2));
export const FLOAT_TYPE: Datatype = datatype(
  1,
  1,
  0x1f20,
  4,
  whole(0, 2),
  whole(32, 2),
  [23, 8, 0, 23],
  whole(127, 4),
);
export const listType = (element: Datatype): Datatype => datatype(1, 9, 0, 16, element.description);
export const TEXT_TYPE: Datatype = datatype(1, 9, 1, 16, integerType(1).description);
export const arrayType = (element: Datatype, count: number): Datatype =>
  datatype(2, 10, 0, count * element.size, whole(1, 4), whole(count, 4), whole(0, 4), element.description);

/** Its members follow one another without padding. */
export function recordType(members: Record<string, Datatype>): Datatype {
  let size = 0;
  const described = Object.entries(members).flatMap(([name, member]) => {
    const offset = size;
    size += member.size;
    return [textBytes(`${name}\0`), padding(name.length + 1), whole(offset, 4), member.description];
  });
  return datatype(2, 6, Object.keys(members).length, size, ...described);
}

function objectHeader(messages: [type: number, body: Uint8Array][]): Uint8Array {
  const body = join(
    ...messages.flatMap(([type, own]) => [
      whole(type, 2),
      whole(own.length + padding(own.length).length, 2),
      whole(0, 4),
      own,
      padding(own.length),
    ]),
  );
  return join([1, 0], whole(messages.length, 2), whole(1, 4), whole(body.length, 4), whole(0, 4), body);
}

export class Hdf5Writer {
  private readonly parts: Uint8Array[] = [];
  private length = SUPERBLOCK_BYTES;

  /** Gives the address of the first part. */
  private append(...parts: Uint8Array[]): number {
    const address = this.length;
    for (const part of parts) {
      this.parts.push(part, padding(part.length));
      this.length += part.length + padding(part.length).length;
    }
    return address;
  }

  /** Stores lists in one collection of the global heap, and gives for each the element that points to it. */
  lists(lists: (Float32Array | Uint8Array)[]): Uint8Array[] {
    const filled = lists.filter(({ length }) => length > 0);
    const used = filled.reduce(
      (sum, { byteLength }) => sum + 16 + byteLength + padding(byteLength).length,
      16,
    );
    const free = Math.max(16, LEAST_COLLECTION_BYTES - used);
    const address = this.append(join(textBytes("GCOL"), [1, 0, 0, 0], whole(used + free, 8)));
    filled.forEach((list, i) => this.append(join(whole(i + 1, 8), whole(list.byteLength, 8)), bytesOf(list)));
    this.append(join(whole(0, 8), whole(free, 8), new Uint8Array(free - 16)));
    let number = 0;
    return lists.map(({ length }) =>
      length > 0 ? join(whole(length, 4), whole(address, 8), whole(++number, 4)) : new Uint8Array(16),
    );
  }

  /** A dataset of one dimension. Gives its address. */
  dataset(type: Datatype, elements: Uint8Array[]): number {
    const address = this.append(joinBytes(elements));
    return this.append(
      objectHeader([
        [MESSAGE.dataspace, join([1, 1], whole(0, 6), whole(elements.length, 8))],
        [MESSAGE.datatype, type.description],
        [MESSAGE.layout, join([3, 1], whole(address, 8), whole(elements.length * type.size, 8))],
      ]),
    );
  }

  /** From the addresses of its members. Gives its own. */
  group(members: Record<string, number>): number {
    const links = Object.entries(members).map(([name, address]): [number, Uint8Array] => [
      MESSAGE.link,
      join([1, 0, name.length], textBytes(name), whole(address, 8)),
    ]);
    return this.append(
      objectHeader([
        [MESSAGE.linkInfo, join([0, 0], UNDEFINED, UNDEFINED)],
        [MESSAGE.groupInfo, join([0, 0])],
        ...links,
      ]),
    );
  }

  /** The file's bytes, with this group as its root. */
  finish(root: number): Uint8Array[] {
    const superblock = join(
      [0x89, ...textBytes("HDF\r\n\x1a\n")],
      [0, 0, 0, 0, 0, 8, 8, 0],
      ...[whole(4, 2), whole(16, 2), whole(0, 4)],
      ...[whole(0, 8), UNDEFINED, whole(this.length, 8), UNDEFINED],
      ...[whole(0, 8), whole(root, 8), new Uint8Array(24)],
    );
    return [superblock, ...this.parts.filter(({ length }) => length > 0)];
  }
}
