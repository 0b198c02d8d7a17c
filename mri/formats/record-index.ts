// Lists a file's records without reading their samples, so that each slice can then be read by itself.
import type { KSpace } from "../data/kspace.ts";
import type { Report } from "../data/report.ts";
import { isSelected, parseSelection, type Selection } from "../data/selection.ts";
import { sliceNormal, type SliceSense } from "./assemble.ts";
import { Collector, type Offered, type RecordSink } from "./records.ts";
import { sliceOrder } from "./slice-order.ts";
import type { Source } from "./source.ts";

/** Makes a scan of the records that a collector holds. */
export type Finish = (collector: Collector, report: Report) => KSpace;

/** Offers a file's records to a sink. */
export type Lister = (sink: RecordSink) => Promise<Finish>;

/** A scan whose slices can be read apart. */
export interface SlicedScan {
  /** 1 if the slices differ in what was measured, and must be read together. */
  slices: number;
  /** Reads the slices from the first up to the second of these numbers, or all of them. */
  read(report: Report, span?: readonly [number, number]): Promise<KSpace>;
}

const sliceOf = ({ counters }: Offered) => counters.slice ?? 0;

class RecordIndex implements RecordSink {
  readonly all: Offered[] = [];
  readonly leftOut: string[] = [];
  hasNoise = false;

  constructor(readonly pause: RecordSink["pause"]) {}

  offer(roles: Offered["roles"], counters: Offered["counters"], read: Offered["read"], more = {}): void {
    this.all.push({ roles, counters, read, ...more });
    this.hasNoise ||= roles[0] === "noise";
  }

  leaveOut(kind: string): void {
    this.leftOut.push(kind);
  }
}

/** The numbers of the slices in the order in which a whole scan has them, if each has the same images and lines. */
function alikeSlices(imaging: Offered[], sense: SliceSense, report: Report): number[] {
  const bySlice = new Map<number, Offered[]>();
  for (const record of imaging) {
    const records = bySlice.get(sliceOf(record)) ?? [];
    bySlice.set(sliceOf(record), records);
    records.push(record);
  }
  const contents = [...bySlice.values()].map((records) => {
    const images = records.map(({ counters: { set, frame, phase, echo } }) =>
      [set, frame, phase, echo].join(),
    );
    const reach = (name: "line" | "partition") =>
      records.reduce((most, { counters }) => Math.max(most, counters[name] ?? 0), 0);
    return [records.length, reach("partition"), ...[...new Set(images)].sort()].join(" ");
  });
  if (new Set(contents).size > 1) return [];
  const places = [...bySlice].map(([slice, records]) => ({
    slice,
    ...records[records.length - 1].place?.(),
  }));
  const normal = places.length > 0 ? sliceNormal(places, sense) : undefined;
  return (normal && sliceOrder(places, normal, report)) ?? [...bySlice.keys()].sort((a, b) => a - b);
}

export async function indexRecords(
  source: Source,
  list: Lister,
  sense: SliceSense,
  select: string | undefined,
  report: Report,
): Promise<SlicedScan> {
  const pacer = new Collector(source, undefined, report);
  const index = new RecordIndex((done, total) => pacer.pause(done, total));
  const finish = await list(index);
  const selection: Selection = parseSelection(select);
  const imaging = index.all.filter(
    ({ roles, counters }) => roles[0] === "image" && isSelected(selection, counters),
  );
  // Free counters may move a record to another set, so which sets are selected is known only after reading.
  const order = selection.set ? [] : alikeSlices(imaging, sense, report);
  const positions = new Map<number | "noise", number[]>();
  index.all.forEach((record, position) => {
    const owner = record.roles[0] === "noise" ? "noise" : sliceOf(record);
    const list = positions.get(owner) ?? [];
    positions.set(owner, list);
    list.push(position);
  });
  const numbers = order.toSorted((a, b) => a - b);
  const renumbered = new Map(order.map((slice, rank) => [slice, numbers[rank]]));

  async function read(reading: Report, span?: readonly [number, number]): Promise<KSpace> {
    const collector = new Collector(source, select, reading);
    const owners = span && ["noise" as const, ...order.slice(...span)];
    const chosen = owners?.flatMap((owner) => positions.get(owner) ?? []).sort((a, b) => a - b);
    const records = chosen?.map((position) => index.all[position]) ?? index.all;
    for (const kind of index.leftOut) collector.leaveOut(kind);
    for (const [done, record] of records.entries()) {
      const slice = span ? renumbered.get(sliceOf(record)) : undefined;
      const counters = { ...record.counters, slice: slice ?? sliceOf(record) };
      collector.offer(record.roles, counters, record.read, record);
      if (done % 64 === 63) await collector.pause(done, records.length);
    }
    return finish(collector, reading);
  }
  return { slices: Math.max(1, order.length), read };
}
