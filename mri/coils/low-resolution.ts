import { newFloats } from "../data/floats.ts";
import { perAxis, product } from "../data/matrix.ts";
import { pick } from "../data/pick.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { weightedAdjoint } from "../operators/encoding/encoding-plan.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { pipeMenonWeights } from "../sampling/density.ts";
import { fft } from "../fourier/fft.ts";
import { fastSize } from "../fourier/line-plan.ts";
import { Series } from "./series.ts";

/** Samples, (coil, sample), with their positions. */
export interface Measurement extends Sampling {
  data: Float32Array;
}

export const coilCount = ({ points, data }: Measurement): number => (3 * data.length) / (2 * points.length);

export function selectSamples(
  { matrix, points, data }: Measurement,
  keep: (kx: number, ky: number, kz: number) => boolean,
): Measurement {
  const count = points.length / 3;
  const chosen: number[] = [];
  for (let i = 0; i < count; i++)
    if (keep(points[3 * i], points[3 * i + 1], points[3 * i + 2])) chosen.push(i);
  return { matrix, points: pick(points, chosen, 3, count), data: pick(data, chosen, 2, count) };
}

/** Coil images of the centre of k-space, `size` cells across and tapered by a Hann window. */
export function lowResolutionImages(scan: Measurement, size: number): Float32Array {
  const radius = (kx: number, ky: number, kz: number) => Math.sqrt(kx * kx + ky * ky + kz * kz) / (size / 2);
  // The margin keeps the rise of the density weights at the rim outside the window.
  const centre = selectSamples(scan, (kx, ky, kz) => radius(kx, ky, kz) < 1 + 4 / size);
  const { points, matrix, data } = centre;
  if (points.length === 0) {
    throw new Error(
      "No sample lies near the centre of k-space, so coil maps cannot be estimated. Check the trajectory's units, or wire in maps.",
    );
  }
  const weights = pipeMenonWeights(centre).map(
    (weight, i) =>
      weight *
      Math.cos((Math.PI / 2) * Math.min(1, radius(points[3 * i], points[3 * i + 1], points[3 * i + 2]))) ** 2,
  );
  return withArena((arena) => {
    const coils = coilCount(scan);
    const images = newFloats(2 * coils * product(matrix));
    weightedAdjoint(fourier(arena, centre, { coils, weights }), data, images);
    return images;
  });
}

/** The same images, up to their scale, without the memory that a large matrix would take. */
export function lowResolutionSeries(scan: Measurement, size: number): Series {
  const matrix = perAxis((axis) => Math.min(scan.matrix[axis], fastSize(size + 8)));
  const spectra = fft(lowResolutionImages({ ...scan, matrix }, size), matrix);
  const series = new Series(
    coilCount(scan),
    perAxis((axis) => Math.min(size >> 1, (matrix[axis] - 1) >> 1)),
  );
  const [nx, ny, nz] = matrix;
  const [rx, ry, rz] = series.reach;
  for (let coil = 0; coil < series.count; coil++)
    for (let z = -rz; z <= rz; z++)
      for (let y = -ry; y <= ry; y++) {
        const from = 2 * (((coil * nz + z + (nz >> 1)) * ny + y + (ny >> 1)) * nx + (nx >> 1) - rx);
        series.values.set(
          spectra.subarray(from, from + 2 * series.sizes[0]),
          series.indexOf(coil, -rx, y, z),
        );
      }
  return series;
}
