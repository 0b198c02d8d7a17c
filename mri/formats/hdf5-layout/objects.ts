// Finds where an HDF5 file keeps a dataset, from the format's specification (version 3, sections II and IV).
// The HDF5 library cannot say that, and cannot read a record's fixed fields without reading all of its samples.
// This knows only the structures that the usual writers use. For any other it gives nothing, and the library reads the file.
import { latin1, readExactly, type Source, viewOf } from "../source.ts";

const MESSAGE = { link: 6, layout: 8, filters: 11, continuation: 16, symbolTable: 17 };
/** A damaged file may describe a loop. */
const MAX_BLOCKS = 256;

/** An address or a length. Only files in which these have eight bytes are read. */
export const longAt = (view: DataView, at: number): number =>
  view.getUint32(at, true) + 2 ** 32 * view.getUint32(at + 4, true);

export const signatureOf = (view: DataView): string =>
  latin1(new Uint8Array(view.buffer, view.byteOffset, 4));

const viewAt = (source: Source, address: number, length: number) =>
  viewOf(readExactly(source, address, length));

const within = (view: DataView, at: number, length: number) =>
  new DataView(view.buffer, view.byteOffset + at, length);

const textIn = (view: DataView, at: number, length: number) =>
  new TextDecoder().decode(new Uint8Array(view.buffer, view.byteOffset + at, length));

interface Message {
  type: number;
  body: DataView;
}

/** The messages of the object header at an address, in either version. */
function messagesAt(source: Source, address: number): Message[] {
  const lead = viewAt(source, address, 40);
  const modern = signatureOf(lead) === "OHDR";
  const flags = lead.getUint8(5);
  const sizeAt = 6 + (flags & 32 ? 16 : 0) + (flags & 16 ? 4 : 0);
  const sizeBytes = 1 << (flags & 3);
  const blocks = modern
    ? [{ at: address + sizeAt + sizeBytes, length: lead.getUint32(sizeAt, true) % 256 ** sizeBytes }]
    : [{ at: address + 16, length: lead.getUint32(8, true) }];
  const headBytes = modern ? (flags & 4 ? 6 : 4) : 8;
  const messages: Message[] = [];
  // The loop also visits the blocks that it adds.
  for (const block of blocks) {
    const view = viewAt(source, block.at, block.length);
    for (let at = 0; at + headBytes <= block.length;) {
      const type = modern ? view.getUint8(at) : view.getUint16(at, true);
      const body = within(view, at + headBytes, view.getUint16(at + (modern ? 1 : 2), true));
      messages.push({ type, body });
      at += headBytes + body.byteLength;
      if (type !== MESSAGE.continuation || blocks.length >= MAX_BLOCKS) continue;
      // A modern block begins with a signature and ends with a checksum.
      const rim = modern ? 4 : 0;
      blocks.push({ at: longAt(body, 0) + rim, length: longAt(body, 8) - 2 * rim });
    }
  }
  return messages;
}

/** The name and the address in a link message, if it is a hard link. */
function linkIn(body: DataView): [string, number][] {
  const flags = body.getUint8(1);
  if (flags & 8 && body.getUint8(2) !== 0) return [];
  const lengthAt = 2 + (flags & 8 ? 1 : 0) + (flags & 4 ? 8 : 0) + (flags & 16 ? 1 : 0);
  const nameAt = lengthAt + (1 << (flags & 3));
  const length = flags & 3 ? body.getUint16(lengthAt, true) : body.getUint8(lengthAt);
  return [[textIn(body, nameAt, length), longAt(body, nameAt + length)]];
}

/** The members of an old-style group, which lie in the leaves of a B-tree and have their names in a heap. */
function symbolsIn(source: Source, body: DataView): [string, number][] {
  const heap = viewAt(source, longAt(body, 8), 32);
  const names = viewAt(source, longAt(heap, 24), longAt(heap, 8));
  const nameAt = (at: number) => textIn(names, at, names.byteLength - at).split("\0", 1)[0];
  const members: [string, number][] = [];
  const nodes = [longAt(body, 0)];
  for (const address of nodes) {
    const head = viewAt(source, address, 8);
    const count = head.getUint16(6, true);
    const leaf = signatureOf(head) === "SNOD";
    const entries = leaf ? viewAt(source, address + 8, 40 * count) : viewAt(source, address + 32, 16 * count);
    for (let i = 0; i < count; i++) {
      if (leaf) members.push([nameAt(longAt(entries, 40 * i)), longAt(entries, 40 * i + 8)]);
      else if (nodes.length < MAX_BLOCKS) nodes.push(longAt(entries, 16 * i));
    }
  }
  return members;
}

function rootOf(source: Source): number | undefined {
  const superblock = viewAt(source, 0, 96);
  const version = superblock.getUint8(8);
  const sizesAt = version < 2 ? 13 : 9;
  const wide = superblock.getUint8(sizesAt) === 8 && superblock.getUint8(sizesAt + 1) === 8;
  if (signatureOf(superblock).slice(1) !== "HDF" || !wide) return undefined;
  return longAt(superblock, version < 2 ? 64 + 4 * version : 36);
}

/** The elements lie one after the other at the address, or in chunks of so many, which a B-tree at the address lists. */
export interface Layout {
  address: number;
  chunk?: { elements: number; elementBytes: number };
}

/** How a dataset of one dimension is stored, unless it is compressed or stored in a way that is not known here. */
export function layoutOf(source: Source, path: string): Layout | undefined {
  let address = rootOf(source);
  for (const name of path.split("/").filter(Boolean)) {
    if (address === undefined) return undefined;
    const members = messagesAt(source, address).flatMap(({ type, body }) =>
      type === MESSAGE.link ? linkIn(body) : type === MESSAGE.symbolTable ? symbolsIn(source, body) : [],
    );
    address = new Map(members).get(name);
  }
  const messages = address === undefined ? [] : messagesAt(source, address);
  const body = messages.find(({ type }) => type === MESSAGE.layout)?.body;
  if (!body || body.getUint8(0) < 3 || messages.some(({ type }) => type === MESSAGE.filters))
    return undefined;
  if (body.getUint8(1) === 1) return { address: longAt(body, 2) };
  if (body.getUint8(0) !== 3 || body.getUint8(1) !== 2 || body.getUint8(2) !== 2) return undefined;
  return {
    address: longAt(body, 3),
    chunk: { elements: body.getUint32(11, true), elementBytes: body.getUint32(15, true) },
  };
}
