// Readers of scanner files offer each record to a Collector, which makes the one k-space form of them.
import type { Counter, Header, KSpace, Role } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import { formatSize, type Report } from "../data/report.ts";
import { isSelected, parseSelection, type Selection } from "../data/selection.ts";
import { assemble, type SliceSense } from "./assemble.ts";
import { type Counted, foldFreeCounters } from "./free-counters.ts";
import { selectsNoise } from "./options.ts";
import type { Source } from "./source.ts";

export interface Readout {
  /** An embedded calibration line has two roles. */
  roles: ("image" | Role)[];
  coils: number;
  samples: number;
  /** Complex, (coil, sample). */
  data: Float32Array;
  /** Some numbers for each sample. */
  trajectory?: Float32Array;
  counters: Partial<Record<Counter, number>>;
  centreSample: number;
  reversed?: boolean;
  /** Its position among the data records of its file. */
  record?: number;
  /** Its user counters and flags, by their names in `Readouts`. */
  marks?: Record<string, number>;
  timeMs?: number;
  dwellTimeUs?: number;
  centreMm?: Matrix;
  directions?: [Matrix, Matrix, Matrix];
  /** How many samples at the start and at the end, in order of time, are not to be used. */
  cutOff?: [number, number];
  /** The line and the partition that this record's own counters have at the centre of k-space, or 0. */
  kspaceCentre?: [number, number];
  /** How far the image's centre is from the magnet's, along the image's x. */
  offCentreMm?: number;
  /** It was not sampled on the gradient's ramps, even if the rest of the scan was. */
  evenlySampled?: boolean;
  /** It carries Siemens's flag for raw-data correction. */
  otherGain?: boolean;
}

/** A record's roles, or else the name of its kind if kwire has no use for it. */
export type Purpose = Readout["roles"] | string;

/** A record as it is offered, before its samples have been read. */
export interface Offered extends Pick<Readout, "roles" | "counters"> {
  read(): Readout;
  /** Siemens's counters Ida to Ide. */
  free?: number[];
  place?(): Pick<Readout, "centreMm" | "directions">;
}

/** What a reader offers its records to. */
export interface RecordSink {
  readonly hasNoise: boolean;
  offer(
    roles: Offered["roles"],
    counters: Offered["counters"],
    read: Offered["read"],
    more?: Pick<Offered, "free" | "place">,
  ): void;
  /** Counts a record that is not read. `kind` completes "Left out 3 … records". */
  leaveOut(kind: string): void;
  pause(done: number, total: number): Promise<void>;
}

/** The samples are held twice while they are put together. */
const MAX_BYTES = 1.5 * 2 ** 30;
const PAUSE_MS = 100;
const UNSELECTED = "unselected";

export class Collector implements RecordSink {
  readonly records: Readout[] = [];
  /** The partitions of all imaging records, selected or not. */
  readonly partitions = new Set<number>();
  private readonly selection: Selection;
  private readonly leftOut = new Map<string, number>();
  /** The imaging records that have free counters, selected or not. */
  private readonly counted: Counted[] = [];
  private bytes = 0;
  private lastPause = performance.now();

  constructor(
    private readonly source: Pick<Source, "name">,
    private readonly select: string | undefined,
    private readonly report: Report,
  ) {
    this.selection = selectsNoise(select) ? {} : parseSelection(select);
  }

  get hasNoise(): boolean {
    return this.records.some(({ roles }) => roles[0] === "noise");
  }

  leaveOut(kind: string): void {
    this.leftOut.set(kind, (this.leftOut.get(kind) ?? 0) + 1);
  }

  /** Noise belongs to every selection, and calibration to its slice. */
  private selectionFor([role]: Readout["roles"]): Selection {
    const { slice } = this.selection;
    if (role === "noise") return {};
    if (role === "calibration") return slice ? { slice } : {};
    return this.selection;
  }

  /** A record that is not selected is never read. */
  offer(
    roles: Readout["roles"],
    counters: Readout["counters"],
    read: () => Readout,
    { free }: Pick<Offered, "free"> = {},
  ): void {
    if (roles[0] === "image") this.partitions.add(counters.partition ?? 0);
    if (roles[0] === "image" && free) this.counted.push({ counters, free });
    const selection = this.selectionFor(roles);
    // The free counters may yet move a record to a selected set.
    const hoped = free?.some(Boolean) && selection.set ? { ...counters, set: selection.set[0] } : counters;
    if (!isSelected(selection, hoped)) return this.leaveOut(UNSELECTED);
    const readout = read();
    this.records.push({ ...readout, counters });
    this.bytes += readout.data.byteLength;
    if (this.bytes > MAX_BYTES) {
      throw new Error(
        `${this.source.name} has more than the ${formatSize(MAX_BYTES)} of samples that can be held at once. ` +
          "Set select to a part of it, such as slice=0, or use only nodes that work slice by slice.",
      );
    }
  }

  async pause(done: number, total: number): Promise<void> {
    if (performance.now() - this.lastPause < PAUSE_MS) return;
    await this.report.progress?.(done, total);
    this.lastPause = performance.now();
  }

  assemble(header: Header, sliceSense: SliceSense = "along"): KSpace {
    const { name } = this.source;
    if (selectsNoise(this.select)) {
      const noise = this.records.filter(({ roles }) => roles[0] === "noise");
      if (noise.length === 0) throw new Error(`${name} has no noise records. Clear select to read its scan.`);
      const records = noise.map((record): Readout => ({ ...record, roles: ["image"] }));
      return assemble({ name, records, leftOut: new Map(), sliceSense }, header, this.report);
    }
    foldFreeCounters(this.counted, this.report);
    const records: Readout[] = [];
    for (const record of this.records) {
      if (record.roles[0] !== "image" || isSelected(this.selection, record.counters)) records.push(record);
      else this.leaveOut(UNSELECTED);
    }
    if (this.leftOut.has(UNSELECTED) && !records.some(({ roles }) => roles[0] === "image"))
      throw new Error(
        `No readout of ${name} has ${this.select}. Counters start at 0; kwire info lists their ranges.`,
      );
    return assemble({ name, records, leftOut: this.leftOut, sliceSense }, header, this.report);
  }
}
