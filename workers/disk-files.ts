import { closeSync, existsSync, fstatSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { sourceFromBytes } from "../mri/formats/source.ts";
import { ioBuffer } from "../runtime/atomic-write.ts";
import { MissingFile } from "../runtime/engine/errors.ts";
import { fingerprint, LARGE_FILE_BYTES } from "../runtime/fingerprint.ts";
import { type Hashes, identify } from "../runtime/hash.ts";
import type { InputFile } from "../runtime/node.ts";
import type { FileRef } from "../runtime/params.ts";

export { decodeText } from "../mri/formats/text.ts";

/** In the folder of one scan. */
export const MAX_FILES = 20_000;
/** Some file systems keep times in whole seconds, and no finer than this. Others are as fine as the kernel's clock. */
const CLOCK_TICK_MS = 2000;
const FINE_CLOCK_TICK_MS = 50;

export function fileAt(path: string, name = basename(path)): InputFile {
  const { size, mtimeMs } = statSync(path);
  const changed = () => new Error(`${name} changed while it was being read. Run again when it is complete.`);
  return {
    name,
    size,
    read(offset, length) {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
      const handle = openSync(path, "r");
      try {
        for (let done = 0; done < bytes.length;) {
          const got = readSync(
            handle,
            ioBuffer,
            0,
            Math.min(bytes.length - done, ioBuffer.length),
            offset + done,
          );
          if (got === 0) throw changed();
          bytes.set(ioBuffer.subarray(0, got), done);
          done += got;
        }
        // The results of a file that has changed would be cached under the hash of its earlier content.
        if (fstatSync(handle).mtimeMs !== mtimeMs) throw changed();
      } finally {
        closeSync(handle);
      }
      return bytes;
    },
  };
}

/** The file at a path, all in a folder, or both halves of a BART array, which may be named without extension. */
export function filesAt(path: string): (InputFile & { path: string })[] {
  const found = (file: string, name?: string) => ({ ...fileAt(file, name), path: resolve(file) });
  const stem = path.replace(/\.(cfl|hdr)$/, "");
  const pair = [`${stem}.cfl`, `${stem}.hdr`].filter((half) => existsSync(half));
  if (pair.length > 0 && (stem !== path ? existsSync(path) : !existsSync(path)))
    return pair.map((half) => found(half));
  if (!existsSync(path)) throw new Error(`There is no file ${path}. Check the path.`);
  if (!statSync(path).isDirectory()) return [found(path)];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => !basename(name).startsWith("."))
    .sort();
  if (names.length > MAX_FILES)
    throw new Error(`The folder ${path} holds more than ${MAX_FILES} files. Give the folder of one scan.`);
  const files = names
    .map((name) => join(path, name))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  if (files.length === 0) throw new Error(`The folder ${path} is empty. Check the path.`);
  return files.map((file) => found(file, relative(resolve(path, ".."), resolve(file)).split(sep).join("/")));
}

/**
 * A stamp differs after any write, because ctime cannot be set back. A file that has just been written gets none,
 * since a second write within the same tick of the clock would not show.
 */
export function stampOf(path: string): string | undefined {
  const { ino, size, mtimeMs, ctimeMs } = statSync(path);
  return Date.now() - ctimeMs > CLOCK_TICK_MS ? [ino, size, mtimeMs, ctimeMs].join() : undefined;
}

/** Names a large file without reading all of it: by its fingerprint, and by a stamp that differs after any write. */
async function quickName(file: InputFile & { path: string }): Promise<string | undefined> {
  const { dev, ino, size, mtimeMs, ctimeMs } = statSync(file.path);
  const wait = ctimeMs + (ctimeMs % 1000 === 0 ? CLOCK_TICK_MS : FINE_CLOCK_TICK_MS) - Date.now();
  // A stamp from the future says that the file system's clock is not this one's.
  if (wait > CLOCK_TICK_MS) return undefined;
  if (wait > 0) await new Promise((done) => setTimeout(done, wait));
  const text = new TextEncoder().encode(
    [await fingerprint(size, file.read), dev, ino, mtimeMs, ctimeMs].join(),
  );
  return (await identify({ name: file.name, size: text.length }, () => text)).sha256;
}

/** The files that the user has named. A graph can refer to these by content, and can reach no others. */
export class DiskFiles {
  private readonly known = new Map<string, InputFile>();

  /**
   * With `byPath`, contents are not hashed: that is safe while no result outlives the process. With `quick`, large files
   * get names that hold on this machine only.
   */
  constructor(
    private readonly byPath?: Hashes,
    private readonly quick = false,
  ) {}

  /** Registers the files at a path. `hashed` maps stamps to hashes, which spares reading a file again, and is added to. */
  async add(path: string, hashed: Record<string, string> = {}): Promise<FileRef[]> {
    const refs: FileRef[] = [];
    for (const file of filesAt(path)) refs.push(await this.addFile(file, hashed));
    return refs;
  }

  /** As `add`, for one of the files that `filesAt` has found. */
  async addFile(file: InputFile & { path: string }, hashed: Record<string, string> = {}): Promise<FileRef> {
    const { name, size } = file;
    const stamp = stampOf(file.path);
    const quick = this.quick && !this.byPath && size > LARGE_FILE_BYTES ? await quickName(file) : undefined;
    const sha256 =
      this.byPath?.key(file.path) ??
      quick ??
      ((stamp && hashed[stamp]) || (await identify(file, file.read)).sha256);
    if (stamp && !quick) hashed[stamp] = sha256;
    return this.provide({ name, size, sha256 }, file);
  }

  provide(ref: FileRef, file: InputFile): FileRef {
    this.known.set(ref.sha256, file);
    return ref;
  }

  provideBytes(ref: FileRef, bytes: Uint8Array): void {
    this.provide(ref, sourceFromBytes(ref.name, bytes));
  }

  has({ sha256 }: FileRef): boolean {
    return this.known.has(sha256);
  }

  open({ name, sha256, url }: FileRef): InputFile {
    const file = this.known.get(sha256);
    if (!file)
      throw new MissingFile(
        `The file ${name} is missing. Give it with --input${url ? `, or allow its download from ${url} with --fetch` : ""}.`,
      );
    return { ...file, name };
  }
}
