import type { Geometry, Image } from "./image.ts";
import type { Matrix } from "./matrix.ts";
import type { ParaVisionOrigin } from "./paravision.ts";
import { plural } from "./report.ts";
import type { Table } from "./table.ts";

/** Readouts that differ in one of these belong to different images. Outermost first. */
export const FRAME_COUNTERS = ["set", "frame", "phase", "echo", "slice"] as const;
export const COUNTERS = ["line", "partition", "average", "segment", ...FRAME_COUNTERS] as const;
export type Counter = (typeof COUNTERS)[number];

/** ISMRMRD leaves these to the sequence, as Siemens does Ida to Ide. */
export const USER_COUNTERS = [
  "user0",
  "user1",
  "user2",
  "user3",
  "user4",
  "user5",
  "user6",
  "user7",
] as const;

/** How samples fall into readouts, and readouts into images. */
export interface Layout {
  /** The first sample of each readout, then the number of samples. */
  starts: Uint32Array;
  counters: Record<Counter, Int32Array>;
}

/** A trajectory as some file has it: `columns` numbers a sample, kx first. Few formats say in what units. */
export interface Coordinates {
  columns: number;
  values: Float32Array;
  units?: "cycles-per-fov" | "per-metre";
  fovMm?: Matrix;
  /** Of each sample, since its excitation. */
  timesMs?: Float32Array;
  /** What a sequence asked of the gradients, which no one has measured or corrected. */
  nominal?: boolean;
  /** 0 for the samples that belong to no image, such as those of a sequence's noise scans and navigators. */
  measured?: Uint8Array;
  /** The positions are those of one plane, and the partition counter gives kz. */
  stacked?: boolean;
  references?: ReferencePositions;
}

/** Where a sequence puts the calibration records that were set aside, in the units of the positions beside it. */
export interface ReferencePositions {
  /** (kx, ky, kz) for each sample. */
  points: Float32Array;
  /** For each record, the slice counter of the readouts that it belongs with. */
  slices: Int32Array;
}

/** The array that a scan was read from, in C order. */
export interface ArrayOrigin {
  axes: string[];
  shape: number[];
  /** A trajectory may overrule axes that were guessed. Unclear ones are mere stand-ins, of no use without it. */
  certainty: "known" | "guessed" | "unclear";
  /** Its own program lists the axes the other way round. */
  fastestFirst?: boolean;
  /** The first index that was read, along the axes of which a part was selected. */
  first?: Record<string, number>;
  /** Tells whether the samples are still those that were read. */
  fingerprint: number;
}

/** Complex samples (coil, sample), with where each readout starts among them and its counters, such as slice and echo. */
export interface Readouts extends Layout {
  coils: number;
  /** Complex, (coil, sample). */
  data: Float32Array;
  /** The sample of each readout at which it crosses the centre of k-space. */
  centreSample: Int32Array;
  /** 1 where a readout was acquired backwards. Cartesian ones are stored turned around. */
  reversed: Uint8Array;
  timeMs: Float64Array;
  dwellTimeUs: Float32Array;
  /** The position of each readout among the data records of its file, those set aside or not selected included. */
  record?: Uint32Array;
  /** What else the file says of each readout: its `USER_COUNTERS`, and its flags as `lowFlags` and `highFlags`. */
  marks?: Record<string, Int32Array>;
  trajectory?: Coordinates;
}

export interface Space {
  matrix: Matrix;
  fovMm?: Matrix;
}

/** What a file says of its scan: the kind of sampling, the matrices and fields of view in mm, and the sequence. */
export interface Header {
  format: string;
  /** "unknown" is a bare array: Cartesian, with zeros for gaps, unless a trajectory says otherwise. */
  sampling: "cartesian" | "non-cartesian" | "unknown";
  encoded: Space;
  recon: Space;
  /** The line and partition counters at the centre of k-space. */
  centre: [number, number];
  /** The image axes along which samples, lines and partitions run. */
  order: Matrix;
  /** The number of data records in the file, of any kind. */
  recordCount?: number;
  /** Slices in which samples and lines swap their axes. */
  transposedSlices?: number[];
  orientation?: Omit<Geometry, "spacing">;
  /** Sequence and system parameters. Never anything about the patient. */
  details: Record<string, string | number>;
  array?: ArrayOrigin;
  paravision?: ParaVisionOrigin;
}

