import { distinct } from "../mri/data/frames.ts";
import {
  COUNTERS,
  describeLayout,
  type Header,
  type KSpace,
  readoutCount,
  readoutLength,
  type Space,
} from "../mri/data/kspace.ts";
import { describeMatrix } from "../mri/data/matrix.ts";
import { plural, rounded } from "../mri/data/report.ts";
import { type Table, tableOf } from "../mri/data/table.ts";

const describeSpace = ({ matrix, fovMm }: Space) =>
  describeMatrix(matrix) + (fovMm ? ` over ${fovMm.map(rounded).join(" × ")} mm` : "");

export const headerLine = ({
  format,
  sampling,
  recon,
  slices,
  details,
}: Header & { slices: number }): string =>
  [
    format,
    sampling,
    describeSpace(recon),
    plural(slices, "slice"),
    ...Object.entries(details).map((pair) => pair.join(" ")),
  ].join(", ");

/** Names and values, for people. */
export function headerFacts({ header, readouts, aside, waveforms }: KSpace): [string, string][] {
  const counters = COUNTERS.map((name) => [name, distinct(readouts.counters[name])] as const).filter(
    ([, values]) => values.length > 1,
  );
  return [
    ["Format", header.format],
    ["Coils", String(readouts.coils)],
    ["Readouts", describeLayout(readouts)],
    ["Encoded", describeSpace(header.encoded)],
    ["Image", describeSpace(header.recon)],
    [
      "Trajectory",
      readouts.trajectory
        ? `stored, ${readouts.trajectory.columns} columns`
        : header.sampling === "cartesian"
          ? "Cartesian"
          : "not stored",
    ],
    ...counters.map(([name, values]): [string, string] => [
      `Counter ${name}`,
      `${values.length} values, ${values[0]} to ${values.at(-1)}`,
    ]),
    ...Object.entries(aside).flatMap(([role, part]): [string, string][] =>
      part ? [[`Aside: ${role}`, describeLayout(part)]] : [],
    ),
    ...(waveforms
      ? [["Waveforms", plural(waveforms.columns[0].values.length, "sample")] as [string, string]]
      : []),
    ...Object.entries(header.details).map(([name, value]): [string, string] => [name, String(value)]),
  ];
}

/** A page of readouts, with the counters that vary. */
export function readoutTable(
  { readouts }: KSpace,
  first: number,
  count: number,
): { table: Table; total: number } {
  const total = readoutCount(readouts);
  const varying = COUNTERS.filter((name) =>
    readouts.counters[name].some((value, _, all) => value !== all[0]),
  );
  const rows = Array.from({ length: Math.max(0, Math.min(count, total - first)) }, (_, row) => ({
    readout: first + row,
    ...Object.fromEntries(varying.map((name) => [name, readouts.counters[name][first + row]])),
    samples: readoutLength(readouts, first + row),
    centre: readouts.centreSample[first + row],
    ms: readouts.timeMs[first + row] - readouts.timeMs[0],
  }));
  return { table: tableOf(rows), total };
}
