// An image of slowly varying phase has a k-space that is nearly conjugate symmetric, so one side can stand in for
// the other. The phase comes from the band about the centre in which both sides were measured.
import { SPATIAL_AXES } from "../data/array.ts";
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { type Report, rounded } from "../data/report.ts";
import { fft } from "../fourier/fft.ts";
import type { Work } from "../data/work.ts";
import type { Acquisition } from "./acquisition.ts";
import {
  completeGrids,
  eachCell,
  type Extent,
  extentOf,
  type Grid,
  isCartesian,
  wholeOf,
} from "./cartesian.ts";
import { tukey } from "./filter.ts";

export const PARTIAL_FOURIER_METHODS = ["pocs", "homodyne", "zero-fill"] as const;

export interface PartialFourier {
  method: (typeof PARTIAL_FOURIER_METHODS)[number];
  iterations: number;
  /** The share of the symmetric band over which homodyne's weights change. */
  transition: number;
}

/** An axis along which k-space reaches `long` cells from the centre towards `side`, and `short` the other way. */
export interface Asymmetry {
  axis: number;
  side: number;
  short: number;
  long: number;
}

/** An ellipse fills π/4 of its box; any regular undersampling leaves less. */
const LEAST_FILLED = 0.75;

export function asymmetries({ low, high }: Extent, matrix: Matrix): Asymmetry[] {
  return matrix.flatMap((size, axis) => {
    const below = (size >> 1) - low[axis];
    const above = high[axis] - (size >> 1);
    const short = Math.min(below, above);
    const long = Math.max(below, above);
    return long - short > 1 && short < 0.9 * long
      ? [{ axis, side: Math.sign(above - below), short, long }]
      : [];
  });
}

/** The product, for every cell, of a function of k along each partial axis. k is positive on the long side. */
function separable(
  matrix: Matrix,
  partial: Asymmetry[],
  gain: (k: number, along: Asymmetry) => number,
): Float32Array {
  const [x, y, z] = matrix.map((size, axis) => {
    const along = partial.find((other) => other.axis === axis);
    return Array.from({ length: size }, (_, i) => (along ? gain(along.side * (i - (size >> 1)), along) : 1));
  });
  const out = new Float32Array(product(matrix));
  eachCell(wholeOf(matrix), matrix, (cell, at) => (out[cell] = x[at[0]] * y[at[1]] * z[at[2]]));
  return out;
}

/** Weights with w(k) + w(-k) = 2 wherever k or -k was measured. */
function homodyneWeights(matrix: Matrix, partial: Asymmetry[], transition: number): Float32Array {
  const ramps = separable(matrix, partial, (k, { short, long }) => {
    const fall = Math.abs(k) > short ? 0 : tukey(Math.abs(k) / (short + 1), transition);
    return k > long ? 0 : k < 0 ? fall : 2 - fall;
  });
  const [x, y, z] = matrix.map((size, axis) =>
    Array.from({ length: size }, (_, i) =>
      partial.some((along) => along.axis === axis) ? modulo(2 * (size >> 1) - i, size) : i,
    ),
  );
  const weights = new Float32Array(ramps.length);
  eachCell(wholeOf(matrix), matrix, (cell, at) => {
    const mirror = x[at[0]] + matrix[0] * (y[at[1]] + matrix[1] * z[at[2]]);
    if (ramps[cell] > 0) weights[cell] = (2 * ramps[cell]) / (ramps[cell] + ramps[mirror]);
  });
  return weights;
}

function weighted(values: Float32Array, weights: Float32Array): Float32Array {
  const out = new Float32Array(values.length);
  for (let i = 0; i < out.length; i++) out[i] = values[i] * weights[i >> 1];
  return out;
}

/** Keeps, in place, the part of each voxel that has the reference's phase: Re(x conj(p)) p / |p|². */
function inPhase(image: Float32Array, reference: Float32Array): Float32Array {
  for (let i = 0; i < image.length; i += 2) {
    const re = reference[i];
    const im = reference[i + 1];
    const share = (image[i] * re + image[i + 1] * im) / (re * re + im * im || 1);
    image[i] = share * re;
    image[i + 1] = share * im;
  }
  return image;
}

