// What the moving image should look like if it were aligned: a function of the fixed image's values.
import { extent } from "../../data/statistics.ts";

export const CONTRASTS = ["same", "different"] as const;
export type Contrast = (typeof CONTRASTS)[number];

const KNOTS = 32;

function weightedMean(values: ArrayLike<number>, weights: ArrayLike<number>): number {
  let sum = 0;
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    sum += weights[i] * values[i];
    total += weights[i];
  }
  return total > 0 ? sum / total : 0;
}

function covariance(a: Float32Array, b: Float32Array, weights: Float32Array): number {
  const meanA = weightedMean(a, weights);
  const meanB = weightedMean(b, weights);
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += weights[i] * (a[i] - meanA) * (b[i] - meanB);
  return sum;
}

/** The straight line that fits best. Making its misfit least makes the correlation greatest. */
function alongLine(from: Float32Array, to: Float32Array, weights: Float32Array): Float32Array {
  const slope = covariance(from, to, weights) / (covariance(from, from, weights) || 1);
  const offset = weightedMean(to, weights) - slope * weightedMean(from, weights);
  return from.map((value) => slope * value + offset);
}

/** The mean of `to` near each value of `from`. Making its misfit least makes the correlation ratio greatest (Roche, 1998). */
function alongCurve(from: Float32Array, to: Float32Array, weights: Float32Array): Float32Array {
  const line = alongLine(from, to, weights);
  const [low, high] = extent(from);
  const places = from.map((value) => ((KNOTS - 1) * (value - low)) / (high - low || 1));
  const sums = new Float64Array(KNOTS + 1);
  const totals = new Float64Array(KNOTS + 1);
  places.forEach((place, i) => {
    const knot = Math.floor(place);
    const upper = weights[i] * (place - knot);
    sums[knot] += (weights[i] - upper) * (to[i] - line[i]);
    sums[knot + 1] += upper * (to[i] - line[i]);
    totals[knot] += weights[i] - upper;
    totals[knot + 1] += upper;
  });
  const means = sums.map((sum, knot) => sum / (totals[knot] || 1));
  return places.map((place, i) => {
    const knot = Math.floor(place);
    return line[i] + means[knot] + (place - knot) * (means[knot + 1] - means[knot]);
  });
}

/** The values `from` in the contrast and the scale of the values `to`. */
export const predicted = (
  from: Float32Array,
  to: Float32Array,
  weights: Float32Array,
  contrast: Contrast,
): Float32Array => (contrast === "same" ? alongLine(from, to, weights) : alongCurve(from, to, weights));

/**
 * As `predicted`, but with the whole contrast of `to`. A fit has less of it where the images are not yet aligned, and a
 * deformation would try to make up for that.
 */
export function matched(
  from: Float32Array,
  to: Float32Array,
  weights: Float32Array,
  contrast: Contrast,
): Float32Array {
  const fitted = predicted(from, to, weights, contrast);
  const gain = Math.sqrt(covariance(to, to, weights) / (covariance(fitted, fitted, weights) || 1));
  const mean = weightedMean(to, weights);
  return fitted.map((value) => mean + gain * (value - mean));
}

/** The share of the variance of `actual` that a prediction leaves unexplained. */
export function unexplained(actual: Float32Array, prediction: Float32Array, weights: Float32Array): number {
  const misfit = actual.map((value, i) => value - prediction[i]);
  const variance = covariance(actual, actual, weights);
  return variance > 0 ? covariance(misfit, misfit, weights) / variance : 1;
}

/** The correlation of two images, or their correlation ratio if their contrasts differ. */
export function similarity(
  fixed: Float32Array,
  moving: Float32Array,
  weights: Float32Array,
  contrast: Contrast,
): number {
  return Math.sqrt(
    Math.max(0, 1 - unexplained(moving, predicted(fixed, moving, weights, contrast), weights)),
  );
}
