import type { Cache } from "../../runtime/cache/cache.ts";

/** Lets the page see and limit what the cache holds. */
export class Storage {
  /** With `fixed`, the budgets are not the page's to set. */
  constructor(
    private readonly cache: Cache,
    private readonly fixed = false,
  ) {}

  /** The stored results, the memory in use and both budgets, in bytes. */
  async usage() {
    const records = (await this.cache.list()).map(({ graph: _graph, ...record }) => record);
    const { memoryBytes, memoryBudget, storeBudget } = this.cache;
    return { records, memoryBytes, memoryBudget, storeBudget };
  }

  free(keys: string[]): Promise<void> {
    return this.cache.remove(keys);
  }

  /** Frees every result that depends on the file of this name. */
  async forgetResultsOf(sha256: string): Promise<void> {
    const records = (await this.cache.list()).filter(({ files }) =>
      files.some((file) => file.sha256 === sha256),
    );
    await this.cache.remove(records.map(({ key }) => key));
  }

  async setBudgets(memoryBytes: number, storeBytes: number): Promise<void> {
    if (!this.fixed) await this.cache.setBudgets(memoryBytes, storeBytes);
  }

  /** Resolves when every result so far has been stored. */
  flush(): Promise<void> {
    return this.cache.flush();
  }
}
