// One file a result: the length of its record, the record as JSON, then the chunks. Files appear by rename,
// so several processes can share a folder.
import { type FileHandle, mkdir, open, readdir, stat, unlink, utimes } from "node:fs/promises";
import { basename, join } from "node:path";
import { writeAtomically } from "../atomic-write.ts";
import { asRecord, RECORD_BYTES, type ResultRecord, type Store, type Usage } from "./store.ts";

const RESULT = /^([0-9a-f]{64})\.result$/;
const PARTIAL = /^\.[0-9a-f]{64}\.result\..*\.part$/;
const ABANDONED_AFTER_MS = 3_600_000;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? "";

/** A handler for `catch` that passes over errors with these codes. */
const ignoring =
  (...codes: string[]) =>
  (error: unknown) => {
    if (!codes.includes(codeOf(error))) throw error;
    return undefined;
  };
/** On NFS a file that another machine has removed is stale, even while it is open. */
const ignoreMissing = ignoring("ENOENT", "ESTALE");
/** In a folder that a group shares, another user's file may be read but not touched. */
const ignoreForeign = ignoring("ENOENT", "ESTALE", "EPERM", "EACCES");

async function readAt(file: FileHandle, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, (await file.stat()).size - position)));
  await file.read(bytes, 0, bytes.length, position);
  return bytes;
}

async function readRecord(file: FileHandle): Promise<{ record?: ResultRecord; end: number }> {
  const prefix = await readAt(file, 0, 4);
  const end = 4 + (prefix.length === 4 ? new DataView(prefix.buffer).getUint32(0, true) : 0);
  const text = new TextDecoder().decode(await readAt(file, 4, end - 4));
  try {
    return { record: asRecord({ ...JSON.parse(text), used: (await file.stat()).mtimeMs }), end };
  } catch {
    return { end };
  }
}

export function diskStore(folder: string): Store {
  // A key may come from a page over the network, and must not lead out of the folder.
  const pathOf = (key: string) => join(folder, `${basename(key)}.result`);
  async function withFile<T>(key: string, read: (file: FileHandle) => Promise<T>): Promise<T | undefined> {
    const file = await open(pathOf(key)).catch(ignoreMissing);
    if (!file) return undefined;
    return read(file)
      .catch(ignoreMissing)
      .finally(() => file.close());
  }
  async function usage(): Promise<Usage[]> {
    const names = (await readdir(folder).catch(ignoreMissing)) ?? [];
    const entries = names.map(async (name) => {
      const key = RESULT.exec(name)?.[1];
      if (!key && !PARTIAL.test(name)) return [];
      const path = join(folder, name);
      const stats = await stat(path).catch(ignoreMissing);
      if (!stats) return [];
      if (key) return [{ key, bytes: stats.size + RECORD_BYTES, used: stats.mtimeMs }];
      // What a killed process left half written would otherwise stay for ever.
      if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) await unlink(path).catch(ignoreForeign);
      return [];
    });
    return (await Promise.all(entries)).flat();
  }
  return {
    async record(key) {
      const found = await withFile(key, readRecord);
      return found && (found.record ?? "damaged");
    },
    async chunks({ key, chunks }) {
      const read: Uint8Array[] = [];
      await withFile(key, async (file) => {
        let position = (await readRecord(file)).end;
        for (const { bytes } of chunks) {
          read.push(await readAt(file, position, bytes));
          position += bytes;
        }
      });
      return read;
    },
    async write(written, chunks) {
      const json = new TextEncoder().encode(JSON.stringify(written));
      await mkdir(folder, { recursive: true });
      await writeAtomically(pathOf(written.key), [
        new Uint8Array(Uint32Array.of(json.length).buffer),
        json,
        ...chunks,
      ]);
    },
    touch: (key, used) => utimes(pathOf(key), used / 1000, used / 1000).catch(ignoreForeign),
    async remove(keys) {
      await Promise.all(keys.map((key) => unlink(pathOf(key)).catch(ignoreForeign)));
    },
    async list() {
      const records: ResultRecord[] = [];
      for (const { key } of await usage()) {
        const found = (await withFile(key, readRecord))?.record;
        if (found) records.push(found);
      }
      return records;
    },
    usage,
    isFull: (error) => ["ENOSPC", "EDQUOT"].includes(codeOf(error)),
  };
}
