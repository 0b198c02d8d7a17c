import { Dexie, type Table } from "dexie";
import { asRecord, type ResultRecord, type Store } from "./store.ts";

export const CACHE_DATABASE = "kwire-cache";

/** Dexie wraps the browser's error. */
export function isQuotaError(error: unknown): boolean {
  const { name, inner } = (error ?? {}) as { name?: string; inner?: unknown };
  return name === "QuotaExceededError" || (inner !== undefined && inner !== null && isQuotaError(inner));
}

/** A database of its own, so that clearing it can never touch the user's graphs and files. */
export function dexieStore(name = CACHE_DATABASE): Store {
  const db = new Dexie(name) as Dexie & {
    records: Table<ResultRecord, string>;
    chunks: Table<Uint8Array, [string, number]>;
  };
  db.version(1).stores({ records: "key", chunks: "" });
  const inTransaction = (work: () => Promise<unknown>) =>
    db.transaction("rw", db.records, db.chunks, work).then(() => {});
  const chunksOf = (key: string) => db.chunks.where(":id").between([key, 0], [key, Infinity]);
  return {
    record: (key) => db.records.get(key).then((found) => found && (asRecord(found) ?? "damaged")),
    chunks: ({ key }) => chunksOf(key).toArray(),
    write: (record, chunks) =>
      inTransaction(async () => {
        await chunksOf(record.key).delete();
        // Storing a view would store the whole buffer behind it.
        for (const [index, chunk] of chunks.entries())
          await db.chunks.put(chunk.slice(), [record.key, index]);
        await db.records.put(record);
      }),
    async touch(key, used) {
      await db.records.update(key, { used });
    },
    remove: (keys) =>
      inTransaction(() =>
        Promise.all([db.records.bulkDelete(keys), ...keys.map((key) => chunksOf(key).delete())]),
      ),
    list: async () => (await db.records.toArray()).flatMap((record) => asRecord(record) ?? []),
    isFull: isQuotaError,
  };
}
