// Keeps the readouts for which a condition on their flags, counters and times holds.
import { parseCondition } from "../data/condition.ts";
import {
  COUNTERS,
  marksNamed,
  readoutCount,
  readoutLength,
  type Readouts,
  USER_COUNTERS,
} from "../data/kspace.ts";
import { plural, type Report } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import { everyReadout } from "../sampling/readouts.ts";
import type { Acquisition } from "./acquisition.ts";
import { take } from "./take.ts";

const LOOPS = [
  "encode_step1",
  "encode_step2",
  "average",
  "slice",
  "contrast",
  "phase",
  "repetition",
  "set",
  "segment",
];
/** ISMRMRD's flags by their names in the standard, without ACQ_. Flags that set a record aside never reach a readout. */
const FLAGS = new Map<string, number>([
  ...LOOPS.flatMap((loop, i): [string, number][] => [
    [`first_in_${loop}`, 2 * i + 1],
    [`last_in_${loop}`, 2 * i + 2],
  ]),
  ["is_parallel_calibration", 20],
  ["is_parallel_calibration_and_imaging", 21],
  ["is_reverse", 22],
  ["last_in_measurement", 25],
  ...Array.from({ length: 64 }, (_, i): [string, number] => [`flag${i + 1}`, i + 1]),
]);

function columnsOf(readouts: Readouts): Map<string, (readout: number) => number> {
  const [start] = extent(readouts.timeMs);
  const columns = new Map<string, (readout: number) => number>([
    ...COUNTERS.map((name) => [name, (i: number) => readouts.counters[name][i]] as const),
    ["number", (i) => i],
    ["time", (i) => readouts.timeMs[i] - start],
    ["samples", (i) => readoutLength(readouts, i)],
    ["reversed", (i) => readouts.reversed[i]],
  ]);
  for (const name of USER_COUNTERS) {
    const values = marksNamed(readouts, name);
    if (values) columns.set(name, (i) => values[i]);
  }
  const halves = [marksNamed(readouts, "lowFlags"), marksNamed(readouts, "highFlags")];
  for (const [name, flag] of FLAGS) {
    const half = halves[(flag - 1) >> 5];
    if (half) columns.set(name, (i) => (half[i] >>> ((flag - 1) % 32)) & 1);
  }
  return columns;
}

export function keepReadouts(given: Acquisition, condition: string, report: Report): Acquisition {
  const { readouts } = given.kspace;
  const columns = columnsOf(readouts);
  const holds = parseCondition(condition, [...columns.keys()]);
  const kept = everyReadout(readouts).filter((i) => holds((name) => columns.get(name)?.(i)));
  if (kept.length === 0)
    throw new Error(
      "The condition holds for no readout. Counters start at 0, and time is in ms from the first readout.",
    );
  report.note(`Kept ${kept.length} of ${plural(readoutCount(readouts), "readout")}.`);
  return kept.length === readoutCount(readouts) ? given : take(given, kept);
}
