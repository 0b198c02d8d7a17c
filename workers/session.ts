// The editor's worker, as the page calls it. The session keeps the page's graph computed, and each of its public
// fields does one further job.
import { partsAtOnce } from "../mri/recon/dispatch.ts";
import { catalogue } from "../nodes/catalogue.ts";
import { PART_RULES } from "../nodes/part-rules.ts";
import { summarise } from "../nodes/summary.ts";
import { Cache } from "../runtime/cache/cache.ts";
import type { Store } from "../runtime/cache/store.ts";
import { type Demand, Engine } from "../runtime/engine/engine.ts";
import type { Graph } from "../runtime/graph/document.ts";
import type { Hashes } from "../runtime/hash.ts";
import { logOutcome } from "../runtime/log.ts";
import type { InputFile } from "../runtime/node.ts";
import type { FileRef } from "../runtime/params.ts";
import { inputFile } from "./blob-file.ts";
import { openDocument } from "./documents.ts";
import { EarlierResults } from "./earlier/earlier-results.ts";
import { type CellHost, Cells, cellsInPage, type Holds } from "./session/cells.ts";
import { DroppedFiles } from "./session/dropped-files.ts";
import { Exports } from "./session/exports.ts";
import { Figures } from "./session/figures.ts";
import { openFromPage, type Page } from "./session/page.ts";
import { Results } from "./session/results.ts";
import { StatusReporter } from "./session/status-reporter.ts";
import { Storage } from "./session/storage.ts";
import { Studies } from "./study/studies.ts";

export type { Page };

/** Minimum time between two previews of a solver. */
const PREVIEW_MS = 100;

export interface UpdateOptions extends Demand {
  /** Pauses running work where it is. */
  paused: boolean;
  /** Tries again the nodes that have failed or lacked a file. */
  retry: boolean;
  holds: Holds;
}

/** What differs between a session in the browser and one on a workstation. */
export interface SessionHost {
  open(file: FileRef): Promise<InputFile>;
  cells: CellHost;
  /** Budgets of the cache that the page cannot change. */
  budgets?: { memoryBytes: number; storeBytes: number };
}

/** In the browser, files and sandboxes come from the page. */
export const hostInPage = (page: Page): SessionHost => ({
  open: (file) => openFromPage(page, file),
  cells: cellsInPage(page),
});

/** On a workstation the page can call every method of every field, so all other fields have names that start with #. */
export class Session {
  readonly cells: Cells;
  readonly figures: Figures;
  readonly results: Results;
  readonly files = new DroppedFiles();
  readonly exports: Exports;
  readonly storage: Storage;
  readonly earlier: EarlierResults;
  readonly studies: Studies;
  readonly #engine: Engine;
  readonly #cache: Cache;
  readonly #reporter: StatusReporter;
  #reportQueued = false;

  constructor(hashes: Hashes, store: Store, page: Pick<Page, "statuses" | "log">, host: SessionHost) {
    const { open, budgets } = host;
    const cache = new Cache({
      ...budgets,
      hashes,
      store,
      onFault: (text) => page.log({ time: Date.now(), level: "warning", text }),
    });
    this.cells = new Cells(host.cells);
    const engine = new Engine({
      catalogue: this.cells.join(catalogue),
      hashes,
      summarise,
      partRules: PART_RULES,
      partsAtOnce: partsAtOnce(),
      cache,
      open,
      previewMs: PREVIEW_MS,
      onChange: () => this.#queueReport(),
      onOutcome(step, task, reason) {
        for (const entry of logOutcome(step, task, reason)) page.log(entry);
      },
    });
    this.#cache = cache;
    this.#engine = engine;
    this.#reporter = new StatusReporter(page);
    this.figures = new Figures(engine);
    this.results = new Results(engine);
    this.exports = new Exports({ engine, cache, open });
    this.storage = new Storage(cache, Boolean(budgets));
    this.earlier = new EarlierResults(cache, hashes);
    this.studies = new Studies(engine, this.cells);
  }

  /** Drops the work on the last document, before the first update of the next. A bundle's results come with it. */
  async begin(bundle?: Blob): Promise<void> {
    const opened = bundle && (await openDocument(inputFile({ name: "The bundle", blob: bundle })));
    this.#engine.reset();
    this.#cache.lend(opened?.results ?? []);
  }

  /** Starts to compute the graph, and returns at once. The page is sent its statuses under this serial number. */
  update(serial: number, graph: Graph, { paused, retry, holds, ...demand }: UpdateOptions): void {
    this.#reporter.restart(serial);
    this.exports.setDocument(graph);
    this.cells.setHolds(holds);
    this.#engine.hold(paused);
    if (retry) this.#engine.forgetFailures();
    this.#engine.update(graph, demand);
  }

  /** A microtask gathers all the changes of one moment, and still runs before the next long computation starts. */
  #queueReport(): void {
    if (this.#reportQueued) return;
    this.#reportQueued = true;
    queueMicrotask(() => {
      this.#reportQueued = false;
      this.figures.notify();
      this.#reporter.sendChanges(this.#engine.statuses());
    });
  }
}
