// GRAPPA (Griswold et al., 2002): each missing sample is a weighted sum of measured neighbours in all coils. The
// weights are the same all over k-space, so they can be fitted where nothing is missing.
import { mixRows } from "../linalg/rows.ts";
import { SPATIAL_AXES } from "../data/array.ts";
import type { Counter, Readouts } from "../data/kspace.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { plural, type Report } from "../data/report.ts";
import { type Acquisition, thinned } from "../preparation/acquisition.ts";
import {
  cellsOf,
  cellStrides,
  completeGrids,
  eachCell,
  type Extent,
  extentOf,
  type Grid,
  gridOf,
  isCartesian,
  wholeOf,
} from "../preparation/cartesian.ts";
import { fitPrediction, gather } from "../preparation/prediction.ts";
import type { Work } from "../data/work.ts";
import { counterPoints } from "../sampling/from-counters.ts";
import { findLattice, type Kernel, kernelOf, type Lattice, onLattice } from "./grappa-pattern.ts";

export interface GrappaOptions {
  samples: number;
  lines: number;
  lambda: number;
}

interface Fit extends Kernel {
  weights: Float64Array;
}

/** Beyond this many weights for each target the kernel takes fewer lines: the fit's cost is their cube. */
const MAX_WEIGHTS = 800;
const MAX_EXAMPLES = 6000;
/** Sources that are gathered at a time. */
const BATCH = 2 ** 19;

/** For each offset, the cell at that offset from each anchor, or -1 outside the extent. Anchors are (x, y, z) in a row. */
function placesOf(
  anchors: number[],
  offsets: Matrix[],
  { low, high }: Extent,
  [nx, ny]: Matrix,
): Int32Array[] {
  return offsets.map(([dx, dy, dz]) => {
    const cells = new Int32Array(anchors.length / 3);
    for (let i = 0; i < cells.length; i++) {
      const x = anchors[3 * i] + dx;
      const y = anchors[3 * i + 1] + dy;
      const z = anchors[3 * i + 2] + dz;
      const inside =
        x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1] && z >= low[2] && z <= high[2];
      cells[i] = inside ? x + nx * (y + ny * z) : -1;
    }
    return cells;
  });
}

/** The cells about which the whole kernel was measured. */
function examplesIn({ matrix, filled }: Grid, { sources, targets }: Kernel): number[] {
  const offsets = [...targets, ...sources];
  const strides = cellStrides(matrix);
  const reach = (sign: number, axis: number) => Math.max(...offsets.map((offset) => sign * offset[axis]));
  const steps = offsets.map(([x, y, z]) => x + y * strides[1] + z * strides[2]);
  const room = {
    low: perAxis((axis) => reach(-1, axis)),
    high: perAxis((axis) => matrix[axis] - 1 - reach(1, axis)),
  };
  const found: number[] = [];
  eachCell(
    room,
    matrix,
    (cell) => filled[cell] && steps.every((step) => filled[cell + step]) && found.push(cell),
  );
  return found;
}

/** With as many of the lines asked for as the calibration can bear. Nothing if it is too small for two. */
function calibrate(grid: Grid, lattice: Lattice, { samples, lines, lambda }: GrappaOptions): Fit | undefined {
  const { matrix, values, coils } = grid;
  const [, ny, nz] = cellStrides(matrix);
  for (let count = lines; count >= 2; count--) {
    const kernel = kernelOf(lattice, matrix, samples, count);
    const unknowns = kernel.sources.length * coils;
    if (count > 2 && unknowns > MAX_WEIGHTS) continue;
    const examples = thinned(examplesIn(grid, kernel), MAX_EXAMPLES);
    if (examples.length < (count > 2 ? 3 : 0.5) * unknowns) continue;
    const [sources, targets] = [kernel.sources, kernel.targets].map((offsets) =>
      gather(
        values,
        coils,
        offsets.map(([x, y, z]) => Int32Array.from(examples, (cell) => cell + x + y * ny + z * nz)),
      ),
    );
    return { ...kernel, weights: fitPrediction(sources, targets, examples.length, lambda) };
  }
}

