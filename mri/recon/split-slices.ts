// A volume that is sampled in full along one axis is a set of 2D scans, after the Fourier transform along that axis.
import { SPATIAL_AXES } from "../data/array.ts";
import { dataFor } from "../data/data-for.ts";
import { newFloats } from "../data/floats.ts";
import { distinct, framesOf } from "../data/frames.ts";
import { groupsOf } from "../data/groups.ts";
import type { Geometry } from "../data/image.ts";
import { countersFrom, type KSpace, readoutLength, sampleCount } from "../data/kspace.ts";
import { type Matrix, modulo, perAxis } from "../data/matrix.ts";
import { plural, type Report } from "../data/report.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { fft } from "../fourier/fft.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import { type Acquisition, paired } from "../preparation/acquisition.ts";
import { readoutAxis } from "../sampling/lines.ts";
import { asScan } from "../simulation/as-scan.ts";

/** A readout of each slice. Each of its samples comes from a column of the volume's samples. */
interface PlaneReadout {
  /** A readout of the volume that has its counters. */
  like: number;
  columns: number[][];
}

const samplesIn = ({ starts }: Trajectory, readout: number) =>
  Array.from({ length: starts[readout + 1] - starts[readout] }, (_, i) => starts[readout] + i);

/** Where the readouts run along the axis, each is a column. Those of one row of the plane make a readout. */
function fromLines(trajectory: Trajectory, readouts: number[], [across, down]: number[]): PlaneReadout[] {
  const at = (readout: number, axis: number) => trajectory.points[3 * trajectory.starts[readout] + axis];
  return groupsOf(readouts, (readout) => at(readout, down)).map((row) => ({
    like: row[0],
    columns: row
      .toSorted((a, b) => at(a, across) - at(b, across))
      .map((readout) => samplesIn(trajectory, readout)),
  }));
}

/** Otherwise the readouts that take one path in the plane lie above each other. */
function fromStacks(trajectory: Trajectory, readouts: number[], plane: number[]): PlaneReadout[] {
  const { starts, points } = trajectory;
  const pathOf = (readout: number) =>
    [starts[readout], (starts[readout] + starts[readout + 1]) >> 1, starts[readout + 1] - 1]
      .flatMap((sample) => plane.map((axis) => Math.round(100 * points[3 * sample + axis])))
      .join() + readoutLength(trajectory, readout);
  return groupsOf(readouts, pathOf).map((stack) => ({
    like: stack[0],
    columns: samplesIn(trajectory, stack[0]).map((_, i) => stack.map((readout) => starts[readout] + i)),
  }));
}

function placedSlices(
  { geometry, matrix }: Trajectory,
  axes: number[],
  slices: number[],
): Geometry | undefined {
  if (!geometry) return undefined;
  const { spacing, directions, centres } = geometry;
  const along = axes[2];
  const centreOf = (centre: Matrix, normal: Matrix) => (slice: number) =>
    perAxis((i) => centre[i] + (slice - (matrix[along] >> 1)) * spacing[along] * normal[i]);
  return {
    spacing: perAxis((i) => spacing[axes[i]]),
    directions: directions && [directions[axes[0]], directions[axes[1]], directions[along]],
    centres: directions && centres && slices.map(centreOf(centres[0], directions[along])),
  };
}

/** The cells along the axis that each column has. Throws unless they are one run, and the same in all. */
function checkColumns(
  columns: number[][],
  cellOf: (sample: number) => number,
  size: number,
  name: string,
  report: Report,
): void {
  const cellsOf = (column: number[]) => distinct(Int32Array.from(column, cellOf));
  const cells = cellsOf(columns[0]);
  const whole = cells.length > size / 2 && cells[cells.length - 1] - cells[0] === cells.length - 1;
  if (!whole || columns.some((column) => String(cellsOf(column)) !== String(cells)))
    throw new Error(
      `The scan is not sampled in full along ${name}, or not alike in each plane, so it does not fall apart there. ` +
        "Set axis to one that is, such as the readout, or reconstruct the volume as a whole.",
    );
  if (cells.length < size)
    report.note(
      `${size - cells.length} of the ${size} cells along ${name} were not measured, and count as zero.`,
    );
}

