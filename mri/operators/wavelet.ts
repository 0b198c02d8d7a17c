import { indicesOf } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { chosenAxes, type Shape, shapeOf } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { type Plan, unitaryPlan } from "./plan.ts";
import { alongAxes } from "./tex.ts";

/** Daubechies's low-pass filters with one, two and four vanishing moments. */
const FILTERS = {
  db2: [1 + Math.sqrt(3), 3 + Math.sqrt(3), 3 - Math.sqrt(3), 1 - Math.sqrt(3)].map(
    (tap) => tap / Math.sqrt(32),
  ),
  haar: [Math.SQRT1_2, Math.SQRT1_2],
  db4: [
    0.230377813309, 0.714846570553, 0.63088076793, -0.027983769417, -0.187034811719, 0.030841381836,
    0.032883011667, -0.010597401785,
  ],
};

export type WaveletName = keyof typeof FILTERS;
export const WAVELET_NAMES = Object.keys(FILTERS) as WaveletName[];

/** An axis is halved while it is at least this long. */
const SHORTEST = 16;

export interface WaveletPlan extends Plan {
  /** The sizes of the corner that holds the coarsest averages. */
  averages: number[];
}

type Pass = (data: Vector, inverse: boolean) => void;

/** The filters as the kernel takes them. Haar's are filled up with zeros to four taps. */
function filterBank(arena: Arena, given: number[]): { taps: number; analysis: number; synthesis: number } {
  const taps = 4 * Math.ceil(given.length / 4);
  const padded = (filter: number[]) => Array.from({ length: taps }, (_, i) => filter[i] ?? 0);
  const low = padded(given);
  const high = padded(given.toReversed().map((tap, i) => (i % 2 ? -tap : tap)));
  const evens = Array.from({ length: taps / 2 }, (_, pair) => 2 * pair);
  return {
    taps,
    analysis: arena.floats(evens.flatMap((i) => [low[i], low[i + 1], high[i], high[i + 1]])),
    synthesis: arena.floats(evens.toReversed().flatMap((i) => [low[i], high[i], low[i + 1], high[i + 1]])),
  };
}

/** The most bytes of a row that are transformed together. All of their lines then stay in the cache. */
const RUN_BYTES = 320;

/** One level along one axis, within the corner `box` of an array. */
function passAlong(
  arena: Arena,
  axis: number,
  box: number[],
  sizes: readonly number[],
  filters: ReturnType<typeof filterBank>,
): Pass {
  const stride = (along: number) => 8 * product(sizes.slice(0, along));
  // The kernel runs over the rows of two other axes. Any further ones are looped over here.
  const [inner = box.length, outer = box.length, ...further] = [...box.keys()].filter(
    (other) => other !== axis && other > 0,
  );
  const starts = indicesOf({ axes: further.map(String), shape: further.map((other) => box[other]) }).map(
    (at) => further.reduce((sum, other) => sum + at[other] * stride(other), 0),
  );
  const rowBytes = axis === 0 ? 8 : 8 * box[0];
  const runBytes = Math.min(rowBytes, RUN_BYTES);
  const pieces = Math.ceil(rowBytes / runBytes);
  const innerCount = box[inner] ?? 1;
  const pass = arena.record("WaveletPass", {
    ...filters,
    size: box[axis],
    stride: stride(axis),
    rowBytes,
    pieces,
    runBytes,
    innerCount,
    innerStride: stride(inner),
    outerStride: stride(outer),
  });
  const job = {
    items: pieces * innerCount * (box[outer] ?? 1),
    grain: Math.ceil(2 ** 15 / (runBytes * box[axis])),
    scratchBytes: (2 * box[axis] + 2 * filters.taps + 9) * runBytes,
  };
  return (data, inverse) => {
    for (const start of starts) parallel("waveletAxis", job, pass, data.address + start, inverse);
  };
}

/**
 * The orthogonal, periodic wavelet transform of an array of any `sizes`, the fastest axis first. With `levels` 0 it
 * takes all that fit. `shortest` gives, for each axis, the least length at which that is still halved.
 */
export function waveletPlan(
  arena: Arena,
  sizes: readonly number[],
  name: WaveletName,
  levels = 0,
  shortest: readonly number[] = sizes.map(() => SHORTEST),
): WaveletPlan {
  if (!Object.hasOwn(FILTERS, name))
    throw new Error(`There is no wavelet ${name}. Use one of ${WAVELET_NAMES.join(", ")}.`);
  const filters = filterBank(arena, FILTERS[name]);
  const splits = (size: number, axis: number) =>
    shortest[axis] < Infinity && size >= (levels ? 2 : shortest[axis]);
  const passes: Pass[] = [];
  let box = [...sizes];
  for (let level = 0; box.some(splits) && (!levels || level < levels); level++) {
    for (const axis of box.keys())
      if (splits(box[axis], axis)) passes.push(passAlong(arena, axis, box, sizes, filters));
    box = box.map((size, axis) => (splits(size, axis) ? Math.ceil(size / 2) : size));
  }
  const forward = (data: Vector) => passes.forEach((pass) => pass(data, false));
  const inverse = (data: Vector) => passes.toReversed().forEach((pass) => pass(data, true));
  return { ...unitaryPlan(product(sizes), forward, inverse), averages: box };
}

export interface WaveletSettings {
  family: WaveletName;
  /** 0 takes all that fit: a spatial axis is halved while it has 16 voxels, and any other while it has 2 images. */
  levels: number;
}

/** The transform of an array of this shape along some of its axes. */
export function waveletAlong(
  arena: Arena,
  shape: Shape,
  axes: string[],
  { family, levels }: WaveletSettings,
): WaveletPlan {
  const shortest = shape.axes.map((axis) =>
    !axes.includes(axis) ? Infinity : isSpatial(axis) ? SHORTEST : 2,
  );
  return waveletPlan(arena, shape.shape.toReversed(), family, levels, shortest.toReversed());
}

/**
 * The orthogonal wavelet transform along the `axes`. Its range has the shape of `like`, with the averages in the
 * first corner.
 */
export function wavelet(
  like: Shape,
  {
    axes = "space",
    family = "db2",
    levels = 0,
  }: Partial<WaveletSettings> & { axes?: string | string[] } = {},
): Leaf<WaveletSettings> {
  const domain = shapeOf(like);
  const along = chosenAxes(axes, domain, "The wavelet transform");
  return {
    kind: "operator",
    type: "wavelet",
    domain,
    range: domain,
    axes: along,
    settings: { family, levels },
  };
}

export const WAVELET: LeafKind<WaveletSettings> = {
  unitary: true,
  symbol: ({ axes }) => alongAxes("\\Psi", axes),
  plan: (arena, { domain, axes, settings }) => waveletAlong(arena, domain, axes, settings),
};
