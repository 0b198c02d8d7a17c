import { catalogue } from "../../nodes/catalogue.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Cache } from "../../runtime/cache/cache.ts";
import type { ResultRecord } from "../../runtime/cache/store.ts";
import { portionKey } from "../../runtime/engine/portions.ts";
import type { Hashes } from "../../runtime/hash.ts";
import { entry } from "../../runtime/node.ts";
import { indicesIn, spanOfPart } from "../../runtime/parts.ts";
import { viewOf } from "../views/index.ts";
import type { PlaneView } from "../views/types.ts";
import { graphIn, type Making, makingOf, type Reopened, reopened } from "./making.ts";
import { isDefault } from "./rebuild.ts";
import { matching, type Search } from "./search.ts";

/** A stored result, as a list shows it. */
export interface EarlierResult {
  key: string;
  node: string;
  type: string;
  /** The node's id, with the name of the output if that is not the node's first. */
  label: string;
  /** Of its graph, if that was stored. */
  title?: string;
  /** The names of the files and folders that it was made from. */
  scans: string[];
  /** Of its own node: the main numbers, and all other parameters that differ from their defaults. */
  params: Record<string, unknown>;
  /** Its shape, or for a divided result how many of its parts are stored. */
  summary: string;
  created: number;
}

type Records = Map<string, ResultRecord>;

const PICTURE_SIZE = 256;

function mainParams({ type, params }: ResultRecord): Record<string, unknown> {
  const declared = catalogue.get(type)?.params;
  const main = Object.entries(params).filter(([name, value]) => {
    const param = entry(declared, name);
    const isLong = param?.kind === "files" || (param?.kind === "text" && param.code);
    const isMain = param?.kind === "number" && !param.advanced && !param.when;
    return isMain || (!isLong && !isDefault(type, name, value));
  });
  return Object.fromEntries(main);
}

/** Finds the results in a cache by the scan, the graph and the parameters that made them. It computes nothing. */
export class EarlierResults {
  readonly #cache: Cache;
  readonly #hashes: Hashes;
  /** A key stands for all the steps behind it, so what has been worked out once stays true. */
  readonly #known = new Map<string, Making & { title?: string }>();

  constructor(cache: Cache, hashes: Hashes) {
    this.#cache = cache;
    this.#hashes = hashes;
  }

  /** The newest `limit` of the matches, and the number of matches and of all results. */
  async find(
    search: Search,
    limit = Infinity,
  ): Promise<{ results: EarlierResult[]; matches: number; total: number }> {
    const records = await this.#records();
    const all = [...records.values()]
      .filter((record) => !record.part && this.#stored(record, records).length > 0)
      .sort((a, b) => b.created - a.created)
      .map((record) => ({ ...record, ...this.#making(record, records) }));
    const found = matching(all, search);
    const results = found.slice(0, limit).map((record) => this.#listed(record, records));
    return { results, matches: found.length, total: all.length };
  }

  /** A result with the steps and the files that made it. The start of its key will do. */
  async describe(key: string): Promise<EarlierResult & Making & Pick<ResultRecord, "files">> {
    const { record, records } = await this.#lookUp(key);
    return { ...this.#listed(record, records), ...this.#making(record, records), files: record.files };
  }

  /** A small picture of a result, or of the middle one of its stored parts, if it has one. */
  async picture(key: string): Promise<PlaneView | undefined> {
    const { record, records } = await this.#lookUp(key);
    const stored = this.#stored(record, records);
    const values = stored.length > 0 ? await this.#cache.values(stored[stored.length >> 1].key) : undefined;
    const view = viewOf(Object.values(values ?? {})[0] as Value | undefined, { maxSize: PICTURE_SIZE });
    return view?.kind === "plane" ? view : undefined;
  }

  /** A graph that gives the result from the cache. */
  async reopen(key: string): Promise<Reopened> {
    const { record, records } = await this.#lookUp(key);
    return reopened(record, this.#making(record, records), this.#hashes);
  }

  async #records(): Promise<Records> {
    const records = new Map((await this.#cache.list()).map((record) => [record.key, record]));
    for (const key of this.#known.keys()) if (!records.has(key)) this.#known.delete(key);
    return records;
  }

  async #lookUp(key: string): Promise<{ record: ResultRecord; records: Records }> {
    const records = await this.#records();
    const found = [...records.values()].filter((record) => !record.part && record.key.startsWith(key));
    if (found.length === 0)
      throw new Error(`The cache has no result ${key}. It may have been freed. Search again.`);
    if (found.length > 1)
      throw new Error(`The keys of ${found.length} results start with ${key}. Give more of it.`);
    return { record: found[0], records };
  }

  #making(record: ResultRecord, records: Records): Making & { title?: string } {
    const making = this.#known.get(record.key) ?? {
      ...makingOf(record, records, this.#hashes),
      title: graphIn(record)?.title,
    };
    if (making.complete) this.#known.set(record.key, making);
    return making;
  }

  /** The records that hold a result's values: its own, or those of its parts. A light result has none. */
  #stored(record: ResultRecord, records: Records): ResultRecord[] {
    const partOf = (index: number) =>
      records.get(portionKey(this.#hashes, record.key, spanOfPart(index))) ?? [];
    const holders = record.division ? indicesIn([0, record.division.count]).flatMap(partOf) : [record];
    return holders.filter(({ chunks }) => chunks.length > 0);
  }

  #listed(record: ResultRecord, records: Records): EarlierResult {
    const { key, type, files, division, created } = record;
    const { steps, title } = this.#making(record, records);
    const stored = this.#stored(record, records);
    const [shape = ""] = Object.values((stored[0] ?? record).summaries);
    const summary = division
      ? `${stored.length} of ${division.count} ${division.axis}s, each ${shape}`
      : shape;
    const scans = [...new Set(files.map(({ name }) => name.split("/")[0]))];
    const { node } = steps[0];
    const [port] = Object.keys((stored[0] ?? record).summaries);
    const ports = Object.keys(catalogue.get(type)?.outputs ?? {});
    const label = ports.indexOf(port) > 0 ? `${node}.${port}` : node;
    return { key, node, label, type, title, scans, params: mainParams(record), summary, created };
  }
}
