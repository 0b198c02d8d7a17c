// What the page asks of a worker for a study. It starts a session for this alone, so that the editor's own goes on
// meanwhile, and a scan that ends its worker takes nothing else with it.
import { catalogue } from "../../nodes/catalogue.ts";
import { chooseFor } from "../../nodes/auto/choose.ts";
import { withChoice } from "../../nodes/auto/complete.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import { problemOf } from "../../runtime/engine/status.ts";
import type { Graph, Ref } from "../../runtime/graph/document.ts";
import { type InputFile, messageOf } from "../../runtime/node.ts";
import { inputFile, type NamedBlob } from "../blob-file.ts";
import type { Cells, Holds } from "../session/cells.ts";
import { viewOf } from "../views/index.ts";
import type { PlaneView } from "../views/types.ts";
import { type Cells as Row, studyCsv } from "./csv.ts";
import { archivedFiles, findScans, type Found, type FoundScan } from "./find-scans.ts";
import { acqpAmong, experimentHeader, glimpse, headerOf } from "./headers.ts";
import { metricOutputs, type Metrics, pictureOutputs } from "./outputs.ts";
import type { ScanHeader } from "./query.ts";
import { failuresOf, readMetrics, warningsOf } from "./results.ts";
import { PICTURE_SIZE, quickThumbnail, scannerThumbnail } from "./thumbnail.ts";

export interface Described {
  header?: ScanHeader;
  thumbnail?: PlaneView;
  /** Why the scan cannot be read. */
  problem?: string;
}

export interface Computed {
  metrics: Metrics;
  warnings: string[];
  picture?: PlaneView;
}

const opened = async ({ archived, experiment = "" }: FoundScan, blobs: NamedBlob[]): Promise<InputFile[]> =>
  archived ? archivedFiles(inputFile(blobs[0]), experiment) : blobs.map(inputFile);

export class Studies {
  readonly #engine: Engine;
  readonly #cells: Cells;

  constructor(engine: Engine, cells: Cells) {
    this.#engine = engine;
    this.#cells = cells;
  }

  find(blobs: NamedBlob[]): Promise<Found> {
    return findScans(blobs.map(inputFile));
  }

  /** `blobs` are the scan's `files`. A scan whose samples cannot be placed still has its header. */
  async describe(scan: FoundScan, blobs: NamedBlob[]): Promise<Described> {
    const described: Described = {};
    try {
      const files = await opened(scan, blobs);
      const acqp = acqpAmong(files);
      described.header = acqp && experimentHeader(files, acqp);
      described.thumbnail = acqp && scannerThumbnail(files, acqp);
      if (described.thumbnail) return described;
      const read = await glimpse(files);
      described.header ??= headerOf(read);
      described.thumbnail = await quickThumbnail(read.scan).catch(() => undefined);
    } catch (error) {
      described.problem = messageOf(error);
    }
    return described;
  }

  /** The files of an experiment in an archive. */
  async unpack(scan: FoundScan, blobs: NamedBlob[]): Promise<NamedBlob[]> {
    const files = await opened(scan, blobs);
    return files.map(({ name, size, read }) => ({ name, blob: new Blob([read(0, size) as BlobPart]) }));
  }

  /** Computes a graph that has been given one scan, and throws if it cannot. With `auto`, its steps are chosen first. */
  async compute(given: Graph, holds: Holds, auto: boolean): Promise<Computed> {
    const engine = this.#engine;
    this.#cells.setHolds(holds);
    engine.reset();
    let graph = given;
    if (auto) {
      await this.#require(graph, ["traj.trajectory"]);
      graph = withChoice(graph, await chooseFor(engine));
    }
    const images = pictureOutputs(graph, catalogue);
    const numbers = metricOutputs(graph, catalogue);
    const main = images.length > 0 ? images.slice(0, 1) : numbers;
    await this.#require(graph, main);
    await engine.update(graph, { outputs: [...main, ...numbers] });
    const { metrics, warnings } = await readMetrics(engine, numbers);
    const picture = await this.#firstPlane(images);
    await engine.flush();
    return { metrics, warnings: [...warnings, ...warningsOf(engine)], picture };
  }

  csv(rows: Row[], columns: string[]): string {
    return studyCsv(rows, columns);
  }

  /** An image may turn out to be one number or one line, which makes no picture. */
  async #firstPlane(images: Ref[]): Promise<PlaneView | undefined> {
    for (const ref of images) {
      const value = await this.#engine.valueOnShow(ref).catch(() => undefined);
      const view = viewOf(value as Value | undefined, { maxSize: PICTURE_SIZE });
      if (view?.kind === "plane") return view;
    }
    return undefined;
  }

  async #require(graph: Graph, outputs: Ref[]): Promise<void> {
    await this.#engine.update(graph, { outputs });
    const waits = [...this.#engine.statuses()].flatMap(([id, status]) =>
      status.state === "waiting" && problemOf(status) ? `${id}: ${problemOf(status)}` : [],
    );
    const faults = [...failuresOf(this.#engine), ...waits];
    if (faults.length > 0) throw new Error(faults.join(" "));
  }
}
