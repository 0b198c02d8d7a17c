// Cartesian samples as whole arrays, and such arrays as a scan again.
import { newFloats } from "../data/floats.ts";
import { framesOf, isEmpty } from "../data/frames.ts";
import { bareReadouts, FRAME_COUNTERS, type Readouts, regularLayout, sampleCount } from "../data/kspace.ts";
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { liesOnGrid, type Sampling } from "../fourier/grid-plan.ts";
import type { Work } from "../data/work.ts";
import { counterPoints } from "../sampling/from-counters.ts";
import { type Acquisition, mapAside } from "./acquisition.ts";

/** One image's k-space, with its centre in cell ⌊n/2⌋. */
export interface Grid {
  matrix: Matrix;
  coils: number;
  /** Complex, (coil, z, y, x). */
  values: Float32Array;
  /** 1 for the cells that hold a sample. */
  filled: Uint8Array;
}

/** The first and the last cell along each axis. */
export interface Extent {
  low: Matrix;
  high: Matrix;
}

export const isCartesian = (sampling: Sampling): boolean =>
  [0, 1, 2].every((axis) => liesOnGrid(sampling, axis));

export const cellStrides = ([nx, ny]: Matrix): Matrix => [1, nx, nx * ny];

/** The cell of each sample, or -1 if it was not measured. */
export function cellsOf({ matrix, points, measured }: Sampling & { measured?: Uint8Array }): Int32Array {
  const [nx, ny, nz] = matrix;
  const index = (at: number, size: number) => modulo(Math.round(points[at]) + (size >> 1), size);
  const cells = new Int32Array(points.length / 3);
  for (let i = 0; i < cells.length; i++) {
    cells[i] =
      measured && !measured[i]
        ? -1
        : index(3 * i, nx) + nx * (index(3 * i + 1, ny) + ny * index(3 * i + 2, nz));
  }
  return cells;
}

/** Of the `chosen` readouts. Samples that share a cell give their mean. */
export function gridOf(readouts: Readouts, chosen: number[], cells: Int32Array, matrix: Matrix): Grid {
  const { coils, starts, data } = readouts;
  const size = product(matrix);
  const samples = sampleCount(readouts);
  const values = newFloats(2 * coils * size);
  const counts = new Uint32Array(size);
  for (const readout of chosen)
    for (let i = starts[readout]; i < starts[readout + 1]; i++) if (cells[i] >= 0) counts[cells[i]]++;
  for (let coil = 0; coil < coils; coil++) {
    for (const readout of chosen) {
      for (let i = starts[readout]; i < starts[readout + 1]; i++) {
        if (cells[i] < 0) continue;
        const to = 2 * (coil * size + cells[i]);
        values[to] += data[2 * (coil * samples + i)] / counts[cells[i]];
        values[to + 1] += data[2 * (coil * samples + i) + 1] / counts[cells[i]];
      }
    }
  }
  const filled = new Uint8Array(size);
  for (let i = 0; i < size; i++) filled[i] = counts[i] > 0 ? 1 : 0;
  return { matrix, coils, values, filled };
}

export function eachCell(
  { low, high }: Extent,
  matrix: Matrix,
  visit: (cell: number, at: Matrix) => void,
): void {
  const at: Matrix = [0, 0, 0];
  for (at[2] = low[2]; at[2] <= high[2]; at[2]++)
    for (at[1] = low[1]; at[1] <= high[1]; at[1]++)
      for (at[0] = low[0]; at[0] <= high[0]; at[0]++)
        visit(at[0] + matrix[0] * (at[1] + matrix[1] * at[2]), at);
}

export const wholeOf = (matrix: Matrix): Extent => ({
  low: [0, 0, 0],
  high: perAxis((axis) => matrix[axis] - 1),
});

export function extentOf({ matrix, filled }: Pick<Grid, "matrix" | "filled">): Extent {
  const { low: high, high: low } = wholeOf(matrix);
  eachCell(wholeOf(matrix), matrix, (cell, at) => {
    for (let axis = 0; filled[cell] && axis < 3; axis++) {
      low[axis] = Math.min(low[axis], at[axis]);
      high[axis] = Math.max(high[axis], at[axis]);
    }
  });
  return { low, high };
}

/**
 * Lets `complete` fill in the grid of each image, and makes a scan of the grids, with a readout for every line along
 * x. Calibration and phase-correction records have served by then, and are dropped.
 */
export function* completeGrids(
  { kspace, trajectory }: Acquisition,
  complete: (grid: Grid, readouts: number[], cells: Int32Array) => Iterable<unknown>,
): Work<Acquisition> {
  const { matrix, crop, geometry } = trajectory;
  const { coils, dwellTimeUs } = kspace.readouts;
  const frames = framesOf(trajectory).list.filter((frame) => !isEmpty(frame));
  const cells = cellsOf(trajectory);
  const size = product(matrix);
  const lines = matrix[1] * matrix[2];
  const data = newFloats(2 * coils * frames.length * size);
  const measured = new Uint8Array(frames.length * size);
  const layout = regularLayout(matrix[0], [
    ["frame", frames.length],
    ["partition", matrix[2]],
    ["line", matrix[1]],
  ]);
  const readouts = bareReadouts(layout, data);
  readouts.dwellTimeUs.fill(dwellTimeUs[0]);
  for (const [index, { readouts: members }] of frames.entries()) {
    const grid = gridOf(kspace.readouts, members, cells, matrix);
    for (const _pause of complete(grid, members, cells)) yield { done: index, total: frames.length };
    for (let coil = 0; coil < coils; coil++)
      data.set(
        grid.values.subarray(2 * coil * size, 2 * (coil + 1) * size),
        2 * (coil * frames.length + index) * size,
      );
    measured.set(grid.filled, index * size);
    const own = [index * lines, (index + 1) * lines];
    for (const name of FRAME_COUNTERS)
      layout.counters[name].fill(trajectory.counters[name][members[0]], ...own);
    readouts.timeMs.fill(kspace.readouts.timeMs[members[0]], ...own);
  }
  const space = (sizes: Matrix) => ({
    matrix: sizes,
    fovMm: geometry && perAxis((axis) => geometry.spacing[axis] * sizes[axis]),
  });
  const header: Acquisition["kspace"]["header"] = {
    ...kspace.header,
    sampling: "cartesian",
    encoded: space(matrix),
    recon: space(crop ?? matrix),
    centre: [matrix[1] >> 1, matrix[2] >> 1],
    order: [0, 1, 2],
    transposedSlices: undefined,
  };
  const aside = mapAside(kspace, (records, role) =>
    role === "noise" || role === "navigator" ? records : undefined,
  );
  return {
    kspace: { ...kspace, header, readouts, aside },
    trajectory: {
      kind: "trajectory",
      ...layout,
      matrix,
      crop,
      geometry,
      points: counterPoints(header, readouts),
      measured: measured.includes(0) ? measured : undefined,
    },
  };
}
