// Tells the user where a scanner's records land on each other, and which images they leave empty.
import { framesOf } from "../data/frames.ts";
import { type KSpace, readoutCount, type Readouts } from "../data/kspace.ts";
import { counted, plural, type Report } from "../data/report.ts";

/** Readouts with the same key take the same path through k-space. */
function pathOf({ counters, starts, trajectory }: Readouts, readout: number): string {
  if (!trajectory) return `${counters.partition[readout]} ${counters.line[readout]}`;
  const { values, columns } = trajectory;
  const first = starts[readout];
  const last = starts[readout + 1] - 1;
  const points = [first, (first + last) >> 1, last].map((sample) =>
    values.subarray(sample * columns, (sample + 1) * columns).join(),
  );
  return `${counters.partition[readout]} ${points.join(" ")}`;
}

export function reportCoverage({ header, readouts }: KSpace, report: Report): void {
  const placed = header.sampling === "cartesian" || (header.sampling !== "unknown" && readouts.trajectory);
  if (!placed) return;
  const { list } = framesOf(readouts);
  let averaged = 0;
  let undeclared = 0;
  for (const frame of list) {
    const paths = frame.readouts.map((readout) => pathOf(readouts, readout));
    const visits = new Set(paths.map((path, i) => `${readouts.counters.average[frame.readouts[i]]} ${path}`));
    averaged += visits.size - new Set(paths).size;
    undeclared += paths.length - visits.size;
  }
  const ofAll = (count: number) => `${counted(count)} of the ${plural(readoutCount(readouts), "readout")}`;
  if (averaged > 0)
    report.note(`Averaged ${ofAll(averaged)} with earlier ones, as their average counter asks.`);
  if (undeclared > 0)
    report.warn(
      `The file puts ${ofAll(undeclared)} where another of the same image lies in k-space, ` +
        "and does not declare them as averages. They are averaged all the same. " +
        "If they are other echoes, slices or frames, the image is wrong: mend the file's counters, or split a user counter with Regroup.",
    );
  const empty = list.filter((frame) => frame.readouts.length === 0).length;
  if (empty > 0)
    report.warn(
      `The counters leave ${counted(empty)} of ${plural(list.length, "image")} without readouts, ` +
        "so those stay black. Set select to the part that was measured.",
    );
}
