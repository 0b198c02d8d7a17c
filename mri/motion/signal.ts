// A signal is a table: `ms` on the readouts' clock, `value`, and further columns that tell its channels apart.
import type { Readouts } from "../data/kspace.ts";
import { extent } from "../data/statistics.ts";
import type { Table } from "../data/table.ts";
import { groupsOf } from "../data/groups.ts";

/** One channel, in the order of time. */
export interface Trace {
  ms: number[];
  values: number[];
}

/** ISMRMRD's. */
export const WAVEFORM_IDS = { ecg: 0, pulse: 1, respiratory: 2, "external-1": 3, "external-2": 4 };

/** Rows with this in the column `curve` are triggers, and no channel. */
export const TRIGGER = "trigger";

export const median = (values: ArrayLike<number>): number =>
  Float64Array.from(values).sort()[values.length >> 1];

const column = ({ columns }: Table, name: string) => columns.find((other) => other.name === name)?.values;

/** `label` is the heading of the column that names the traces. */
export function signalOf(traces: [name: string | number, trace: Trace][], label = "channel"): Table {
  return {
    kind: "table",
    columns: [
      { name: "ms", values: traces.flatMap(([, { ms }]) => ms) },
      { name: "value", values: traces.flatMap(([, { values }]) => values) },
      { name: label, values: traces.flatMap(([name, { ms }]) => ms.map(() => name)) },
    ],
  };
}

/** Samples with the same time stamp become their mean. */
function traceOf(ms: number[], values: number[], rows: number[]): Trace {
  const groups = groupsOf(
    rows.toSorted((a, b) => ms[a] - ms[b]),
    (row) => ms[row],
  );
  return {
    ms: groups.map(([row]) => ms[row]),
    values: groups.map((group) => group.reduce((sum, row) => sum + values[row], 0) / group.length),
  };
}

/** Of a table with several waveforms, only the one that is named. */
export function tracesOf(signal: Table, waveform?: keyof typeof WAVEFORM_IDS): Trace[] {
  const [ms, values, ids] = ["ms", "value", "waveform"].map(
    (name) => column(signal, name) as number[] | undefined,
  );
  if (!ms?.length || !values)
    throw new Error(
      "There is no signal here: the scan has no waveforms. Take one from the data or from a CSV file.",
    );
  const curves = column(signal, "curve");
  const channels = column(signal, "channel");
  const rows = [...ms.keys()].filter(
    (row) => curves?.[row] !== TRIGGER && (!ids || !waveform || ids[row] === WAVEFORM_IDS[waveform]),
  );
  if (rows.length === 0) {
    const names = [...new Set(ids)].map((id) => Object.keys(WAVEFORM_IDS)[id] ?? `number ${id}`);
    throw new Error(`The scan has no ${waveform} waveform, only ${names.join(", ")}. Choose another.`);
  }
  return groupsOf(rows, (row) => channels?.[row] ?? 0).map((own) => traceOf(ms, values, own));
}

export function triggersOf(signal: Table): number[] {
  const curves = column(signal, "curve");
  return (column(signal, "ms") as number[]).filter((_, row) => curves?.[row] === TRIGGER);
}

/** The index of the last of the sorted `marks` at or before `value`, or -1. */
export function lastBefore(marks: readonly number[], value: number): number {
  let low = -1;
  let high = marks.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (marks[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Linear between the samples, and constant beyond them. */
export function valueAt({ ms, values }: Trace, time: number): number {
  const i = lastBefore(ms, time);
  if (i < 0 || i === ms.length - 1) return values[Math.max(i, 0)];
  return values[i] + ((values[i + 1] - values[i]) * (time - ms[i])) / (ms[i + 1] - ms[i]);
}

/** The scan's time stamps, or with a `tr` in ms, the times of readouts that follow each other so. */
export function readoutTimes({ timeMs }: Readouts, tr: number): Float64Array {
  const [first, last] = extent(timeMs);
  if (first < last) return timeMs;
  if (tr > 0) return timeMs.map((_, readout) => readout * tr);
  throw new Error(
    "This scan does not say when its readouts were acquired. Set tr to the time from one to the next.",
  );
}

/** One of a scan's waveforms: the `channel` with that number, or all if it is blank. */
export function waveformSignal(
  waveforms: Table | undefined,
  name: keyof typeof WAVEFORM_IDS,
  channel: string,
): Table {
  const traces = [...tracesOf(waveforms ?? signalOf([]), name).entries()];
  const chosen = traces.filter(([index]) => ["", String(index)].includes(channel.trim()));
  if (chosen.length > 0) return signalOf(chosen);
  throw new Error(
    `The ${name} waveform has no channel "${channel}". Set column to a number from 0 to ${traces.length - 1}.`,
  );
}
