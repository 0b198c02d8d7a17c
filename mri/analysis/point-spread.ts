import { matrixOf } from "../data/array.ts";
import { framePart, framesOf, isEmpty } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { magnitudes } from "../data/statistics.ts";
import type { Encoding } from "../operators/encoding/encoding.ts";
import { withPlan } from "../operators/encoding/plan-cache.ts";

/** For each cell of k-space. */
const BINS = 16;

/** What gridding makes of a point at the centre, for the first frame. Full sampling gives a peak of 1. */
export function pointSpread(encoding: Encoding): Image {
  const { matrix, geometry } = encoding.trajectory;
  const frame = framesOf(encoding.trajectory).list.find((candidate) => !isEmpty(candidate))!;
  return withPlan(encoding, { at: frame.at, frames: [frame] }, 1, ({ plan: { weighted }, arena }) => {
    const point = arena.vector(weighted.domain);
    const samples = arena.vector(weighted.range);
    point.values[2 * (((matrix[2] >> 1) * matrix[1] + (matrix[1] >> 1)) * matrix[0] + (matrix[0] >> 1))] = 1;
    weighted.forward(point, samples);
    weighted.adjoint(samples, point);
    return stackImage(point.toArray(), { matrix, geometry });
  });
}

/** Full width at half maximum along each axis, in voxels, of the continuous profile Σ w exp(2πi k x / n). */
export function peakWidths({ trajectory, weights }: Encoding): Matrix {
  const frame = framesOf(trajectory).list.find((candidate) => !isEmpty(candidate))!;
  const points = framePart(frame, trajectory, trajectory.points, 3);
  const own = weights && framePart(frame, trajectory, weights, 1);
  return perAxis((axis) => {
    const size = trajectory.matrix[axis];
    if (size === 1) return 0;
    // The profile depends only on the weights' projection onto this axis.
    const projection = new Map<number, number>();
    for (let i = 0; 3 * i < points.length; i++) {
      const bin = Math.round(BINS * points[3 * i + axis]);
      projection.set(bin, (projection.get(bin) ?? 0) + (own?.[i] ?? 1));
    }
    const height = (x: number) => {
      let re = 0;
      let im = 0;
      projection.forEach((weight, bin) => {
        re += weight * Math.cos((2 * Math.PI * bin * x) / (BINS * size));
        im += weight * Math.sin((2 * Math.PI * bin * x) / (BINS * size));
      });
      return Math.hypot(re, im);
    };
    const half = height(0) / 2;
    let x = 0;
    while (x < size / 2 && height(x + 0.25) > half) x += 0.25;
    for (let step = 0.125; step > 1e-4; step /= 2) if (height(x + step) > half) x += step;
    return Math.min(size, 2 * x);
  });
}

/** The highest magnitude further than one width from the centre, over the centre's. */
export function sidelobeRatio(spread: Image, widths: Matrix): number {
  const [nx, ny, nz] = matrixOf(spread);
  const away = (index: number, size: number, axis: number) =>
    ((index - (size >> 1)) / (widths[axis] || 1)) ** 2;
  let peak = 0;
  let sidelobe = 0;
  magnitudes(spread.data).forEach((value, i) => {
    const distance =
      away(i % nx, nx, 0) + away(Math.floor(i / nx) % ny, ny, 1) + away(Math.floor(i / (nx * ny)), nz, 2);
    if (distance === 0) peak = value;
    else if (distance > 1) sidelobe = Math.max(sidelobe, value);
  });
  return sidelobe / peak;
}
