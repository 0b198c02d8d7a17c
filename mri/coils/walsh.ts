// Walsh, Gmitro and Marcellin (2000): the sensitivities are the leading eigenvector of the coil images'
// covariance over a neighbourhood.
import { perAxis, product } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import { fftInPlace } from "../fourier/fft.ts";
import { fastSize } from "../fourier/line-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { rootSumOfSquares } from "../data/combine.ts";
import { Lags } from "./eigenmaps.ts";
import { coilCount, lowResolutionImages, type Measurement } from "./low-resolution.ts";

/** The neighbourhood is about `patch` voxels wide. Bohman's window of the lags keeps the covariance positive. */
export function walshLags(scan: Measurement, size: number, patch: number): Lags {
  const coils = coilCount(scan);
  const matrix = perAxis((axis) => Math.min(scan.matrix[axis], fastSize(2 * size)));
  const lags = new Lags(
    coils,
    perAxis((axis) =>
      Math.min(Math.round((1.4 * scan.matrix[axis]) / patch), size - 1, (matrix[axis] - 1) >> 1),
    ),
  );
  const { reach } = lags;
  const given = lowResolutionImages({ ...scan, matrix }, size);
  const peak = extent(rootSumOfSquares(given, coils))[1] || 1;
  function window(lag: number, axis: number): number {
    const angle = (Math.PI * Math.abs(lag)) / (reach[axis] + 1);
    return ((Math.PI - angle) * Math.cos(angle) + Math.sin(angle)) / Math.PI;
  }
  withArena((arena) => {
    const images = arena.vector(given.map((value) => value / peak)).split(coils);
    const pair = arena.vector(product(matrix));
    for (let c = 0; c < coils; c++) {
      for (let d = 0; d <= c; d++) {
        fftInPlace(pair.multiply(images[d], images[c], { conjugate: true }), matrix);
        const spectrum = pair.values;
        for (let i = 0; i < product(lags.sizes); i++) {
          const lag = perAxis(
            (axis) => (Math.floor(i / product(lags.sizes.slice(0, axis))) % lags.sizes[axis]) - reach[axis],
          );
          const at =
            2 * matrix.reduceRight((sum, length, axis) => sum * length + lag[axis] + (length >> 1), 0);
          const weight = product(lag.map(window)) / Math.sqrt(pair.length);
          lags.add(c, d, ...lag, weight * spectrum[at], weight * spectrum[at + 1]);
        }
      }
    }
  });
  return lags;
}
