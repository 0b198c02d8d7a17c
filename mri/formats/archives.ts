import { formatSize } from "../data/report.ts";
import { baseName, type Source, sourceFromBytes, startsWith, viewOf } from "./source.ts";
import { packedBytes, type ZipEntry, zipEntries } from "./zip-directory.ts";

const MAX_UNPACKED = 2 * 2 ** 30;
/** Deflate packs at most this many bytes into one. */
const MAX_RATIO = 1032;

export const isZip = (source: Source): boolean => startsWith(source, "PK\x03\x04");
const isGzip = (source: Source) => startsWith(source, "\x1f\x8b\x08") && source.size > 18;

function checkUnpacked({ name }: Source, bytes: number): void {
  if (bytes > MAX_UNPACKED)
    throw new Error(
      `${name} unpacks to more than ${formatSize(MAX_UNPACKED)}. Unpack it yourself, and give the files.`,
    );
}

function unpacking<T>({ name }: Source, unpack: () => T): T {
  try {
    return unpack();
  } catch (error) {
    throw new Error(
      `${name} is a damaged, truncated or encrypted archive. Copy it again, or unpack it yourself.`,
      { cause: error },
    );
  }
}

/** Lists a zip of any size without reading its members. Each of those is unpacked when it is first read. */
export async function zipMembers(source: Source): Promise<Source[]> {
  const { inflateSync } = await import("fflate");
  function unpack(entry: ZipEntry): Uint8Array {
    checkUnpacked(source, entry.size);
    return unpacking(source, () => {
      const packed = packedBytes(source, entry);
      if (entry.size > MAX_RATIO * packed.length) throw new Error("The stated size is impossible.");
      const bytes = entry.deflated ? inflateSync(packed, { out: new Uint8Array(entry.size) }) : packed;
      if (bytes.length !== entry.size) throw new Error("The member has another size than is stated.");
      return bytes;
    });
  }
  return unpacking(source, () => zipEntries(source))
    .filter((entry) => !/\/$|^__MACOSX\//.test(entry.name) && !baseName(entry).startsWith("."))
    .map((entry) => {
      const { name, size } = entry;
      let whole: Source | undefined;
      const read = (offset: number, length: number) =>
        (whole ??= sourceFromBytes(name, unpack(entry))).read(offset, length);
      return { name, size, read };
    });
}

/** As `zipMembers`, for a reader that may need all of them in memory. */
export async function unzip(source: Source): Promise<Source[]> {
  const members = await zipMembers(source);
  checkUnpacked(
    source,
    members.reduce((sum, { size }) => sum + size, 0),
  );
  return members;
}

async function gunzip(source: Source): Promise<Source> {
  const { gunzipSync } = await import("fflate");
  const size = viewOf(source.read(source.size - 4, 4)).getUint32(0, true);
  // A file that is cut short ends in bytes that are no size at all.
  if (size > MAX_RATIO * source.size) unpacking(source, () => gunzipSync(new Uint8Array(1)));
  checkUnpacked(source, size);
  return sourceFromBytes(
    source.name.replace(/\.gz$/i, ""),
    unpacking(source, () => gunzipSync(source.read(0, source.size))),
  );
}

/** Zips and gzips give way to what is in them. A zip of nothing but .npy files is an .npz, and stays whole. */
export async function expandArchives(sources: readonly Source[]): Promise<Source[]> {
  const expanded: Source[] = [];
  for (const source of sources) {
    const members = isZip(source) ? await unzip(source) : [source];
    if (members.length === 0) throw new Error(`${source.name} is an empty archive. Pack the scan again.`);
    for (const member of isZip(source) && members.every(({ name }) => name.endsWith(".npy"))
      ? [source]
      : members) {
      expanded.push(
        /\.gz$/i.test(member.name) || (member === source && isGzip(member)) ? await gunzip(member) : member,
      );
    }
  }
  return expanded.sort((a, b) => (a.name < b.name ? -1 : 1));
}