function* fillGaps({ matrix, values, filled, coils }: Grid, measured: Extent, lattice: Lattice, fit: Fit) {
  const { steps } = lattice;
  // Gaps between the last line and the edge are filled too, but not a side that partial Fourier left out.
  const whole = wholeOf(matrix);
  const extent = {
    low: perAxis((axis) => (measured.low[axis] < steps[axis] ? 0 : measured.low[axis])),
    high: perAxis(
      (axis) => (whole.high[axis] - measured.high[axis] < steps[axis] ? whole : measured).high[axis],
    ),
  };
  const anchors: number[] = [];
  const from = { ...extent, low: perAxis((axis) => extent.low[axis] - steps[axis] + 1) };
  eachCell(from, matrix, (_, at) => onLattice(lattice, at) && anchors.push(...at));
  const batch = 3 * Math.ceil(BATCH / (fit.sources.length * coils));
  for (let first = 0; first < anchors.length; first += batch) {
    const some = anchors.slice(first, first + batch);
    const count = some.length / 3;
    const made = mixRows(
      fit.weights,
      gather(values, coils, placesOf(some, fit.sources, extent, matrix)),
      count,
    );
    placesOf(some, fit.targets, extent, matrix).forEach((cells, target) => {
      for (let coil = 0; coil < coils; coil++) {
        for (let i = 0, at = 2 * (target * coils + coil) * count; i < count; i++, at += 2) {
          if (cells[i] < 0 || filled[cells[i]]) continue;
          values[2 * (coil * filled.length + cells[i])] = made[at];
          values[2 * (coil * filled.length + cells[i]) + 1] = made[at + 1];
        }
      }
    });
    yield;
  }
  eachCell(extent, matrix, (cell) => (filled[cell] = 1));
}

/** Where an image's calibration may be, the best first: apart, in the image itself, or in the others of its slice. */
function calibrations({ kspace, trajectory }: Acquisition) {
  const { header, readouts, aside } = kspace;
  const { matrix } = trajectory;
  const apart =
    header.sampling === "cartesian" && aside.calibration?.coils === readouts.coils && aside.calibration;
  const apartCells = apart && cellsOf({ matrix, points: counterPoints(header, apart) });
  /** A slice's readouts that agree in these counters with its first one. */
  function pooled(records: Readouts, cells: Int32Array, slice: number, same: Counter[]): Grid {
    const { counters } = records;
    const first = counters.slice.indexOf(slice);
    const chosen = [...counters.slice.keys()].filter(
      (i) => counters.slice[i] === slice && same.every((name) => counters[name][i] === counters[name][first]),
    );
    return gridOf(records, chosen, cells, matrix);
  }
  return (own: Grid, slice: number, cells: Int32Array) => [
    ...(apart && apartCells
      ? [
          {
            name: "the calibration records",
            shared: true,
            grid: () => pooled(apart, apartCells, slice, ["echo", "set"]),
          },
        ]
      : []),
    { name: "the scan's own lines", shared: false, grid: () => own },
    {
      name: "the frames together",
      shared: true,
      grid: () => pooled(readouts, cells, slice, ["echo", "set"]),
    },
  ];
}

export function* grappa(given: Acquisition, options: GrappaOptions, report: Report): Work<Acquisition> {
  const { counters } = given.trajectory;
  if (!isCartesian(given.trajectory))
    throw new Error(
      "GRAPPA needs Cartesian lines, and these samples lie off the grid. Use SENSE, which takes any sampling.",
    );
  const sourcesFor = calibrations(given);
  const fits = new Map<string, Fit | undefined>();
  const notes = new Set<string>();
  const completed = yield* completeGrids(given, function* (grid, [readout], cells) {
    const extent = extentOf(grid);
    const lattice = findLattice(grid, extent);
    if (!lattice)
      throw new Error(
        "GRAPPA needs evenly spaced lines, and this sampling is irregular. Use SENSE, which takes any sampling.",
      );
    const { steps, shear } = lattice;
    if (product(steps) === 1) return;
    if (product(steps) > grid.coils) {
      throw new Error(
        `${plural(grid.coils, "coil")} cannot unfold an acceleration of ${product(steps)}. ` +
          "Keep at least as many coils, or measure more lines.",
      );
    }
    const slice = counters.slice[readout];
    for (const { name, shared, grid: calibration } of sourcesFor(grid, slice, cells)) {
      const key = [name, slice, lattice.axes, steps, shear].join();
      if (!shared || !fits.has(key)) fits.set(key, calibrate(calibration(), lattice, options));
      const fit = fits.get(key);
      if (!fit) continue;
      const pattern = steps.flatMap((step, axis) =>
        step > 1 ? [`${step} along ${SPATIAL_AXES[axis]}`] : [],
      );
      notes.add(
        `Acceleration ${pattern.join(" and ")}${shear ? `, shifted by ${shear}` : ""}; ` +
          `a kernel of ${plural(fit.sources.length, "sample")} a coil, fitted to ${name}.`,
      );
      return yield* fillGaps(grid, extent, lattice, fit);
    }
    throw new Error(
      `The scan has too few calibration lines: GRAPPA needs a block of at least ${Math.max(...steps) + 1} ` +
        "without gaps, and 24 are usual. Measure more, take a smaller kernel, or use SENSE with known coil maps.",
    );
  });
  if (notes.size === 0) report.note("The scan skips no lines, so it stays as it is.");
  for (const note of notes) report.note(note);
  return notes.size > 0 ? completed : given;
}
