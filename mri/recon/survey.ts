// Finds out how a scan was sampled, so that the steps of its reconstruction can be chosen.
import { findLattice } from "../coils/grappa-pattern.ts";
import { framePart, framesOf, isEmpty } from "../data/frames.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { SILENT } from "../data/report.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { finish } from "../data/work.ts";
import { paired } from "../preparation/acquisition.ts";
import {
  cellsOf,
  eachCell,
  type Extent,
  extentOf,
  type Grid,
  isCartesian,
} from "../preparation/cartesian.ts";
import { withEstimatedDelays } from "../preparation/delays.ts";
import { asymmetries } from "../preparation/partial-fourier.ts";

/** What a reconstruction needs to know of a scan. */
export interface Survey {
  coils: number;
  hasNoiseScan: boolean;
  /** Its trajectory is what a sequence asked for, and the samples tell by how much the gradients were late. */
  hasDelays: boolean;
  /**
   * The samples lie on the grid, on one that is shifted by part of a cell, on lines that leave it only along the readout
   * (as those of ramp-sampled EPI do), or anywhere.
   */
  path: "grid" | "shifted" | "lines" | "free";
  /** Some samples stand for less of k-space than others, because they are repeated or lie off the grid. */
  uneven: boolean;
  /** The step between measured lines, or for irregular gaps the ratio of all cells to measured ones. It is 1 for a free path. */
  acceleration: number;
  /** The lines that were left out follow a lattice, so that GRAPPA can fill them in. */
  regular: boolean;
  /** One side of k-space was left out, and the band about the centre is wide enough to give the phase. */
  partial: boolean;
}

/** Samples within this share of a cell from a grid count as on it, and an axis follows a grid if this share of them do. */
const NEAR = 0.1;
const MOST = 0.9;
/** Up to this acceleration, the gaps are too few to fold the image. */
const FULLY_SAMPLED = 1.03;
const NARROWEST_BAND = 4;

/** By what part of a cell the samples lie off the grid along an axis, if they agree on that. */
function offsetAlong(points: Float32Array, axis: number): number | undefined {
  const count = points.length / 3;
  const offset = points[3 * (count >> 1) + axis] % 1;
  let near = 0;
  for (let i = 0; i < count; i++) near += Number(modulo(points[3 * i + axis] - offset + NEAR, 1) < 2 * NEAR);
  return near > MOST * count ? offset : undefined;
}

/** The share of cells that hold a sample, within the ellipse that fits the extent. */
function filledShare({ matrix, filled }: Pick<Grid, "matrix" | "filled">, extent: Extent): number {
  const { low, high } = extent;
  let cells = 0;
  let samples = 0;
  eachCell(extent, matrix, (cell, at) => {
    const place = perAxis((axis) => (2 * at[axis] - low[axis] - high[axis]) / (high[axis] - low[axis] + 1));
    if (Math.hypot(...place) > 0.95) return;
    cells++;
    samples += filled[cell];
  });
  return samples / cells;
}

/** The positions of the measured samples of the middle image. */
function measuredPoints(trajectory: Trajectory): Float32Array {
  const frames = framesOf(trajectory).list.filter((frame) => !isEmpty(frame));
  const frame = frames[frames.length >> 1];
  const points = framePart(frame, trajectory, trajectory.points, 3);
  const measured =
    trajectory.measured && framePart(frame, trajectory, Float32Array.from(trajectory.measured), 1);
  return measured ? points.filter((_, i) => measured[Math.floor(i / 3)]) : points;
}

function surveySampling(trajectory: Trajectory): Omit<Survey, "coils" | "hasNoiseScan" | "hasDelays"> {
  const points = measuredPoints(trajectory);
  const offsets = trajectory.matrix.map((size, axis) => (size === 1 ? 0 : offsetAlong(points, axis)));
  if (offsets.filter((offset) => offset === undefined).length > 1)
    return { path: "free", uneven: true, acceleration: 1, regular: false, partial: false };

  // A readout that leaves the grid counts as one cell.
  const matrix: Matrix = perAxis((axis) => (offsets[axis] === undefined ? 1 : trajectory.matrix[axis]));
  const cells = cellsOf({ matrix, points: points.map((k, i) => k - (offsets[i % 3] ?? k)) });
  const filled = new Uint8Array(product(matrix));
  for (const cell of cells) filled[cell] = 1;
  const grid = { matrix, filled };
  const extent = extentOf(grid);
  const onGrid = isCartesian(trajectory);
  const filledCells = filled.reduce((sum, cell) => sum + cell, 0);
  const accelerated = 1 / filledShare(grid, extent) > FULLY_SAMPLED;
  const sides = asymmetries(extent, matrix);
  // The ellipse has more than its share of calibration lines, so the acceleration is that of the whole extent.
  const spanned = product(perAxis((axis) => extent.high[axis] - extent.low[axis] + 1));
  const offGrid = offsets.includes(undefined);
  const lattice = accelerated && !offGrid ? findLattice(grid, extent) : undefined;
  return {
    path: onGrid ? "grid" : offGrid ? "lines" : "shifted",
    uneven: offGrid || filledCells < cells.length,
    acceleration: !accelerated ? 1 : lattice ? product(lattice.steps) : spanned / filledCells,
    regular: accelerated && (offGrid || lattice !== undefined),
    partial: onGrid && sides.length > 0 && sides.every(({ short }) => short >= NARROWEST_BAND),
  };
}

/** Looks at a scan and its trajectory. Of a scan with many images it looks at the middle one. */
export async function surveyScan(scan: KSpace, trajectory: Trajectory): Promise<Survey> {
  const delayed = await finish(withEstimatedDelays(scan, trajectory, "auto", SILENT));
  return {
    coils: paired(scan, trajectory).kspace.readouts.coils,
    hasNoiseScan: scan.aside.noise !== undefined,
    hasDelays: delayed.trajectory !== trajectory,
    ...surveySampling(trajectory),
  };
}
