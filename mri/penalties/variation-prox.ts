// The proximal map of TV and TGV along any axes, by primal-dual steps that carry on from the last call.
import { sizeOf } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import type { Shape } from "../data/shape.ts";
import { isCyclic } from "../data/time-axes.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { axisWeight } from "../operators/differences.ts";
import { inBlocks, trailingAxes } from "./blocks.ts";
import type { Argument, Functional } from "./penalty.ts";
import { Variation, type VariationAxis } from "./variation.ts";

export interface VariationSettings {
  /** α0 / α1 of TGV. Without it the penalty is TV. */
  ratio?: number;
  /** What a step along frames, phases or echoes counts for, against a step of one voxel. */
  timeWeight: number;
  /** The last cardiac phase is followed by the first. */
  cyclic: boolean;
  /** Splits the series into two parts, in the second of which space and time swap their weights (ICTGV). */
  convolved?: boolean;
}

/** Any positive value converges, and this one did so fastest on phantoms and on radial and Cartesian scans. */
const IMAGE_STEP = 0.12;
/** Steps in each call. One costs a twentieth of a Fourier transform in space, and more with time. */
const STEPS_IN_SPACE = 6;
const STEPS_WITH_TIME = 4;

export const isTime = (axis: string): boolean => !isSpatial(axis) && axis !== "slice";

/** The axes of each part of the image. Their weights are divided by `largest`, as the kernels need them at most 1. */
function weightedAxes(block: Shape, { along, spacing }: Argument, settings: VariationSettings) {
  const mixed = along.some(isTime) && !along.every(isTime);
  if (settings.convolved && !mixed)
    throw new Error('ICTGV splits a series by space and time, so it needs both. Set axes to "space, time".');
  const beta = mixed ? settings.timeWeight : 1;
  const largest = Math.max(1, beta);
  const axesWith = (inSpace: number, inTime: number): VariationAxis[] =>
    block.axes.toReversed().map((axis) => ({
      size: sizeOf(block, axis),
      weight: along.includes(axis)
        ? (isTime(axis) ? inTime : inSpace * axisWeight(block, axis, spacing)) / largest
        : 0,
      cyclic: isCyclic(block, axis, settings.cyclic),
    }));
  return {
    largest,
    parts: settings.convolved ? [axesWith(1, beta), axesWith(beta, 1)] : [axesWith(1, beta)],
  };
}

function variationOfBlock(
  arena: Arena,
  block: Shape,
  argument: Argument,
  settings: VariationSettings,
): Functional {
  const { largest, parts } = weightedAxes(block, argument, settings);
  const variations = parts.map(
    (axes) => new Variation(arena, { axes, channels: 2, secondOrder: Boolean(settings.ratio) }),
  );
  const first = variations[0];
  const second = variations.at(1);
  const given = first.field(2);
  const withTime = argument.along.some(isTime);
  const squaredWeights = parts.map((axes) => axes.reduce((sum, { weight }) => sum + weight ** 2, 0));
  const bound = 4 * (withTime ? Math.max(...squaredWeights) : Math.max(2, argument.along.length));
  // The strengths make up for the smaller weights: once for ∇, and twice for E∇.
  const ratio = (settings.ratio ?? 0) * largest;
  return {
    prox(x, strength) {
      const alpha = strength * largest;
      const sizes = first.stepSizes(Math.min(10, IMAGE_STEP / Math.sqrt(alpha)), bound);
      parallel("toPlanes", first.rows, first.address, given.address, x.address);
      for (let step = 0; step < (withTime ? STEPS_WITH_TIME : STEPS_IN_SPACE); step++) {
        parallel(
          "denoisePrimalStep",
          first.rows,
          first.address,
          second?.address ?? 0,
          given.address,
          sizes.tauU,
          sizes.tauV,
        );
        for (const variation of variations) variation.dualStep(sizes, alpha, alpha * ratio);
      }
      parallel("fromPlanes", first.rows, first.address, first.u.address, second?.u.address ?? 0, x.address);
    },
    value(x) {
      parallel("toPlanes", first.rows, first.address, given.address, x.address);
      if (!second) return largest * first.value(given, ratio);
      return largest * (first.value(given.subtract(second.u), ratio) + second.value(second.u, ratio));
    },
  };
}

/** Each image or series has its own fields, so that its steps follow one another while it is in the cache. */
export const variationOf = (arena: Arena, argument: Argument, settings: VariationSettings): Functional =>
  inBlocks(arena, argument.shape, trailingAxes(argument.shape, argument.along), (block) =>
    variationOfBlock(arena, block, argument, settings),
  );
