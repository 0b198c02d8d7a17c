// Density weights are the k-space volume that a sample stands for, in cells of the Cartesian grid. With the
// unitary transform that gives unit gain: gridding a well-sampled object returns its true intensity.
import { product } from "../data/matrix.ts";
import { type Gridding, liesOnGrid, planGrid, type Sampling, TAP_BYTES } from "../fourier/grid-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { Vector } from "../kernels/vector.ts";

/** Narrow enough to follow the density near the centre, wide enough to bridge samples one cell apart. */
const DENSITY_KERNEL: Gridding = { oversampling: 2, width: 4 };

/** Pipe and Menon (1999): divide the weights by their own smoothed density until that is flat. */
export function pipeMenonWeights(sampling: Sampling, iterations = 20): Float32Array {
  return withArena((arena) => {
    const { address, axes, samples } = planGrid(arena, sampling, DENSITY_KERNEL);
    const rowBytes = 32 * (Math.ceil(axes[0].size / 8) + 1);
    const field = arena.zeros(rowBytes * axes[1].size * axes[2].size);
    const weights = arena.floats(new Float32Array(samples).fill(1));
    // On the grid the first round counts each cell's samples, which is exact.
    for (let round = axes.every((axis) => axis.onGrid) ? 1 : iterations; round > 0; round--) {
      parallel(
        "spreadWeights",
        { items: axes[2].size, grain: 16, scratchBytes: TAP_BYTES },
        address,
        field,
        rowBytes,
        weights,
      );
      parallel(
        "divideByDensity",
        { items: samples, grain: 1024, scratchBytes: TAP_BYTES },
        address,
        field,
        rowBytes,
        weights,
      );
    }
    const gain = product(axes.map(({ kernel, voxels, size }) => (kernel.transform(0) ** 2 * voxels) / size));
    const pairs = new Vector(weights, Math.ceil(samples / 2));
    return pairs.assign(gain, pairs).toArray().subarray(0, samples);
  });
}

/**
 * |k|^(d-1) times the radial step, for spokes and for spirals of constant density. `starts` has the first
 * sample of each readout, and the number of samples at its end. On-grid axes, such as a stack's, do not count.
 */
export function rampWeights(sampling: Sampling, starts: ArrayLike<number>): Float32Array {
  const { points, matrix } = sampling;
  const radial = [0, 1, 2].filter((axis) => !liesOnGrid(sampling, axis));
  if (radial.length === 0) return pipeMenonWeights(sampling);
  // Radii are relative to the matrix, so that spokes on a rectangular one are all as long.
  const [ux, uy, uz] = matrix.map((size, axis) => (radial.includes(axis) ? 1 / size : 0));
  const dot = (i: number, j: number) =>
    points[3 * i] * points[3 * j] * ux * ux +
    points[3 * i + 1] * points[3 * j + 1] * uy * uy +
    points[3 * i + 2] * points[3 * j + 2] * uz * uz;
  const radius = (i: number) => Math.sqrt(dot(i, i));
  const step = (i: number, j: number) =>
    dot(i, j) < 0 ? radius(i) + radius(j) : Math.abs(radius(i) - radius(j));

  const weights = new Float32Array(points.length / 3);
  let total = 0;
  let reach = 0;
  let rays = 0;
  for (let readout = 0; readout + 1 < starts.length; readout++) {
    const first = starts[readout];
    const last = starts[readout + 1] - 1;
    for (let i = first; first < last && i <= last; i++) {
      const width =
        i === first ? step(i, i + 1) : i === last ? step(i - 1, i) : (step(i - 1, i) + step(i, i + 1)) / 2;
      const r = radius(i);
      // In 2D the kink of |k| adds Δ² B₂(r/Δ) to the sum (Euler-Maclaurin); the innermost samples carry it.
      const kink =
        radial.length === 2 && r < width ? (1 - r / width) * (r * r - r * width + (width * width) / 6) : 0;
      total += weights[i] = r ** (radial.length - 1) * width + (i === first || i === last ? kink / 2 : kink);
    }
    for (const end of [first, last]) {
      if (first >= last || radius(end) < 0.25 * Math.max(radius(first), radius(last))) continue;
      reach += (radius(end) + step(end, end === first ? end + 1 : end - 1) / 2) ** radial.length;
      rays++;
    }
  }
  if (!(total > 0))
    throw new Error("Ramp weights need readouts that move outwards, such as spokes. Use pipe-menon.");
  const cells = matrix.map((size, axis) =>
    radial.includes(axis) ? size : distinctCells(points, axis, size),
  );
  const volume = [2, Math.PI, (4 * Math.PI) / 3][radial.length - 1] * (reach / rays) * product(cells);
  return weights.map((weight) => (weight * volume) / total);
}

function distinctCells(points: Float32Array, axis: number, size: number): number {
  const seen = new Set<number>();
  for (let i = axis; i < points.length; i += 3) seen.add(Math.round(points[i]));
  return Math.min(size, seen.size);
}
