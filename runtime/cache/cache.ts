// A bounded memory cache in front of a bounded store. It is disposable: no fault of it may fail a run.
import type { Hashes } from "../hash.ts";
import { messageOf } from "../node.ts";
import { decode, encode, sizeOf } from "./codec.ts";
import { type ResultRecord, type Store, storedBytes } from "./store.ts";

export type Values = Record<string, unknown>;

export interface CacheOptions {
  hashes: Hashes;
  store?: Store;
  memoryBytes?: number;
  storeBytes?: number;
  /** Told once of each kind of fault. */
  onFault?(message: string): void;
}

export interface StoredResult {
  record: ResultRecord;
  chunks: Uint8Array[];
}

interface MemoryEntry {
  record: ResultRecord;
  values: Values;
  bytes: number;
}

const DAMAGED = "A cached result was damaged, so it is computed again.";
/** Other processes fill the store unseen, so it is counted again once this fraction of it has been written here. */
const RECOUNT_FRACTION = 1 / 32;
/** Parts pass through memory on their way to the store, so they get no more of it than a few of them need. */
const PARTS_BYTES = 128 * 2 ** 20;
/** Work on parts waits while more than this has yet to be written. */
const BACKLOG_BYTES = 96 * 2 ** 20;
const BORROWED_NOTE = {
  level: "note",
  text: "This result came with the bundle and was not computed here.",
} as const;

/**
 * Keeps results by their content keys: in memory, and in a store if it is given one. Each has a budget in bytes,
 * beyond which the least recently used results are evicted. A fault of the store goes to `onFault` and fails no run.
 */
export class Cache {
  /** Least recently used first. */
  private readonly memory = new Map<string, MemoryEntry>();
  /** Results that wait to be written. They can be read meanwhile, also if they have left `memory`. */
  private readonly unwritten = new Map<string, Pick<MemoryEntry, "record" | "values">>();
  /** The results of the open bundle, by key. */
  private borrowed = new Map<string, StoredResult>();
  private readonly reportedFaults = new Set<string>();
  private writes: Promise<void> = Promise.resolve();
  /** An upper bound on what the store holds, as far as this process knows. */
  private storeBytes: number | undefined;
  private writtenSinceCount = 0;
  private backlogBytes = 0;
  /** Says whether a part is on show. Other parts do not push that one out of memory. */
  isOnShow = (_record: ResultRecord): boolean => false;
  memoryBudget: number;
  storeBudget: number;

  constructor(private readonly options: CacheOptions) {
    this.memoryBudget = options.memoryBytes ?? 512 * 2 ** 20;
    this.storeBudget = options.storeBytes ?? 2 * 2 ** 30;
  }