/** Fills in the missing side of each coil's grid, in place, and pauses after each coil. */
export function* restore({ matrix, values, filled }: Grid, partial: Asymmetry[], options: PartialFourier) {
  // The whole axes go to image space once, and only the partial ones go to and fro.
  const axes = partial.map(({ axis }) => axis);
  const whole = [0, 1, 2].filter((axis) => !axes.includes(axis));
  const toImage = (hybrid: Float32Array) => fft(hybrid, matrix, { axes, inverse: true });
  const band = separable(matrix, partial, (k, { short }) => tukey(Math.abs(k) / (short + 1), 0.5));
  const missing = separable(matrix, partial, (k, { short, long }) => Number(k >= -short && k <= long)).map(
    (known) => 1 - known,
  );
  const weights = options.method === "homodyne" && homodyneWeights(matrix, partial, options.transition);
  for (let at = 0, floats = 2 * filled.length; at < values.length; at += floats) {
    let hybrid = fft(values.subarray(at, at + floats), matrix, { axes: whole, inverse: true });
    const reference = toImage(weighted(hybrid, band));
    const projected = (given: Float32Array) => fft(inPhase(toImage(given), reference), matrix, { axes });
    if (weights) hybrid = projected(weighted(hybrid, weights));
    for (let round = 0; !weights && round < options.iterations; round++) {
      // Each projection restores half of what a cell lacks, so the first may go twice as far.
      const guess = projected(hybrid);
      const gain = round === 0 ? 2 : 1;
      for (let i = 0; i < floats; i++) if (missing[i >> 1]) hybrid[i] = gain * guess[i];
    }
    values.set(fft(hybrid, matrix, { axes: whole }), at);
    yield;
  }
}

/** Completes the k-space of each coil and image. A scan that is symmetric already is returned as it is. */
export function* partialFourier(
  given: Acquisition,
  options: PartialFourier,
  report: Report,
): Work<Acquisition> {
  if (!isCartesian(given.trajectory))
    throw new Error("Partial Fourier needs Cartesian samples, and these lie off the grid. Use SENSE or TGV.");
  const { matrix } = given.trajectory;
  const found = new Set<string>();
  const completed = yield* completeGrids(given, function* (grid) {
    const extent = extentOf(grid);
    const partial = asymmetries(extent, matrix);
    if (partial.length === 0) return;
    const box = product(perAxis((axis) => extent.high[axis] - extent.low[axis] + 1));
    if (grid.filled.reduce((sum, cell) => sum + cell, 0) < LEAST_FILLED * box)
      throw new Error("The scan skips lines as well as one side of k-space. Pass it through GRAPPA first.");
    for (const { axis, side, short, long } of partial) {
      if (short < 1) {
        throw new Error(
          `The samples do not cross the centre of k-space along ${SPATIAL_AXES[axis]}, ` +
            "so the image's phase is unknown. Keep more than half of them, or set centre on Load raw.",
        );
      }
      const full = Math.min(matrix[axis], 2 * long + 1 + Number(side > 0));
      found.add(`${rounded((100 * (short + long + 1)) / full)}% along ${SPATIAL_AXES[axis]}`);
      if (side > 0) extent.low[axis] = Math.max(0, (matrix[axis] >> 1) - long - 1);
      else extent.high[axis] = Math.min(matrix[axis] - 1, (matrix[axis] >> 1) + long);
    }
    if (options.method === "zero-fill") return;
    yield* restore(grid, partial, options);
    eachCell(extent, matrix, (cell) => (grid.filled[cell] = 1));
  });
  report.note(
    found.size > 0
      ? `Partial Fourier: ${[...found].join(", ")}.`
      : "Both sides of k-space were measured, so the scan stays as it is.",
  );
  return found.size > 0 ? completed : given;
}
