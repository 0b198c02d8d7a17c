// Non-uniform transforms in float64, in any number of dimensions and to a requested tolerance. Sizes and coordinates
// list the fastest axis first. The tolerance bounds the relative error against the exact sum, in the 2-norm.
import { modulo, product } from "../../data/matrix.ts";
import { fft64 } from "./fft.ts";
import { checkGridSize, interpolation, type Transform, windowFor } from "./gridding.ts";

function checked({ domain, range, forward, adjoint }: Transform): Transform {
  const guarded = (map: Transform["forward"], length: number) => (values: ArrayLike<number>) => {
    if (values.length === 2 * length) return map(values);
    throw new Error(
      `This transform takes ${length} complex numbers, and was given ${values.length / 2}. Interleave real and imaginary parts.`,
    );
  };
  return { domain, range, forward: guarded(forward, domain), adjoint: guarded(adjoint, range) };
}

/** The last is applied first. */
const chained = (...steps: Transform[]): Transform =>
  checked({
    domain: steps[steps.length - 1].domain,
    range: steps[0].range,
    forward: (values) => steps.reduceRight((own, step) => step.forward(own), values) as Float64Array,
    adjoint: (values) => steps.reduce((own, step) => step.adjoint(own), values) as Float64Array,
  });

/** For each index along an axis, the indices that it goes to and the complex factors that it gets there. */
type Placement = (axis: number, index: number) => [to: number, re: number, im: number][];

/** Takes an array to one of other sizes, an axis at a time. */
function separable(from: readonly number[], to: readonly number[], placement: Placement): Transform {
  const steps = from.map((size, axis): Transform => {
    const stride = product(to.slice(0, axis));
    const blocks = product(from.slice(axis + 1));
    const entries = Array.from({ length: size }, (_, index) =>
      placement(axis, index).map((entry) => [index, ...entry]),
    ).flat();
    function apply(values: ArrayLike<number>, back: boolean): Float64Array {
      const out = new Float64Array(2 * blocks * stride * (back ? size : to[axis]));
      for (let block = 0; block < blocks; block++) {
        for (const [index, place, re, turn] of entries) {
          const narrow = 2 * (block * size + index) * stride;
          const wide = 2 * (block * to[axis] + place) * stride;
          const im = back ? -turn : turn;
          for (
            let i = 0, a = back ? wide : narrow, b = back ? narrow : wide;
            i < stride;
            i++, a += 2, b += 2
          ) {
            out[b] += re * values[a] - im * values[a + 1];
            out[b + 1] += re * values[a + 1] + im * values[a];
          }
        }
      }
      return out;
    }
    const maps = {
      forward: (values: ArrayLike<number>) => apply(values, false),
      adjoint: (values: ArrayLike<number>) => apply(values, true),
    };
    return { domain: blocks * stride * size, range: blocks * stride * to[axis], ...maps };
  });
  return chained(...steps.toReversed());
}

/** Multiplies each of `count` numbers by size · exp(-2πi turns). */
function modulated(count: number, factorOf: (index: number) => [size: number, turns: number]): Transform {
  return separable([count], [count], (_, index) => {
    const [size, turns] = factorOf(index);
    return [[index, size * Math.cos(2 * Math.PI * turns), -size * Math.sin(2 * Math.PI * turns)]];
  });
}

function checkPoints(points: ArrayLike<number>, dimensions: number): Float64Array {
  const values = Float64Array.from(points);
  if (
    dimensions > 0 &&
    values.length > 0 &&
    values.length % dimensions === 0 &&
    values.every(Number.isFinite)
  )
    return values;
  throw new Error(
    `${values.length} coordinates do not make points in ${dimensions} dimensions. Give a finite number for each axis of each point.`,
  );
}

/** y_j = gain Σ_r x_r exp(-2πi Σ_d k_jd (r_d - ⌊n_d/2⌋) / n_d). */
function fourierSum(
  sizes: readonly number[],
  points: Float64Array,
  tolerance: number,
  gain: number,
): Transform {
  const window = windowFor(tolerance);
  const grid = sizes.map((size) => (size > 1 ? 2 ** Math.ceil(Math.log2(2 * size)) : 1));
  checkGridSize(grid);
  const padded = separable(sizes, grid, (axis, index) => {
    const position = index - (sizes[axis] >> 1);
    const factor = grid[axis] > 1 ? 1 / window.transform(position / grid[axis]) : 1;
    return [[modulo(position, grid[axis]), axis === 0 ? gain * factor : factor, 0]];
  });
  const inPlace = (sign: 1 | -1) => (values: ArrayLike<number>) => {
    fft64(values as Float64Array, grid, sign);
    return values as Float64Array;
  };
  const spectrum = { domain: padded.range, range: padded.range, forward: inPlace(-1), adjoint: inPlace(1) };
  const places = points.map((k, i) => (k * grid[i % sizes.length]) / sizes[i % sizes.length]);
  return chained(interpolation(grid, places, window), spectrum, padded);
}