  get memoryBytes(): number {
    return [...this.memory.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  async record(key: string): Promise<ResultRecord | undefined> {
    const record = this.memory.get(key)?.record ?? (await this.storedRecord(key));
    if (!record) return this.borrowed.get(key)?.record;
    this.queueWrite((store) => store.touch(key, Date.now()));
    return record;
  }

  async values(key: string): Promise<Values | undefined> {
    const held = this.memory.get(key) ?? this.unwritten.get(key);
    if (held) return this.hold(held.record, held.values);
    const found = (await this.read(key)) ?? this.borrowed.get(key);
    return found?.chunks.length ? this.hold(found.record, decode(found.chunks) as Values) : undefined;
  }

  /**
   * Offers the results of a bundle, in place of those offered before. Nothing proves that they are what their keys
   * say, so they, and all that is made from them, stay out of the store and end with the document.
   */
  lend(results: StoredResult[]): void {
    for (const [key, { record }] of this.memory) if (record.borrowed) this.memory.delete(key);
    const intact = results.filter(({ record, chunks }) => this.isIntact(record, chunks));
    if (intact.length < results.length)
      this.reportFault("Some results in the bundle were damaged, so they are computed again.");
    const markBorrowed = (record: ResultRecord): ResultRecord => ({
      ...record,
      borrowed: true,
      messages: [...record.messages, BORROWED_NOTE],
    });
    this.borrowed = new Map(
      intact.map(({ record, chunks }) => [record.key, { record: markBorrowed(record), chunks }]),
    );
  }

  /** A result in the form in which it is stored. */
  pack(record: ResultRecord, values: Values | undefined): StoredResult {
    const chunks = values ? encode(values) : [];
    const { checksum } = this.options.hashes;
    const manifest = chunks.map((chunk) => ({ bytes: chunk.length, checksum: checksum(chunk) }));
    return { record: { ...record, chunks: manifest }, chunks };
  }

  /** A damaged result is removed. */
  private async read(key: string, mayRetry = true): Promise<StoredResult | undefined> {
    const record = await this.storedRecord(key);
    if (!record || record.chunks.length === 0) return undefined;
    const chunks = await this.tryStore((store) => store.chunks(record));
    if (chunks && this.isIntact(record, chunks)) return { record, chunks };
    // Between reading the record and reading the chunks, another process may have evicted the result and a third
    // may have written it anew. That is no damage, so it is read once more before it is given up.
    if (mayRetry) return this.read(key, false);
    if (chunks?.length === 0) return undefined;
    this.reportFault(DAMAGED);
    await this.tryStore((store) => store.remove([key]));
  }

  private async storedRecord(key: string): Promise<ResultRecord | undefined> {
    const record = await this.tryStore((store) => store.record(key));
    if (record !== "damaged" && (!record || record.key === key)) return record;
    this.reportFault(DAMAGED);
  }

  private isIntact(record: ResultRecord, chunks: Uint8Array[]): boolean {
    const { checksum } = this.options.hashes;
    return (
      chunks.length === record.chunks.length &&
      chunks.every((chunk, i) => chunk instanceof Uint8Array && checksum(chunk) === record.chunks[i].checksum)
    );
  }

  /** Puts the values in memory at once. The promise is for the write to the store, which starts `after` that one. */
  put(record: ResultRecord, values: Values, light: boolean, after?: Promise<void>): Promise<void> {
    this.hold(record, values);
    if (record.borrowed || !this.options.store) return this.writes;
    const bytes = light ? 0 : sizeOf(values);
    // The parts of a result that is too large for the store would only push each other, and all else, out of it.
    if (bytes * (record.part?.of ?? 0) > this.storeBudget / 2) return this.writes;
    // Only the record of a light result is stored. Its values, which may point to large ones, must not wait with it.
    return this.queueResult(record, light ? undefined : values, bytes, after);
  }

  private queueResult(
    record: ResultRecord,
    values: Values | undefined,
    bytes: number,
    after?: Promise<void>,
  ): Promise<void> {
    this.backlogBytes += bytes;
    if (values) this.unwritten.set(record.key, { record, values });
    const written = this.queueWrite(async (store) => {
      await after;
      this.backlogBytes -= bytes;
      await this.write(store, this.pack(record, values));
    });
    written.then(() => this.unwritten.delete(record.key));
    return written;
  }

  /** Resolves at once, unless the store has fallen far behind. */
  async drained(): Promise<void> {
    if (this.backlogBytes > BACKLOG_BYTES) await this.writes;
  }

  /** A result that would take more than half of the budget is not stored. */
  private async write(store: Store, { record, chunks }: StoredResult): Promise<void> {
    const bytes = storedBytes(record);
    if (bytes > this.storeBudget / 2) return;
    await this.evictDownTo(store, this.storeBudget - bytes);
    try {
      await store.write(record, chunks);
    } catch (error) {
      if (!store.isFull(error)) throw error;
      await this.evictDownTo(store, (this.storeBytes ?? 0) / 2, { recount: true });
      await store.write(record, chunks);
    }
    this.storeBytes = (this.storeBytes ?? 0) + bytes;
    this.writtenSinceCount += bytes;
    if (this.writtenSinceCount > RECOUNT_FRACTION * this.storeBudget)
      await this.evictDownTo(store, this.storeBudget, { recount: true });
  }

  /** Keeps values in memory, evicting the least recently used. The newest stay whatever their size, as they are about to be used. */
  hold(record: ResultRecord, values: Values): Values {
    const bytes = this.memory.get(record.key)?.bytes ?? sizeOf(values);
    this.memory.delete(record.key);
    const shown = (entry: MemoryEntry) => this.isOnShow(entry.record);
    if (record.part)
      this.evictFromMemory((entry) => Boolean(entry.record.part) && !shown(entry), PARTS_BYTES - bytes);
    this.evictFromMemory(() => true, this.memoryBudget - bytes);
    this.memory.set(record.key, { record, values, bytes });
    return values;
  }

  private evictFromMemory(counts: (entry: MemoryEntry) => boolean, limit: number): void {
    const entries = [...this.memory.values()].filter(counts);
    let total = entries.reduce((sum, { bytes }) => sum + bytes, 0);
    for (const { record, bytes } of entries) {
      if (total <= limit) return;
      this.memory.delete(record.key);
      total -= bytes;
    }
  }

  setBudgets(memoryBytes: number, storeBytes: number): Promise<void> {
    this.memoryBudget = memoryBytes;
    this.storeBudget = storeBytes;
    return this.queueWrite((store) => this.evictDownTo(store, storeBytes));
  }

  async list(): Promise<ResultRecord[]> {
    await this.writes;
    return (await this.tryStore((store) => store.list())) ?? [];
  }

  remove(keys: string[]): Promise<void> {
    for (const key of keys) {
      this.memory.delete(key);
      this.unwritten.delete(key);
    }
    return this.queueWrite((store) => store.remove(keys));
  }

  /** Resolves when all that was put so far is written, or has failed to be. */
  flush(): Promise<void> {
    return this.writes;
  }

  private async evictDownTo(store: Store, limit: number, { recount = false } = {}): Promise<void> {
    if (!recount && this.storeBytes !== undefined && this.storeBytes <= limit) return;
    const usage =
      (await store.usage?.()) ??
      (await store.list()).map((record) => ({ ...record, bytes: storedBytes(record) }));
    usage.sort((a, b) => a.used - b.used);
    let total = usage.reduce((sum, { bytes }) => sum + bytes, 0);
    const evicted: string[] = [];
    // A tenth more than is needed goes, so that the next write does not have to list everything again.
    const target = total > limit ? 0.9 * limit : limit;
    for (const { key, bytes } of usage) {
      if (total <= target) break;
      evicted.push(key);
      total -= bytes;
    }
    if (evicted.length > 0) await store.remove(evicted);
    this.storeBytes = total;
    this.writtenSinceCount = 0;
  }

  private queueWrite(work: (store: Store) => Promise<void>): Promise<void> {
    this.writes = this.writes.then(() => this.tryStore(work));
    return this.writes;
  }

  /** Gives nothing if there is no store or it fails. A failure is reported, never thrown. */
  private async tryStore<T>(work: (store: Store) => Promise<T>): Promise<T | undefined> {
    const { store } = this.options;
    try {
      return store && (await work(store));
    } catch (error) {
      this.reportFault(
        store?.isFull(error)
          ? "Storage is full, so results are not kept for next time. Free some space to cache them again."
          : `The cache cannot be used (${messageOf(error).split("\n")[0]}), so results are not kept for next time.`,
      );
    }
  }

  private reportFault(message: string): void {
    if (!this.reportedFaults.has(message)) this.options.onFault?.(message);
    this.reportedFaults.add(message);
  }
}
