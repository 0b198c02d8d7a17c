// Where Gauss-Newton starts, and the units in which it measures the signal and the unknowns.
import { type Matrix, product } from "../data/matrix.ts";
import { extent, quantile } from "../data/statistics.ts";
import type { Model } from "./model.ts";
import { clamp } from "./normal-equations.ts";
import { fitVoxels, strengths } from "./voxelwise.ts";

/** Voxels below this share of the brightness say too little to be fitted by themselves. */
const FAINT = 0.1;
const START_STEPS = 2;
/** The least and the most that a channel's whole range may span once it is scaled. */
const SPAN = [0.05, 20];

/** The 99th percentile, or the peak where nearly all is zero. */
export const brightnessOf = (sizes: Float32Array): number => quantile(sizes, 0.99) || extent(sizes)[1];

/** Convolves complex images with (1, 2, 1) / 4 along each axis. */
function blurred(series: Float32Array, matrix: Matrix): Float32Array {
  return matrix.reduce((values, size, axis) => {
    const stride = 2 * product(matrix.slice(0, axis));
    const out = new Float32Array(values.length);
    for (let i = 0; i < values.length; i++) {
      const at = Math.floor(i / stride) % size;
      out[i] = (values[at > 0 ? i - stride : i] + 2 * values[i] + values[at < size - 1 ? i + stride : i]) / 4;
    }
    return out;
  }, series);
}

export interface Scales {
  /** Of the brightest voxels, over all contrasts. */
  signal: number;
  /** A channel times its scale changes the scaled signal about as much as any other does. */
  channels: number[];
}

/**
 * Fits the blurred images voxel by voxel, and gives faint voxels the median of the others with no amplitude. The scales
 * are those `given`, or else are measured on the voxels from `first` up to `end`.
 */
export function* startFrom(
  model: Model,
  images: Float32Array,
  matrix: Matrix,
  state: Float64Array,
  { given, first = 0, end = Infinity }: { given?: Scales; first?: number; end?: number } = {},
): Generator<unknown, Scales | undefined> {
  const { channels, width, protocol } = model;
  const voxels = state.length / width;
  const length = 2 * protocol.length;
  const series = blurred(images, matrix);
  const sizes = strengths(series, voxels);
  const overall = brightnessOf(sizes);
  if (!(overall > 0)) return undefined;
  const signal = given?.signal ?? (brightnessOf(sizes.subarray(first, end)) || overall);
  const bright = (voxel: number) => sizes[voxel] > FAINT * signal;
  yield* fitVoxels(model, series, state, START_STEPS, bright);
  const inside = [...sizes.keys()].filter(bright);
  channels.forEach(({ amplitude, low, high }, c) => {
    const usual = amplitude
      ? 0
      : inside.length === 0
        ? (low + high) / 2
        : quantile(
            Float32Array.from(inside, (voxel) => state[voxel * width + c]),
            0.5,
          );
    for (let voxel = 0; voxel < voxels; voxel++) if (!bright(voxel)) state[voxel * width + c] = usual;
  });
  if (given) return given;
  const chosen = inside.filter((voxel) => voxel >= first && voxel < end);
  const measured = chosen.length > 0 ? chosen : inside;
  const slopes = channels.map((): number[] => []);
  const stride = Math.ceil(measured.length / 2000);
  model.linearised.each(
    state,
    (_, values) =>
      slopes.forEach((own, c) =>
        own.push(Math.hypot(...values.subarray((c + 1) * length, (c + 2) * length))),
      ),
    measured.filter((_, i) => i % stride === 0),
  );
  const scales = channels.map(({ amplitude, low, high }, c) => {
    const slope = slopes[c].sort((a, b) => a - b)[slopes[c].length >> 1] / signal;
    return amplitude ? slope || 1 / signal : clamp(slope, SPAN[0] / (high - low), SPAN[1] / (high - low));
  });
  return { signal, channels: scales };
}

const PROBED_SLICES = 5;

/** Slices that are fitted together take their scales from those in the middle, so that any block of them can have the same. */
export function probedSlices(count: number): [first: number, end: number] {
  const first = Math.max(0, (count - PROBED_SLICES) >> 1);
  return [first, Math.min(count, first + PROBED_SLICES)];
}
