import { SPATIAL_AXES } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { axesWhere, type Shape, spatialSizes } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { waveletAlong, type WaveletSettings } from "../operators/wavelet.ts";
import { inBlocks } from "./blocks.ts";
import { L1_NORM } from "./l1.ts";
import { type Axes, type Functional, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";
import { NO_SHIFT, shiftsBelow } from "./shifts.ts";

interface Settings extends WaveletSettings {
  /** Moves the wavelets in space in each iteration, unless `normalise` is off. */
  shifts: boolean;
}

/** λ ‖Ψx‖₁ for the wavelet transform Ψ along the `axes`. The coarsest averages are left out of the sum. */
export function l1Wavelet(
  lambda: number,
  { axes = "space", family = "db2", levels = 0, shifts = true }: Partial<Settings> & { axes?: Axes } = {},
): Penalty {
  return penaltyOf({ type: "wavelet", name: "wavelet", lambda, axes, settings: { family, levels, shifts } });
}

/** Shifts each image of a series cyclically. */
function roll(from: Vector, to: Vector, matrix: Matrix, by: readonly number[]): void {
  const steps = perAxis((axis) => modulo(by[axis], matrix[axis]));
  parallel(
    "roll",
    { items: from.length / matrix[0], grain: 64 },
    to.address,
    from.address,
    ...matrix,
    ...steps,
  );
}

/** Where the floats of the first corner of an array lie. Both lists of sizes have the fastest axis first. */
function cornerOf(sizes: number[], corner: number[]): number[] {
  let places = [0, 1];
  corner.forEach((count, axis) => {
    const stride = 2 * product(sizes.slice(0, axis));
    const inner = places;
    places = Array.from({ length: count }, (_, i) => inner.map((place) => place + i * stride)).flat();
  });
  return places;
}

/** Gives a functional for each block. They share one transform, and each has its own copy of the sequence of shifts. */
function waveletNorms(arena: Arena, block: Shape, along: string[], settings: Settings): () => Functional {
  const matrix = spatialSizes(block);
  const { forward, adjoint, averages, domain } = waveletAlong(arena, block, along, settings);
  const coarsest = spatialSizes({ axes: block.axes, shape: averages.toReversed() });
  const corner = cornerOf(block.shape.toReversed(), averages);
  const coefficients = arena.vector(domain);
  const setAverages = (values: number[]) => {
    const all = coefficients.values;
    corner.forEach((place, i) => (all[place] = values[i]));
  };
  return () => {
    const nextShift = shiftsBelow(
      matrix,
      perAxis((axis) => matrix[axis] / coarsest[axis]),
    );
    const random = settings.shifts && SPATIAL_AXES.some((axis) => along.includes(axis));
    return {
      random,
      prox(x, strength) {
        const shift = random ? nextShift() : NO_SHIFT;
        roll(x, coefficients, matrix, shift);
        forward(coefficients, coefficients);
        const { values } = coefficients;
        const kept = corner.map((place) => values[place]);
        L1_NORM.prox(coefficients, strength);
        setAverages(kept);
        adjoint(coefficients, coefficients);
        roll(
          coefficients,
          x,
          matrix,
          shift.map((step) => -step),
        );
      },
      value(x) {
        forward(x, coefficients);
        setAverages(corner.map(() => 0));
        return L1_NORM.value(coefficients);
      },
    };
  };
}

export const WAVELET: PenaltyKind<Settings> = {
  degree: 1,
  plan(arena, { shape, along }, { settings }) {
    const block = axesWhere(shape, (axis) => isSpatial(axis) || along.includes(axis));
    return inBlocks(arena, shape, block.axes, waveletNorms(arena, block, along, settings));
  },
};
