import { arrange, describeShape, type NdArray, sizeOf } from "../data/array.ts";
import type { Image } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { extent, magnitudes, sumOfSquares } from "../data/statistics.ts";

const WINDOW = 7;

/**
 * Wang et al. (2004), as scikit-image computes it by default: a uniform 7 × 7 window with sample covariances,
 * averaged where the window fits, plane by plane.
 */
export function ssim(a: Float32Array, b: Float32Array, width: number, height: number, range: number): number {
  const wide = Math.min(WINDOW, width);
  const high = Math.min(WINDOW, height);
  const n = wide * high;
  const c1 = (0.01 * range) ** 2;
  const c2 = (0.03 * range) ** 2;
  const columns = new Float64Array(4 * width);
  let total = 0;
  let windows = 0;
  for (let row = 0; row < a.length / width; row++) {
    if ((row % height) + high > height) continue;
    columns.fill(0);
    for (let at = row * width; at < (row + high) * width;) {
      for (let x = 0; x < width; x++, at++) {
        columns[4 * x] += a[at];
        columns[4 * x + 1] += b[at];
        columns[4 * x + 2] += a[at] * a[at] + b[at] * b[at];
        columns[4 * x + 3] += a[at] * b[at];
      }
    }
    for (let x = 0; x + wide <= width; x++, windows++) {
      let u = 0;
      let v = 0;
      let squares = 0;
      let cross = 0;
      for (let i = 4 * x; i < 4 * (x + wide); i += 4) {
        u += columns[i] / n;
        v += columns[i + 1] / n;
        squares += columns[i + 2];
        cross += columns[i + 3];
      }
      const variances = (squares - n * (u * u + v * v)) / Math.max(1, n - 1);
      const covariance = (cross - n * u * v) / Math.max(1, n - 1);
      total += ((2 * u * v + c1) * (2 * covariance + c2)) / ((u * u + v * v + c1) * (variances + c2));
    }
  }
  return total / windows;
}

export interface Comparison {
  difference: Image;
  nrmse: number;
  /** In dB, from the reference's peak. */
  psnr: number;
  ssim: number;
  scale: number;
}

const intensities = ({ complex, data }: NdArray) => (complex ? magnitudes(data) : data);

/** Complex images count by their magnitudes. With `fitScale` the image is first scaled to fit the reference best. */
export function compare(image: Image, reference: Image, fitScale = false): Comparison {
  if ([...image.axes, ...reference.axes].some((axis) => sizeOf(image, axis) !== sizeOf(reference, axis))) {
    throw new Error(
      `The image has ${describeShape(image)}, and the reference ${describeShape(reference)}. Select, crop or pad until they agree.`,
    );
  }
  const given = intensities(image);
  const truth = intensities(arrange(reference, image.axes));
  const energy = sumOfSquares(truth);
  if (energy === 0) throw new Error("The reference is zero throughout, so no error can be relative to it.");
  const scale = fitScale
    ? given.reduce((sum, value, i) => sum + value * truth[i], 0) / (sumOfSquares(given) || 1)
    : 1;
  const fitted = given.map((value) => value * scale);
  const data = fitted.map((value, i) => value - truth[i]);
  const error = sumOfSquares(data);
  const [low, high] = extent(truth);
  const [width = 1, height = 1] = image.shape.toReversed();
  return {
    difference: { ...image, complex: false, data },
    nrmse: Math.sqrt(error / energy),
    psnr: 10 * Math.log10((Math.max(high, -low) ** 2 * product(image.shape)) / error),
    ssim: ssim(fitted, truth, width, height, high - Math.min(0, low)),
    scale,
  };
}