export type Role = "noise" | "calibration" | "navigator" | "phaseCorrection";

/** A scan: its header, the readouts that make the image, and records such as noise that are kept aside. */
export interface KSpace {
  kind: "kspace";
  header: Header;
  readouts: Readouts;
  /** Records that are no part of the image. */
  aside: Partial<Record<Role, Readouts>>;
  /** ECG, breathing and the like, on the readouts' clock. */
  waveforms?: Table;
  /** Maps that came in the scan's file. `energy` is Σ|y|² of the samples as read: other samples may have other coils. */
  stored?: { coils?: { maps: Image; energy: number }; b1?: Image };
}

export const readoutCount = ({ starts }: Layout): number => starts.length - 1;
export const sampleCount = ({ starts }: Layout): number => starts[starts.length - 1];
export const readoutLength = ({ starts }: Layout, readout: number): number =>
  starts[readout + 1] - starts[readout];

/** The length of every readout, if they are all as long. */
export function commonLength(layout: Layout): number | undefined {
  const length = readoutLength(layout, 0);
  return layout.starts.every((start, readout) => start === readout * length) ? length : undefined;
}

export function describeLayout(layout: Layout): string {
  const count = readoutCount(layout);
  const length = commonLength(layout);
  return length
    ? `${plural(count, "readout")} of ${plural(length, "sample")}`
    : `${plural(count, "readout")}, ${plural(sampleCount(layout), "sample")} in all`;
}

/** The marks of the `chosen` readouts. */
export function marksOf({ marks }: Readouts, chosen: readonly number[]): Readouts["marks"] {
  const entries = Object.entries(marks ?? {}).map(([name, values]) => [
    name,
    Int32Array.from(chosen, (i) => values[i]),
  ]);
  return marks && Object.fromEntries(entries);
}

/** The values that a scan's file has for each readout under this name. */
export function marksNamed({ marks, starts }: Readouts, name: string): Int32Array | undefined {
  const values = marks && Object.hasOwn(marks, name) ? marks[name] : undefined;
  return values?.length === starts.length - 1 ? values : undefined;
}

export function countersFrom(column: (counter: Counter) => Int32Array): Layout["counters"] {
  return Object.fromEntries(COUNTERS.map((counter) => [counter, column(counter)])) as Layout["counters"];
}

/** Readouts of one length that count through `axes`, the last fastest. */
export function regularLayout(length: number, axes: readonly (readonly [Counter, number])[]): Layout {
  const count = axes.reduce((total, [, size]) => total * size, 1);
  const counters = countersFrom(() => new Int32Array(count));
  axes.reduce((block, [counter, size]) => {
    for (let i = 0; i < count; i++) counters[counter][i] = Math.floor(i / (block / size)) % size;
    return block / size;
  }, count);
  return { starts: Uint32Array.from({ length: count + 1 }, (_, i) => i * length), counters };
}

/** Readouts about which nothing is known but their samples. */
export function bareReadouts({ starts, counters }: Layout, data: Float32Array): Readouts {
  const count = starts.length - 1;
  return {
    starts,
    counters,
    data,
    coils: data.length / (2 * starts[count]),
    centreSample: Int32Array.from({ length: count }, (_, i) => (starts[i + 1] - starts[i]) >> 1),
    reversed: new Uint8Array(count),
    timeMs: new Float64Array(count),
    dwellTimeUs: new Float32Array(count),
  };
}

export function bareHeader(format: string, sampling: Header["sampling"], space: Space): Header {
  const centre: [number, number] = [space.matrix[1] >> 1, space.matrix[2] >> 1];
  return { format, sampling, encoded: space, recon: space, centre, order: [0, 1, 2], details: {} };
}
