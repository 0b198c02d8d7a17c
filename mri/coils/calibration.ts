// The centre of k-space as a block on the Cartesian grid, however it was sampled.
import { type NdArray, resizeAxis, SPATIAL_AXES, windowAxis } from "../data/array.ts";
import { INNER_AXES } from "../data/image.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { fft } from "../fourier/fft.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { pipeMenonWeights } from "../sampling/density.ts";
import { leastSquares, runSolver } from "../solvers/solver.ts";
import { coilCount, type Measurement, selectSamples } from "./low-resolution.ts";

/** Cells beyond the block that the fit of off-grid samples also covers, so that its rim stays outside. */
const MARGIN = 8;
const FIT = { lambda: 1e-4, iterations: 12, tolerance: 1e-4 };

const blockOf = (data: Float32Array, sizes: Matrix): NdArray => ({
  axes: INNER_AXES,
  shape: [data.length / (2 * product(sizes)), ...sizes.toReversed()],
  complex: true,
  data,
});

/** The samples within a smaller matrix, as a scan of that matrix. */
export function samplesWithin(scan: Measurement, sizes: Matrix): Measurement {
  const inside = (k: number, axis: number) =>
    sizes[axis] === 1 || (k + (sizes[axis] >> 1) > -0.5 && k + (sizes[axis] >> 1) < sizes[axis] - 0.5);
  return {
    ...selectSamples(scan, (kx, ky, kz) => inside(kx, 0) && inside(ky, 1) && inside(kz, 2)),
    matrix: sizes,
  };
}

/** All that an estimate from `size` cells looks at. A scan with nothing there is left whole, for that estimate to refuse. */
export function nearCentre(scan: Measurement, size: number): Measurement {
  const [x, y, z] = scan.matrix.map((voxels) => (voxels > 1 ? (size + MARGIN) / 2 + 1 : Infinity));
  const near = selectSamples(
    scan,
    (kx, ky, kz) => ky < y && -ky < y && kx < x && -kx < x && kz < z && -kz < z,
  );
  return near.points.length > 0 ? near : scan;
}

/** Grows a box from the centre, a face at a time, for as long as all of its cells were sampled. */
function completeBox(counts: Uint32Array, sizes: Matrix): [first: Matrix, end: Matrix] {
  const first = perAxis((axis) => sizes[axis] >> 1);
  const end = perAxis((axis) => (sizes[axis] >> 1) + 1);
  const complete = () => {
    for (let z = first[2]; z < end[2]; z++)
      for (let y = first[1]; y < end[1]; y++)
        if (
          counts
            .subarray((z * sizes[1] + y) * sizes[0])
            .subarray(first[0], end[0])
            .includes(0)
        )
          return false;
    return true;
  };
  for (let grown = true; grown;) {
    grown = false;
    for (const axis of [0, 1, 2]) {
      for (const [side, step] of [
        [first, -1],
        [end, 1],
      ] as const) {
        side[axis] += step;
        if (first[axis] >= 0 && end[axis] <= sizes[axis] && complete()) grown = true;
        else side[axis] -= step;
      }
    }
  }
  return [first, end];
}

function sampledBlock(scan: Measurement, sizes: Matrix): NdArray {
  const { points, data } = samplesWithin(scan, sizes);
  const cells = product(sizes);
  const samples = points.length / 3;
  const coils = coilCount(scan);
  const cellOf = (i: number) =>
    sizes.reduceRight(
      (sum, size, axis) => sum * size + (size > 1 ? Math.round(points[3 * i + axis]) + (size >> 1) : 0),
      0,
    );
  const counts = new Uint32Array(cells);
  const block = new Float32Array(2 * coils * cells);
  for (let i = 0; i < samples; i++) counts[cellOf(i)]++;
  for (let i = 0; i < samples; i++) {
    const cell = cellOf(i);
    for (let coil = 0; coil < coils; coil++) {
      block[2 * (coil * cells + cell)] += data[2 * (coil * samples + i)] / counts[cell];
      block[2 * (coil * cells + cell) + 1] += data[2 * (coil * samples + i) + 1] / counts[cell];
    }
  }
  const [first, end] = completeBox(counts, sizes);
  return SPATIAL_AXES.reduce(
    (cut, name, axis) => windowAxis(cut, name, first[axis], end[axis] - first[axis]),
    blockOf(block, sizes),
  );
}

function fittedBlock(scan: Measurement, size: number): NdArray {
  const centre = samplesWithin(
    scan,
    perAxis((axis) => Math.min(scan.matrix[axis], size + MARGIN)),
  );
  const { matrix, data } = centre;
  if (data.length === 0) return blockOf(new Float32Array(2 * coilCount(scan)), [1, 1, 1]);
  const images = withArena((arena) =>
    runSolver(
      leastSquares(
        arena,
        fourier(arena, centre, { coils: coilCount(scan), weights: pipeMenonWeights(centre) }),
        data,
        FIT,
      ),
    ),
  );
  // The block's corners must lie inside the ball that spokes and spirals fill.
  const curved = [0, 1, 2].filter((axis) => !liesOnGrid(centre, axis));
  const side = (axis: number) =>
    Math.min(size, Math.floor(scan.matrix[axis] / (curved.includes(axis) ? Math.sqrt(curved.length) : 1)));
  return SPATIAL_AXES.reduce(
    (cut, name, axis) => resizeAxis(cut, name, side(axis)),
    blockOf(fft(images, matrix), matrix),
  );
}

/** (coil, z, y, x), at most `size` cells wide. On the grid it is as large as the fully sampled centre allows. */
export function calibrationBlock(scan: Measurement, size: number): NdArray {
  return [0, 1, 2].every((axis) => liesOnGrid(scan, axis))
    ? sampledBlock(
        scan,
        perAxis((axis) => Math.min(size, scan.matrix[axis])),
      )
    : fittedBlock(scan, size);
}
