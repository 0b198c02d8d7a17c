// Places samples on an oversampled grid; see kernels/assembly/grid.ts.
import { kernelAxes, type Matrix } from "../data/matrix.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { floatsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import { type GriddingKernel, kaiserBessel, nearestCell, TABLE_STEPS } from "./kaiser-bessel.ts";
import { CELL, fastSize } from "./line-plan.ts";

/** Where k-space is sampled: (kx, ky, kz) for each sample, in cycles per field of view. */
export interface Sampling {
  matrix: Matrix;
  points: Float32Array;
}

/** The grid and the Kaiser-Bessel kernel of a NUFFT. */
export interface Gridding {
  oversampling: number;
  /** In cells of the oversampled grid, 2 to 8. */
  width: number;
  /** If this is set, the transform works in float64 to this relative error, and the rest counts only for its memory. */
  preciseTo?: number;
}

/** Errs by about 1e-5; a smaller grid would need more dynamic range than float32 has in 3D. */
export const DEFAULT_GRIDDING: Gridding = { oversampling: 1.5, width: 7 };

/** The kernels that float32 allows, the fastest first, each after the relative error that it stays below in 3D. */
const KERNELS: [number, Gridding][] = [
  [5e-2, { oversampling: 1.5, width: 3 }],
  [6e-3, { oversampling: 1.5, width: 4 }],
  [6e-4, { oversampling: 1.5, width: 5 }],
  [1e-4, { oversampling: 1.5, width: 6 }],
  [2e-5, DEFAULT_GRIDDING],
  [4e-6, { oversampling: 2, width: 7 }],
];

/** The fastest gridding whose relative error against the exact sum is at most `tolerance`. */
export const griddingFor = (tolerance: number): Gridding =>
  KERNELS.find(([error]) => error <= tolerance)?.[1] ?? { oversampling: 2, width: 8, preciseTo: tolerance };

/** Scratch for the taps of three axes and two cells, in whole cache lines. */
export const TAP_BYTES = 192;

const ON_GRID_TOLERANCE = 1e-5;
const SAMPLE_BYTES = 28;
/** WebAssembly changes to optimised code only between calls, so a long loop is many short calls. */
const SORT_PIECE = 8192;

export interface GridAxis {
  /** 0, 1 or 2: which axis of the image this is. */
  source: number;
  voxels: number;
  size: number;
  onGrid: boolean;
  kernel: GriddingKernel;
}

export interface GridPlan {
  address: number;
  /** In the kernels' order. */
  axes: GridAxis[];
  samples: number;
  rowBytes: number;
  planeBytes: number;
}

export function liesOnGrid({ matrix, points }: Sampling, axis: number): boolean {
  if (matrix[axis] === 1) return true;
  for (let i = axis; i < points.length; i += 3) {
    if (Math.abs(points[i] - Math.round(points[i])) > ON_GRID_TOLERANCE) return false;
  }
  return true;
}

function planGridAxis(sampling: Sampling, source: number, { oversampling, width }: Gridding): GridAxis {
  const voxels = sampling.matrix[source];
  if (liesOnGrid(sampling, source))
    return { source, voxels, size: voxels, onGrid: true, kernel: nearestCell() };
  const size = fastSize(Math.max(voxels * oversampling, 2 * width));
  return { source, voxels, size, onGrid: false, kernel: kaiserBessel(width, size / voxels) };
}

/** Strides of an odd number of cache lines spread a column over all of the cache's sets. */
export const oddLines = (bytes: number): number => (Math.ceil(bytes / 64) | 1) * 64;

export function planGrid(arena: Arena, sampling: Sampling, gridding: Gridding): GridPlan {
  const axes = kernelAxes(sampling.matrix).map((source) => planGridAxis(sampling, source, gridding));
  const [sizeX, sizeY, sizeZ] = axes.map((axis) => axis.size);
  const count = sampling.points.length / 3;
  const rowBytes = oddLines(sizeX * CELL);
  const planeBytes = oddLines(rowBytes * sizeY);
  const structs = axes.map(({ source, voxels, size, kernel }) => {
    const gains = Float32Array.from(
      { length: voxels },
      (_, r) => voxels ** -0.5 / kernel.transform((r - (voxels >> 1)) / size),
    );
    return arena.words([voxels, size, kernel.width, arena.floats(kernel.table), arena.floats(gains), source]);
  });
  const address = arena.words([
    ...structs,
    rowBytes,
    planeBytes,
    arena.zeros(count * SAMPLE_BYTES),
    arena.zeros(4 * (sizeZ + 1)),
  ]);
  withArena((temporary) => {
    const piece = temporary.zeros(12 * SORT_PIECE);
    const counts = temporary.zeros(4 * (sizeY * sizeZ + 1));
    for (const placing of [false, true]) {
      for (let first = 0; first < count; first += SORT_PIECE) {
        const points = sampling.points.subarray(3 * first, 3 * (first + SORT_PIECE));
        floatsAt(piece, points.length).set(points);
        parallel(
          "sortSamples",
          { items: 1 },
          address,
          piece,
          first,
          points.length / 3,
          counts,
          TABLE_STEPS,
          placing,
        );
      }
      if (!placing) parallel("placeRows", { items: 1 }, address, counts);
    }
  });
  return { address, axes, samples: count, rowBytes, planeBytes };
}
