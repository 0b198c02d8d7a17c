// Which cells a regularly undersampled scan measures, and which of them a GRAPPA kernel joins.
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { cellStrides, eachCell, type Extent, type Grid } from "../preparation/cartesian.ts";

/** Whole lines along `along`, at origin + i · steps[a] along a, and j · (shear, steps[b]) along a and b. */
export interface Lattice {
  axes: [along: number, a: number, b: number];
  steps: Matrix;
  /** CAIPIRINHA's shift. */
  shear: number;
  origin: Matrix;
}

/** Offsets from a point of the lattice: to other such points, and to the gaps that they fill. */
export interface Kernel {
  sources: Matrix[];
  targets: Matrix[];
}

const MAX_STEP = 8;
const MAX_ACCELERATION = 16;

export function onLattice({ axes: [, a, b], steps, shear, origin }: Lattice, at: Matrix): boolean {
  const row = (at[b] - origin[b]) / steps[b];
  return Number.isInteger(row) && (at[a] - origin[a] - row * shear) % steps[a] === 0;
}

/** The axis along which every line is whole or absent. */
function readoutAxis(
  { matrix, filled }: Pick<Grid, "matrix" | "filled">,
  extent: Extent,
): number | undefined {
  return [0, 1, 2].find((axis) => {
    let whole = true;
    const stride = cellStrides(matrix)[axis];
    eachCell(extent, matrix, (cell, at) => {
      if (at[axis] > extent.low[axis] && filled[cell] !== filled[cell - stride]) whole = false;
    });
    return whole;
  });
}

/** The densest lattice that was measured throughout, but for the corners that an elliptical scan leaves out. */
export function findLattice(grid: Pick<Grid, "matrix" | "filled">, extent: Extent): Lattice | undefined {
  const along = readoutAxis(grid, extent);
  if (along === undefined) return undefined;
  const { low, high } = extent;
  const [a, b] = [0, 1, 2].filter((axis) => axis !== along);
  const span = perAxis((axis) => high[axis] - low[axis] + 1);
  const gaps: Matrix[] = [];
  const lines: Matrix[] = [];
  eachCell({ low, high: high.with(along, low[along]) as Matrix }, grid.matrix, (cell, at) => {
    const [u, v] = [a, b].map((axis) => (2 * at[axis] - low[axis] - high[axis]) / span[axis]);
    if (span[a] === 1 || span[b] === 1 || u * u + v * v < 0.8)
      (grid.filled[cell] ? lines : gaps).push([...at]);
  });
  const candidates: Lattice[] = [];
  // A lattice with fewer than four lines along an axis fits by chance.
  const most = (axis: number) => Math.max(1, Math.min(MAX_STEP, (span[axis] - 1) / 3));
  const place = (rest: number, u: number, v: number) =>
    perAxis((axis) => (axis === a ? u : axis === b ? v : rest));
  for (let stepA = 1; stepA <= most(a); stepA++) {
    for (let stepB = 1; stepB <= most(b) && stepA * stepB <= MAX_ACCELERATION; stepB++) {
      for (let shear = 0; shear < (span[b] > 1 ? stepA : 1); shear++) {
        for (let i = 0; i < stepA * stepB; i++) {
          const origin = place(0, low[a] + (i % stepA), low[b] + Math.floor(i / stepA));
          candidates.push({ axes: [along, a, b], steps: place(1, stepA, stepB), shear, origin });
        }
      }
    }
  }
  const found = candidates
    .sort((one, other) => product(one.steps) - product(other.steps))
    .find((lattice) => !gaps.some((at) => onLattice(lattice, at)));
  // Lines off the lattice are for calibration, and so lie in one block without gaps.
  const extra = found ? lines.filter((at) => !onLattice(found, at)) : [];
  const [first, last] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) => extra.reduce((end, at) => pick(end, at[axis]), extra[0]?.[axis] ?? NaN)),
  );
  const holes = gaps.filter((at) => at.every((index, axis) => index >= first[axis] && index <= last[axis]));
  return holes.length > extra.length / 2 ? undefined : found;
}

/** `samples` along the readout, and `lines` measured lines along each axis that has gaps. */
export function kernelOf(
  { axes, steps, shear }: Lattice,
  matrix: Matrix,
  samples: number,
  lines: number,
): Kernel {
  const [along, a, b] = axes;
  const sources: Matrix[] = [];
  const targets: Matrix[] = [];
  const counts = perAxis((axis) =>
    Math.min(matrix[axis], axis === along ? samples : steps[axis] > 1 ? lines : 3),
  );
  const low = perAxis((axis) => -((counts[axis] - 1) >> 1));
  eachCell({ low, high: perAxis((axis) => counts[axis] >> 1) }, matrix, (_, at) => {
    const slip = modulo(at[b] * shear + (steps[a] >> 1), steps[a]) - (steps[a] >> 1);
    sources.push(perAxis((axis) => at[axis] * steps[axis] + (axis === a ? slip : 0)));
  });
  eachCell({ low: [0, 0, 0], high: perAxis((axis) => steps[axis] - 1) }, matrix, (_, at) => {
    if (at.some(Boolean)) targets.push([...at]);
  });
  return { sources, targets };
}
