import type { Coordinates, Header, Layout } from "../data/kspace.ts";
import { describeMatrix, type Matrix, perAxis } from "../data/matrix.ts";
import { type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { columnRanges } from "../kernels/ranges.ts";
import { type Spacing, spacingOf } from "./spacing.ts";
import { coverage, cyclesPerUnit, guessUnits, type Units } from "./units.ts";

export interface CoordinateOptions {
  units: Units | "auto";
  /** These two overrule the header. */
  matrix?: Matrix;
  fovMm?: Matrix;
  header?: Header;
  /** The matrix is only an array's shape: if the trajectory is flat, the array's third axis is not z. */
  planeWillDo?: boolean;
}

function spatialRanges({ columns, values }: Coordinates): { low: number; reach: number }[] {
  const ranges = columnRanges(values, columns);
  if (!ranges.flat().every(Number.isFinite)) {
    const bad = values.findIndex((value) => !Number.isFinite(value));
    throw new Error(
      `The trajectory holds ${values[bad]} at sample ${Math.floor(bad / columns)}. ` +
        "Every coordinate must be a finite number: write the file again.",
    );
  }
  return [0, 1, 2]
    .map((column) => ranges[column] ?? [0, 0])
    .map(([low, high]) => ({ low, reach: Math.max(-low, high) }));
}

/** A Cartesian position that float32 rounding moved off the grid goes back onto it. */
function convertColumn(
  { columns, values }: Coordinates,
  axis: number,
  factor: number,
  points: Float32Array,
): void {
  for (let to = axis, from = axis; from < values.length; to += 3, from += columns) {
    const k = values[from] * factor;
    const cell = Math.floor(k + 0.5);
    points[to] = Math.abs(k - cell) <= 1.2e-7 * Math.abs(k) ? cell : k;
  }
}

/** Which columns are coordinates, and whether the next one holds density weights. */
function readColumns(coordinates: Coordinates, flat: boolean | undefined, report: Report) {
  const [x, y, z] = spatialRanges(coordinates);
  const noise = z.reach <= 1e-4 * Math.max(x.reach, y.reach);
  const weights = !noise && z.low === 0 && flat !== false && !coordinates.units;
  if (!noise && !weights && flat) {
    throw new Error(
      `The trajectory's kz reaches ${rounded(z.reach)}, but the matrix has one plane. Set matrix to three sizes, x first.`,
    );
  }
  if (weights)
    report.note(
      "The third column is never negative, so it is taken for density weights. If it is kz, set matrix to three sizes.",
    );
  const reach: Matrix = [x.reach, y.reach, noise || weights ? 0 : z.reach];
  if (Math.max(...reach) === 0)
    throw new Error("The trajectory is zero throughout. Give the file that holds the k-space positions.");
  return {
    reach,
    blank: [x, y, z].map((range) => range.reach === 0),
    weightColumn: weights ? 2 : coordinates.columns > 3 ? 3 : undefined,
  };
}

/** The smallest even matrix that holds the samples. Spokes and spirals get the same size on all their axes. */
function matrixAround(reach: Matrix): Matrix {
  const furthest = Math.max(...reach);
  return perAxis((axis) =>
    reach[axis] === 0 ? 1 : 2 * Math.ceil((reach[axis] > 0.9 * furthest ? furthest : reach[axis]) - 0.05),
  );
}

/** The even matrix whose field of view the samples' spacing encodes. `period` is k-space's width. */
function matrixFromSpacing({ steps, of }: Spacing, reach: Matrix, period: number, report: Report): Matrix {
  const matrix = perAxis((axis) => {
    // Samples from -0.5 to 0.5 inclusive give an odd size, which rounding must not take down.
    const size = period / steps[axis] + 0.1;
    if (reach[axis] === 0) return 1;
    return axis === 2 && steps[2] !== steps[0] ? Math.round(size) : Math.max(2, 2 * Math.round(size / 2));
  });
  const doubt = of.includes("along") ? "the readouts are oversampled" : "the scan is undersampled";
  report.note(`Matrix: ${describeMatrix(matrix)}, from the spacing of ${of}. Set matrix if ${doubt}.`);
  return matrix;
}

/** The field of view that the samples' spacing encodes, for positions in cycles per metre or per millimetre. */
function fovFromSpacing({ steps, of }: Spacing, reach: Matrix, unitMm: number, report: Report): Matrix {
  const fovMm = perAxis((axis) => (reach[axis] > 0 ? Number((unitMm / steps[axis]).toPrecision(4)) : 1));
  const sizes = fovMm.filter((_, axis) => reach[axis] > 0);
  report.note(`Field of view: ${sizes.join(" × ")} mm, from the spacing of ${of}. Set fov if it is another.`);
  return fovMm;
}

/** A scanner's header describes the operator's protocol, which a sequence from a file need not follow. */
function trustedHeader({ header, matrix }: CoordinateOptions, coordinates: Coordinates, report: Report) {
  if (!header || header.sampling === "unknown") return undefined;
  const fovMm = coordinates.nominal ? coordinates.fovMm : undefined;
  if (!fovMm || matrix) return header;
  const cycles = spatialRanges(coordinates).map(({ reach }, axis) => (reach * fovMm[axis]) / 1000);
  if (cycles.every((reach, axis) => reach <= 0.55 * header.recon.matrix[axis] + 1)) return header;
  report.note(
    `The header's matrix, ${describeMatrix(header.recon.matrix)}, does not hold the sequence's k-space, so the sequence's own is used.`,
  );
  return undefined;
}

export function trajectoryFromCoordinates(
  coordinates: Coordinates,
  layout: Layout,
  options: CoordinateOptions,
  report: Report,
): Trajectory {
  const header = trustedHeader(options, coordinates, report);
  let wanted = options.matrix ?? header?.recon.matrix;
  const { reach, blank, weightColumn } = readColumns(coordinates, wanted && wanted[2] === 1, report);
  // A stack of flat trajectories has its kz in the partition counter.
  const { partition } = layout.counters;
  const stacked =
    (header || coordinates.stacked) && reach[2] === 0 && partition.some((value) => value !== partition[0]);
  if (coordinates.stacked && !stacked)
    throw new Error(
      "The data have partitions, and the trajectory has one kz for all of them. " +
        "Set axes on Load raw, and call that axis slice, frame or average.",
    );
  const partitions = coordinates.stacked ? extent(partition)[1] + 1 : 1;
  if (wanted?.[2] === 1) wanted = [wanted[0], wanted[1], partitions];
  if (wanted && wanted[2] > 1 && reach[2] === 0 && !stacked) {
    if (!options.planeWillDo) {
      throw new Error(
        `The matrix is ${describeMatrix(wanted)}, but the trajectory has no kz. Give it a third column, or set matrix to two sizes.`,
      );
    }
    wanted = [wanted[0], wanted[1], 1];
  }

  // Stored coordinates refer to the encoded space, whose field of view may be larger than the image's.
  let stated = options.units === "auto" ? coordinates.units : options.units;
  let known =
    options.fovMm ?? (header?.recon.fovMm ? undefined : (coordinates.fovMm ?? options.header?.recon.fovMm));
  if (!stated && !wanted && Math.max(...reach) > 1.02 * Math.PI) {
    // No readout skips cells, so steps that are much longer than 1 are not in cycles per field of view.
    const { steps, of } = spacingOf(coordinates, layout, reach);
    if (of.includes("along") && steps[0] > 1.5) {
      stated = "per-metre";
      report.note(
        `Units: per-metre, as the samples lie ${rounded(steps[0])} apart. Set units if they are others.`,
      );
    }
  }
  if (!known && !wanted && stated?.startsWith("per-"))
    known = fovFromSpacing(
      spacingOf(coordinates, layout, reach),
      reach,
      stated === "per-mm" ? 1 : 1000,
      report,
    );
  const encodedFov = known ?? header?.encoded.fovMm;
  const fovMm = known ?? header?.recon.fovMm;
  let zoom = perAxis((axis) => (encodedFov && fovMm ? fovMm[axis] / encodedFov[axis] : 1));
  let reference = {
    matrix: options.matrix ? perAxis((axis) => options.matrix![axis] / zoom[axis]) : header?.encoded.matrix,
    fovMm: encodedFov,
  };
  if (
    wanted &&
    Math.min(...zoom) < 0.9 &&
    Math.abs(coverage(reach, [1, 1, 1], wanted) - 1) < 0.05 &&
    ["auto", "cycles-per-fov"].includes(options.units)
  ) {
    [zoom, reference] = [[1, 1, 1], { matrix: wanted, fovMm }];
  }
  const units = stated ?? guessUnits(reach, reference);
  if (!reference.matrix && (units === "cycles-per-pixel" || units === "radians")) {
    const period = units === "radians" ? 2 * Math.PI : 1;
    const plane = matrixFromSpacing(spacingOf(coordinates, layout, reach), reach, period, report);
    wanted = stacked ? [plane[0], plane[1], partitions] : plane;
    reference = { ...reference, matrix: wanted };
  }
  const unit = cyclesPerUnit(units, reference);
  const factors = perAxis((axis) => (reach[axis] > 0 ? unit[axis] * zoom[axis] : 0));
  const matrix = wanted ?? matrixAround(perAxis((axis) => reach[axis] * factors[axis]));
  if (!wanted && stacked) matrix[2] = partitions;
  if (!stated) report.note(`Units: ${units}, as the trajectory reaches ${rounded(Math.max(...reach))}.`);
  if (!wanted) report.note(`Matrix: ${describeMatrix(matrix)}, from the trajectory's extent.`);
  const covered = coverage(reach, factors, matrix);
  if (covered > 1.05) {
    report.warn(
      `The trajectory goes ${rounded(covered)} times as far as a ${describeMatrix(matrix)} matrix holds, ` +
        "and wraps around. Check units and matrix.",
    );
  } else if (covered < 0.25) {
    report.warn(
      `The trajectory covers only ${rounded(100 * covered)}% of the matrix's width, so the image will be blurred. Check units and matrix.`,
    );
  }

  const { columns, values, references } = coordinates;
  const ready = columns === 3 && !stacked && factors.every((factor, axis) => factor === 1 || blank[axis]);
  const points = ready ? values : new Float32Array((3 * values.length) / columns);
  for (let axis = 0; !ready && axis < Math.min(3, columns); axis++)
    convertColumn(coordinates, axis, factors[axis], points);
  const middle = header?.centre[1] ?? partitions >> 1;
  for (let readout = 0; stacked && readout < partition.length; readout++) {
    for (let i = layout.starts[readout]; i < layout.starts[readout + 1]; i++)
      points[3 * i + 2] = (partition[readout] - middle) * zoom[2];
  }
  const storedWeights =
    weightColumn === undefined ? undefined : values.filter((_, i) => i % columns === weightColumn);
  return {
    kind: "trajectory",
    matrix,
    points,
    starts: layout.starts,
    counters: layout.counters,
    storedWeights,
    measured: coordinates.measured,
    references: references && { ...references, points: references.points.map((k, i) => k * factors[i % 3]) },
    timesMs: coordinates.timesMs,
    nominal: coordinates.nominal,
    geometry: fovMm && { spacing: perAxis((axis) => fovMm[axis] / matrix[axis]) },
  };
}