/** The NUFFT's sum in any number of dimensions, N^(-1/2) Σ x_r exp(-2πi k·(r - ⌊n/2⌋)/n), at points k in cycles per field of view. */
export const nonuniformFourier = (
  sizes: readonly number[],
  points: ArrayLike<number>,
  tolerance = 1e-9,
): Transform => fourierSum(sizes, checkPoints(points, sizes.length), tolerance, product(sizes) ** -0.5);

/** A cosine or a sine is half the sum or the difference of two Fourier terms. */
function halfWaves(
  sine: boolean,
  sizes: readonly number[],
  points: ArrayLike<number>,
  tolerance: number,
): Transform {
  const both = sizes.map((size) => 2 * (size + Number(sine)) - 1);
  const mirrored = separable(sizes, both, (axis, index) =>
    [1, -1].map((sign) => [
      (both[axis] >> 1) + sign * (index + Number(sine)),
      sine ? 0 : 0.5,
      sine ? sign / 2 : 0,
    ]),
  );
  const scaled = checkPoints(points, sizes.length).map((x, i) => x * both[i % sizes.length]);
  return chained(fourierSum(both, scaled, tolerance, 1), mirrored);
}

/** y_j = Σ_r c_r Π_d cos(2π r_d x_jd), for r_d from 0 to n_d - 1 and points x from 0 to ½. */
export const nonuniformCosine = (
  sizes: readonly number[],
  points: ArrayLike<number>,
  tolerance = 1e-9,
): Transform => halfWaves(false, sizes, points, tolerance);

/** y_j = Σ_r c_r Π_d sin(2π (r_d + 1) x_jd), for r_d from 0 to n_d - 1 and points x from 0 to ½. */
export const nonuniformSine = (
  sizes: readonly number[],
  points: ArrayLike<number>,
  tolerance = 1e-9,
): Transform => halfWaves(true, sizes, points, tolerance);

/** The middle of the points along each axis, how far they reach from there, and the points less that middle. */
function centred(points: Float64Array, dimensions: number) {
  const ends = (pick: (a: number, b: number) => number) =>
    Array.from({ length: dimensions }, (_, axis) =>
      points.filter((_k, i) => i % dimensions === axis).reduce((a, b) => pick(a, b)),
    );
  const lows = ends(Math.min);
  const highs = ends(Math.max);
  const middle = lows.map((low, axis) => (low + highs[axis]) / 2);
  return {
    middle,
    reach: highs.map((high, axis) => high - middle[axis]),
    offsets: points.map((k, i) => k - middle[i % dimensions]),
  };
}

/** y_j = Σ_m x_m exp(-2πi k_j · r_m), from any `positions` r to any `frequencies` k (Lee and Greengard, 2005). */
export function nonuniformBothSides(
  dimensions: number,
  positions: ArrayLike<number>,
  frequencies: ArrayLike<number>,
  tolerance = 1e-9,
): Transform {
  const [r, k] = [positions, frequencies].map((points) =>
    centred(checkPoints(points, dimensions), dimensions),
  );
  const each = Math.max(Math.min(tolerance, 1e-13), tolerance / 10);
  const window = windowFor(each);
  // The positions are spread onto a grid that is twice as fine as the frequencies need.
  const steps = k.reach.map((reach, axis) => (reach > 0 ? 1 / (4 * reach) : r.reach[axis] || 1));
  const sizes = r.reach.map((reach, axis) => 2 * Math.ceil(reach / steps[axis] + window.width / 2) + 2);
  checkGridSize(sizes);
  const gathered = interpolation(
    sizes,
    r.offsets.map((x, i) => x / steps[i % dimensions] + sizes[i % dimensions] / 2),
    window,
  );
  const spread = {
    domain: gathered.range,
    range: gathered.domain,
    forward: gathered.adjoint,
    adjoint: gathered.forward,
  };
  const sum = fourierSum(
    sizes,
    k.offsets.map((f, i) => f * steps[i % dimensions] * sizes[i % dimensions]),
    each,
    1,
  );

  const pointOf = (offsets: Float64Array, index: number) => [
    ...offsets.subarray(index * dimensions, (index + 1) * dimensions),
  ];
  const dot = (a: number[], b: number[]) => a.reduce((total, value, axis) => total + value * b[axis], 0);
  const before = modulated(spread.domain, (m) => [1, dot(k.middle, pointOf(r.offsets, m))]);
  const after = modulated(sum.range, (j) => {
    const offset = pointOf(k.offsets, j);
    return [
      1 / product(offset.map((f, axis) => window.transform(f * steps[axis]))),
      dot(offset, r.middle) + dot(k.middle, r.middle),
    ];
  });
  return chained(after, sum, spread, before);
}
