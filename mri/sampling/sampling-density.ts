// Where in k-space random masks and paths should put their samples. A density is a real image with a peak of 1.
import { arrange, describeShape, matrixOf, realValues, SPATIAL_AXES, toComplex } from "../data/array.ts";
import { type Image, isSpatial, stackImage } from "../data/image.ts";
import { describeMatrix, type Matrix, perAxis, product } from "../data/matrix.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import { fft, fftInPlace } from "../fourier/fft.ts";
import { withArena } from "../kernels/arena.ts";
import { waveletPlan, type WaveletName } from "../operators/wavelet.ts";

function asDensity(values: Float32Array, matrix: Matrix): Image {
  const peak = extent(values)[1];
  if (!(peak > 0)) throw new Error("The example images are zero throughout. Wire in others.");
  return stackImage(
    values.map((value) => value / peak),
    { matrix, real: true },
  );
}

/** 1 within the radius `cutoff`, and (cutoff / r)^decay beyond it. The radius is 1 at the edge of k-space. */
export function cutOffDensity(matrix: Matrix, cutoff: number, decay: number): Image {
  const values = new Float32Array(product(matrix)).map((_, cell) => {
    const k = perAxis(
      (axis) => (Math.floor(cell / product(matrix.slice(0, axis))) % matrix[axis]) - (matrix[axis] >> 1),
    );
    return Math.min(1, cutoff / Math.hypot(...k.map((own, axis) => (2 * own) / matrix[axis]))) ** decay;
  });
  return asDensity(values, matrix);
}

/** The mean magnitude of the images' spectra (Knoll et al., 2011). */
export function energyDensity(images: Image): Image {
  const matrix = matrixOf(images);
  const ordered = arrange(images, [
    ...images.axes.filter((axis) => !isSpatial(axis)),
    ...SPATIAL_AXES.toReversed(),
  ]);
  const sums = new Float32Array(product(matrix));
  magnitudes(fft(toComplex(ordered), matrix)).forEach((size, i) => (sums[i % sums.length] += size));
  return asDensity(sums, matrix);
}

/**
 * The largest |⟨e_k, ψ⟩|² over all wavelets ψ (Chauffert, Ciuciu and Weiss, 2013). The wavelets of one band are shifts of
 * each other, so one of each band is enough, and each band begins where its axes were halved.
 */
export function chauffertDensity(matrix: Matrix, family: WaveletName): Image {
  const [xs, ys, zs] = matrix.map((size) => {
    const starts = [0];
    for (let left = size; left > 1;) starts.push((left = Math.ceil(left / 2)));
    return size > 1 ? starts : [0];
  });
  const largest = new Float32Array(product(matrix));
  withArena((arena) => {
    const { adjoint } = waveletPlan(arena, matrix, family);
    const wavelet = arena.vector(largest.length);
    for (const cell of zs.flatMap((z) =>
      ys.flatMap((y) => xs.map((x) => (z * matrix[1] + y) * matrix[0] + x)),
    )) {
      wavelet.clear();
      wavelet.values[2 * cell] = 1;
      adjoint(wavelet, wavelet);
      fftInPlace(wavelet, matrix);
      magnitudes(wavelet.values).forEach((size, i) => (largest[i] = Math.max(largest[i], size * size)));
    }
  });
  return asDensity(largest, matrix);
}

/** A wired density on a grid of these sizes. It is summed along an axis that has size 1 there. */
export function densityOn(image: Image, sizes: Matrix, matrix: Matrix): Float64Array {
  const values = realValues(image);
  const fits = String(matrixOf(image)) === String(matrix) && product(image.shape) === product(matrix);
  if (!values || !fits || !values.every((value) => value >= 0 && value < Infinity) || !values.some(Boolean))
    throw new Error(
      `A density is one real image of ${describeMatrix(matrix)} that is nowhere negative and somewhere positive, and this one has ` +
        `${describeShape(image)}. Make it with a Sampling density node for this matrix.`,
    );
  const sums = new Float64Array(product(sizes));
  values.forEach((value, cell) => {
    const [x, y, z] = perAxis(
      (axis) => (Math.floor(cell / product(matrix.slice(0, axis))) % matrix[axis]) % sizes[axis],
    );
    sums[(z * sizes[1] + y) * sizes[0] + x] += value;
  });
  const peak = extent(sums)[1];
  return sums.map((sum) => Math.max(1e-6, sum / peak));
}
