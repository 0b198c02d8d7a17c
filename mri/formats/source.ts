/** A file that can be read in parts, so that a large one never has to fit in memory. */
export interface Source {
  /** May hold folders, separated by "/". */
  name: string;
  size: number;
  /** Fresh bytes; fewer than asked for at the end of the file. */
  read(offset: number, length: number): Uint8Array;
  /** The bytes of several ranges, one after the other, for a file of which each read is slow to begin. */
  readJoined?(ranges: readonly Range[]): Uint8Array;
}

export type Range = readonly [offset: number, length: number];

/** The bytes of each range. Those that follow one another are read together. */
export function readRanges(source: Source, ranges: readonly Range[]): Uint8Array[] {
  const lengths = ranges.map(([offset, length]) => Math.max(0, Math.min(length, source.size - offset)));
  const runs: [number, number][] = [];
  ranges.forEach(([offset], i) => {
    const last = runs.at(-1);
    if (last && last[0] + last[1] === offset) last[1] += lengths[i];
    else runs.push([offset, lengths[i]]);
  });
  const joined = source.readJoined?.(runs) ?? joinBytes(runs.map((run) => source.read(...run)));
  let end = 0;
  return lengths.map((length) => joined.subarray(end, (end += length)));
}

/** A file for the readers, from its name and all of its bytes. */
export function sourceFromBytes(name: string, bytes: Uint8Array): Source {
  return {
    name,
    size: bytes.length,
    read: (offset, length) => new Uint8Array(bytes.subarray(offset, offset + length)),
  };
}

export const baseName = ({ name }: Pick<Source, "name">): string => name.slice(name.lastIndexOf("/") + 1);

export const latin1 = (bytes: Uint8Array): string => new TextDecoder("latin1").decode(bytes);

export function startsWith(source: Source, magic: string, offset = 0): boolean {
  const bytes = source.read(offset, magic.length);
  return bytes.length === magic.length && bytes.every((byte, i) => byte === magic.charCodeAt(i));
}

export function truncated(source: Source, needed: number): Error {
  const count = (bytes: number) => bytes.toLocaleString("en");
  return new Error(
    `${source.name} is truncated: it has ${count(source.size)} bytes, and its header calls for ${count(needed)}. Copy or export it again.`,
  );
}

/** Checks the file's size first, so that nothing is allocated on a header's word alone. */
export function readExactly(source: Source, offset: number, length: number): Uint8Array {
  if (!(offset + length <= source.size)) throw truncated(source, offset + length);
  return source.read(offset, length);
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const out = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}

export function damaged({ name }: Pick<Source, "name">, detail: string): Error {
  return new Error(`${name} is damaged: ${detail}. Copy or export it again.`);
}

export function spectroscopy({ name }: Pick<Source, "name">): Error {
  return new Error(
    `${name} holds spectroscopy data, with no encoding that makes an image. kwire reconstructs images: open it in a spectroscopy tool.`,
  );
}

/** A library's complaint about a file, as one of ours. */
export function decoding<T>(source: Source, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    const { exception = error } = (error ?? {}) as { exception?: unknown };
    throw damaged(
      source,
      (exception instanceof Error ? exception.message : String(exception)).replace(/\.$/, "").slice(0, 200),
    );
  }
}

export const textBytes = (text: string): Uint8Array => new TextEncoder().encode(text);
