// Fingerprinting (Ma et al., 2013): each voxel takes the entry whose signal has the largest normalised inner product with its own.
import { arrange, describeShape, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Image, INNER_AXES, outerAxes, stackImage, UNKNOWN_AXIS } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { axesWhere, COEFFICIENT_AXIS, itemCount } from "../data/shape.ts";
import { magnitudes, sumOfSquares } from "../data/statistics.ts";
import type { Table } from "../data/table.ts";
import type { Work } from "../data/work.ts";
import { Arena } from "../kernels/arena.ts";
import { conjugated, mixRows, Rows } from "../linalg/rows.ts";
import { basisOf } from "../operators/encoding/subspace.ts";
import { usualQuantity } from "./models.ts";
import { brightnessOf } from "./start.ts";

/** What `matchDictionary` puts out. */
export interface Match {
  /** The quantity that was picked. */
  map: Image;
  /** All quantities, along the axis `unknown`. */
  maps: Image;
  /** What the entry's signal is multiplied by. */
  amplitude: Image;
  /** The normalised inner product, from 0 to 1. */
  correlation: Image;
}

/** Voxels that are matched between two pauses. */
const BATCH = 32;

function transposed(values: Float32Array, rows: number): Float32Array {
  const shape = [rows, values.length / (2 * rows)];
  return arrange({ axes: ["row", "column"], shape, complex: true, data: values }, ["column", "row"]).data;
}

/** The voxels' and the entries' signals as rows of one length, in time or in the subspace. */
function comparable(image: Image, signals: Image, rank: number) {
  const time = signals.axes.find((axis) => axis !== "x" && sizeOf(signals, axis) > 1);
  if (!time || signals.shape.filter((size) => size > 1).length !== 2 || !signals.axes.includes("x"))
    throw new Error(
      `A dictionary has its entries along x and one further axis for time, but this one has ${describeShape(signals)}. ` +
        "Wire in a Simulate signals node that has no maps.",
    );
  const length = sizeOf(signals, time);
  const inSubspace = sizeOf(image, COEFFICIENT_AXIS) > 1;
  const axis = inSubspace
    ? COEFFICIENT_AXIS
    : [time, ...outerAxes(image).axes].find((own) => own !== "slice" && sizeOf(image, own) === length);
  if (!axis || sizeOf(image, "coil") > 1)
    throw new Error(
      `The dictionary's signals have ${length} values, but the image has ${describeShape(image)}. ` +
        "Wire in one image for each of them, or the coefficients from a Subspace node with this dictionary.",
    );
  const outer = axesWhere(outerAxes(image), (own) => own !== axis);
  let series = toComplex(arrange(image, [axis, ...outer.axes, ...INNER_AXES]));
  let entries = toComplex(arrange(signals, [time, "x"]));
  const kept = inSubspace ? sizeOf(image, axis) : rank;
  if (kept > 0) {
    const projection = conjugated(basisOf(signals, kept).vectors);
    entries = mixRows(projection, entries, sizeOf(signals, "x"));
    if (!inSubspace) series = mixRows(projection, series, series.length / (2 * length));
  }
  const width = kept || length;
  return { outer, width, series: transposed(series, width), entries: transposed(entries, width) };
}

const normsOf = (rows: Float32Array, width: number) =>
  new Float32Array(rows.length / (2 * width)).map((_, i) =>
    Math.sqrt(sumOfSquares(rows.subarray(2 * i * width, 2 * (i + 1) * width))),
  );

/**
 * Matches a series, or its coefficients in the dictionary's subspace, against `signals` (time, x). `table` has a row for
 * each of those. A `rank` above 0 compares a series in so many singular vectors. Maps are zero where the signal is below
 * `threshold` times the brightest.
 */
export function* matchDictionary(
  image: Image,
  signals: Image,
  table: Table,
  { rank = 0, threshold = 0.04, pick = "" } = {},
): Work<Match> {
  const { outer, width, series, entries } = comparable(image, signals, rank);
  const count = sizeOf(signals, "x");
  const columns = table.columns.filter(
    ({ name, values }) => name !== "x" && values.every((value) => typeof value === "number"),
  );
  if (columns.length === 0 || columns[0].values.length !== count)
    throw new Error(
      `The dictionary has ${count} signals, and the table no numbers for as many. Wire in that dictionary's entries.`,
    );
  const picked = pick.trim() ? columns.findIndex(({ name }) => name === pick.trim()) : 0;
  if (picked < 0)
    throw new Error(
      `The dictionary has no ${pick}. Set pick to one of ${columns.map(({ name }) => name).join(", ")}.`,
    );

  const entryNorms = normsOf(entries, width);
  const units = entries.map((part, i) => part / (entryNorms[Math.floor(i / (2 * width))] || 1));
  const strengths = normsOf(series, width);
  const floor = threshold * brightnessOf(strengths);
  const inside = [...strengths.keys()].filter((voxel) => strengths[voxel] > floor);
  const matrix = matrixOf(image);
  const voxels = itemCount(outer) * product(matrix);
  const values = newFloats(columns.length * voxels);
  const amplitudes = new Float32Array(2 * voxels);
  const cosines = new Float32Array(2 * voxels);
  const arena = new Arena();
  try {
    const byTime = Rows.of(arena, transposed(conjugated(units), count), count);
    const products = new Rows(arena, BATCH, count);
    for (let first = 0; first < inside.length; first += BATCH) {
      yield { done: first, total: inside.length };
      const batch = inside.slice(first, first + BATCH);
      const factors = new Float32Array(2 * BATCH * width);
      batch.forEach((voxel, i) =>
        factors.set(
          series.subarray(2 * voxel * width, 2 * (voxel + 1) * width).map((part) => part / strengths[voxel]),
          2 * i * width,
        ),
      );
      products.mix(factors, byTime);
      batch.forEach((voxel, i) => {
        const row = products.row(i);
        const best = largestOf(row);
        columns.forEach((column, c) => (values[c * voxels + voxel] = Number(column.values[best])));
        const cosine = row.slice(2 * best, 2 * best + 2);
        cosines.set(cosine, 2 * voxel);
        amplitudes.set(
          cosine.map((part) => (part * strengths[voxel]) / (entryNorms[best] || 1)),
          2 * voxel,
        );
      });
    }
  } finally {
    arena.free();
  }

  const layout = { matrix, outer, geometry: image.geometry, real: true };
  const unitOf = columns.map(({ name }) => usualQuantity(name).unit ?? "");
  const all = { axes: [UNKNOWN_AXIS, ...outer.axes], shape: [columns.length, ...outer.shape] };
  return {
    map: {
      ...stackImage(values.slice(picked * voxels, (picked + 1) * voxels), layout),
      unit: unitOf[picked] || undefined,
    },
    maps: {
      ...stackImage(values, { ...layout, outer: all }),
      labels: { [UNKNOWN_AXIS]: columns.map(({ name }, c) => (unitOf[c] ? `${name} (${unitOf[c]})` : name)) },
      units: unitOf,
    },
    amplitude: stackImage(amplitudes, { ...layout, real: false }),
    correlation: stackImage(magnitudes(cosines), layout),
  };
}

function largestOf(values: Float32Array): number {
  let best = 0;
  let most = -1;
  for (let i = 0; i < values.length; i += 2) {
    const squared = values[i] * values[i] + values[i + 1] * values[i + 1];
    if (squared <= most) continue;
    most = squared;
    best = i / 2;
  }
  return best;
}
