// Siemens sequences may use five counters, Ida to Ide, as they please. Some count images with them, and others keep
// notes in them. They count images if records would otherwise land on each other.
import { COUNTERS } from "../data/kspace.ts";
import { plural, type Report } from "../data/report.ts";
import type { Readout } from "./records.ts";

export interface Counted {
  counters: Readout["counters"];
  free: readonly number[];
}

const NAMES = ["Ida", "Idb", "Idc", "Idd", "Ide"];

function placeCount(records: readonly Counted[], kept: readonly number[]): number {
  const places = records.map(({ counters, free }) =>
    [...COUNTERS.map((name) => counters[name]), ...kept.map((which) => free[which])].join(),
  );
  return new Set(places).size;
}

/** Renumbers the `set` counter, in place, so that it also tells apart what the free counters do. */
export function foldFreeCounters(records: readonly Counted[], report: Report): void {
  let needed = [...NAMES.keys()].filter((which) =>
    records.some(({ free }) => free[which] !== records[0].free[which]),
  );
  if (needed.length === 0) return;
  const places = placeCount(records, needed);
  // A counter with many values is the more likely to be a running number, so it is the first to be tried without.
  const valueCount = (which: number) => new Set(records.map(({ free }) => free[which])).size;
  for (const which of needed.toSorted((a, b) => valueCount(b) - valueCount(a))) {
    const others = needed.filter((other) => other !== which);
    if (placeCount(records, others) === places) needed = others;
  }
  if (needed.length === 0) return;
  const keyOf = ({ free }: Counted) =>
    needed
      .toReversed()
      .map((which) => String(free[which]).padStart(5, "0"))
      .join();
  const ranks = new Map([...new Set(records.map(keyOf))].sort().map((key, rank) => [key, rank]));
  const sets = 1 + records.reduce((most, { counters }) => Math.max(most, counters.set ?? 0), 0);
  for (const record of records)
    record.counters.set = (record.counters.set ?? 0) + sets * (ranks.get(keyOf(record)) ?? 0);
  report.note(
    `The records take ${plural(ranks.size, "value")} of ` +
      `${needed.map((which) => NAMES[which]).join(" and ")}, which become separate images along set.`,
  );
}