/** The slices across an axis, whose other two axes become x and y. Samples that share a cell give their mean. */
export function splitIntoSlices(scan: KSpace, given: Trajectory, along: number, report: Report): Acquisition {
  const { kspace, trajectory } = paired(dataFor(given, scan), given);
  const { matrix, points, measured, crop = matrix } = trajectory;
  const name = SPATIAL_AXES[along];
  const size = matrix[along];
  if (matrix.includes(1) || distinct(trajectory.counters.slice).length > 1)
    throw new Error(
      "Only one volume can be split into slices, and this scan is flat or has several slabs. Select one slab of a 3D scan.",
    );
  if (!liesOnGrid(trajectory, along))
    throw new Error(
      `The samples do not lie on the grid along ${name}, so the scan does not fall apart there. Reconstruct it as a whole.`,
    );
  const plane = [0, 1, 2].filter((axis) => axis !== along);
  const gather = readoutAxis(trajectory) === along ? fromLines : fromStacks;
  const readouts = framesOf(trajectory)
    .list.flatMap((frame) => gather(trajectory, frame.readouts, plane))
    .map(({ like, columns }) => ({
      like,
      columns: columns
        .map((column) => column.filter((sample) => measured?.[sample] ?? true))
        .filter(({ length }) => length > 0),
    }))
    .filter(({ columns }) => columns.length > 0);
  const columns = readouts.flatMap((readout) => readout.columns);
  const cellOf = (sample: number) => modulo(Math.round(points[3 * sample + along]) + (size >> 1), size);
  checkColumns(columns, cellOf, size, name, report);

  const slices = Array.from({ length: crop[along] }, (_, i) => i + (size >> 1) - (crop[along] >> 1));
  const { coils, data: samples } = kspace.readouts;
  const data = newFloats(2 * coils * slices.length * columns.length);
  const counts = new Uint32Array(columns.length * size);
  columns.forEach((column, i) => column.forEach((sample) => counts[i * size + cellOf(sample)]++));
  for (let coil = 0; coil < coils; coil++) {
    const spectra = new Float32Array(2 * counts.length);
    columns.forEach((column, i) => {
      for (const sample of column) {
        const cell = i * size + cellOf(sample);
        const from = 2 * (coil * sampleCount(trajectory) + sample);
        spectra[2 * cell] += samples[from] / counts[cell];
        spectra[2 * cell + 1] += samples[from + 1] / counts[cell];
      }
    });
    const profiles = fft(spectra, [size], { inverse: true });
    slices.forEach((slice, s) => {
      for (let i = 0, to = 2 * (coil * slices.length + s) * columns.length; i < columns.length; i++) {
        data[to++] = profiles[2 * (i * size + slice)];
        data[to++] = profiles[2 * (i * size + slice) + 1];
      }
    });
  }

  const all = slices.flatMap(() => readouts);
  const starts = new Uint32Array(all.length + 1);
  all.forEach((readout, i) => (starts[i + 1] = starts[i] + readout.columns.length));
  const counters = countersFrom((counter) =>
    Int32Array.from(all, ({ like }, i) =>
      counter === "slice"
        ? Math.floor(i / readouts.length)
        : counter === "partition"
          ? 0
          : trajectory.counters[counter][like],
    ),
  );
  const firstOf = (i: number) => columns[i % columns.length][0];
  const { timesMs } = trajectory;
  const geometry = placedSlices(trajectory, [...plane, along], slices);
  const flat: Trajectory = {
    kind: "trajectory",
    starts,
    counters,
    geometry,
    matrix: [matrix[plane[0]], matrix[plane[1]], 1],
    crop: [crop[plane[0]], crop[plane[1]], 1],
    points: newFloats(3 * starts[all.length]).map((_, i) =>
      i % 3 < 2 ? points[3 * firstOf(Math.floor(i / 3)) + plane[i % 3]] : 0,
    ),
    timesMs:
      timesMs && gather === fromStacks
        ? new Float32Array(starts[all.length]).map((_, i) => timesMs[firstOf(i)])
        : undefined,
  };
  const made = asScan(flat, data, geometry?.spacing);
  made.readouts.timeMs = Float64Array.from(all, ({ like }) => kspace.readouts.timeMs[like]);
  if (kspace.aside.calibration)
    report.note("The calibration records are left out. Coil maps then come from the slices' own samples.");
  report.note(`${plural(slices.length, "slice")} along ${name}.`);
  const { format, details } = kspace.header;
  return {
    kspace: {
      ...made,
      header: { ...made.header, format, details, orientation: geometry },
      aside: { noise: kspace.aside.noise },
    },
    trajectory: flat,
  };
}
