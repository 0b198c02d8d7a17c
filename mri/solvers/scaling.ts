// Brings a problem to units in which the operator has unit gain and the image a 99th percentile of 1. Step sizes and,
// with `normalise` on, λ then mean the same on every scan.
import { concatenate } from "../data/pick.ts";
import { extent, magnitudes, quantile, spreadSample } from "../data/statistics.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { weightsPlan } from "../operators/diagonal.ts";
import { type EncodingPlan, weightedAdjoint } from "../operators/encoding/encoding-plan.ts";
import { normOf, usualGain } from "../operators/norm.ts";
import type { Plan } from "../operators/plan.ts";
import type { DataTerm } from "./problem.ts";

/** The operator of the data term. Only a Fourier encoding has a `sensitivity`. */
export type ForwardPlan = Omit<EncodingPlan, "sensitivity"> & { sensitivity?: number };

export interface ScalingOptions {
  /** Whether the operator's weights are part of the sum. Otherwise they only precondition it. */
  weighted: boolean;
  /** How to measure the gain: by the faster map of those that the algorithm uses, or not at all. */
  gainFrom: "normal" | "forward" | undefined;
  /** Those of the whole, if this is a block of a larger problem. */
  norms?: Norms;
}

/** What sets the units: the 99th percentile of the gridded image b = Aᴴ W y, and the gain ‖W^½ A b‖² / ‖b‖². */
export interface Norms {
  brightness: number;
  gain: number;
  /** The root mean square of b. */
  rms: number;
  /** For the slabs of a volume: ‖W^½ A‖² as a share of its bound, which saves each slab its own estimate. */
  tightness?: number;
}

/** A piece's share in the `Norms` of a problem whose operator does not mix its pieces. */
export interface Probe {
  /** Evenly spread samples of |b|. */
  magnitudes: Float32Array;
  /** ‖b‖². */
  energy: number;
  gain: number;
}

export interface ScaledData {
  data: DataTerm;
  /** What the solver's image is multiplied by to give the result. */
  scale: number;
  /** Aᴴ W y in the solver's units, which is a first image. Nothing if it is zero. */
  gridded?: Vector;
  /** How many times fainter a block is than the whole that it belongs to, and at least 1. */
  faintness: number;
}

const TIGHT = 0.8;
const TIGHTNESS_MARGIN = 1.03;

/** The 99th percentile of an image's magnitudes, or their peak if it is nearly all zeros. */
const brightness = ({ values }: Vector): number =>
  quantile(magnitudes(spreadSample(values, 2)), 0.99) || extent(magnitudes(values))[1];

export function checkGain(gain: number): number {
  if (gain > 0) return gain;
  throw new Error(
    "The operator gives no image for these data. Check that the coil maps are not zero throughout.",
  );
}

/** ‖A b‖² / ‖b‖². */
function gainOn(b: Vector, plan: Plan, map: "normal" | "forward"): number {
  return withArena((arena) => {
    const out = arena.vector(map === "normal" ? plan.domain : plan.range);
    plan[map](b, out);
    return checkGain(out.dot(map === "normal" ? b : out) / b.dot(b));
  });
}

/** The gain after one step of power iteration from b, which is nearer to ‖A‖². */
function raisedGain(b: Vector, plan: Plan): number {
  return withArena((arena) => {
    const raised = arena.vector(plan.domain);
    plan.normal(b, raised);
    return gainOn(raised, plan, "normal");
  });
}

export function probe(plan: ForwardPlan, values: Float32Array): Probe {
  return withArena((arena) => {
    const b = arena.vector(plan.domain);
    weightedAdjoint(plan, values, b);
    const sample = magnitudes(spreadSample(b.values, 2));
    const size = b.norm();
    const gain = size > 0 ? gainOn(b.scale(1 / size), plan.weighted, "normal") : 0;
    return { magnitudes: sample, energy: size ** 2, gain };
  });
}

/** ‖W^½ A‖² as a share of the plan's bound on it, with a margin for the positions that this plan lacks. */
export function tightnessOf({ weighted, normBound }: ForwardPlan): number {
  const squaredNorm = normOf(weighted.normal, weighted) ** 2;
  return Math.min(1, (TIGHTNESS_MARGIN * squaredNorm) / (normBound?.() ?? squaredNorm));
}

export function pooledNorms(probes: Probe[]): Norms {
  const sizes = concatenate(probes.map((piece) => piece.magnitudes));
  const total = (of: (piece: Probe) => number) => probes.reduce((sum, piece) => sum + of(piece), 0);
  return {
    brightness: quantile(sizes, 0.99) || extent(sizes)[1],
    gain: checkGain(total(({ energy, gain }) => energy * gain) / total(({ energy }) => energy)),
    rms: Math.sqrt(sizes.reduce((sum, size) => sum + size ** 2, 0) / sizes.length),
  };
}

/** The one value that all the weights have, if they do. */
export function commonValue(weights?: Float32Array): number | undefined {
  if (!weights) return 1;
  for (let i = 1; i < weights.length; i++) if (weights[i] !== weights[0]) return undefined;
  return weights[0];
}

function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

export function scaledData(
  arena: Arena,
  plan: ForwardPlan,
  values: Float32Array,
  options: ScalingOptions,
): ScaledData {
  const { domain, range, weights } = plan;
  const b = arena.vector(domain);
  weightedAdjoint(plan, values, b);
  const size = b.norm() / Math.sqrt(domain);
  if (!Number.isFinite(size))
    throw new Error("The data or the operator hold NaN or an infinity. Set those to zero first.");
  let scale = 1;
  let weightedGain = 1;
  if (options.norms && options.gainFrom) {
    weightedGain = options.norms.gain;
    b.scale(1 / options.norms.brightness);
    scale = options.norms.brightness / weightedGain;
  } else if (size === 0) weightedGain = usualGain(plan.weighted);
  else {
    b.scale(1 / size);
    if (options.gainFrom) weightedGain = gainOn(b, plan.weighted, options.gainFrom);
    const bright = options.gainFrom ? brightness(b) : 1;
    b.scale(1 / bright);
    scale = (size * bright) / weightedGain;
  }
  const gain = options.weighted || !options.gainFrom ? weightedGain : (plan.sensitivity ?? weightedGain);
  const operator = options.weighted ? plan.weighted : plan;
  const samples = lazily(() => {
    const y = arena.vector(values).scale(1 / scale);
    if (weights && options.weighted)
      weightsPlan(arena, weights.map(Math.sqrt), range / weights.length).forward(y, y);
    return y;
  });
  const evenWeight = options.weighted ? 1 : commonValue(weights);
  const backProjection = lazily(() => {
    if (options.weighted) return b;
    const image = arena.vector(domain);
    // Weights that are all alike only scale the gridded image.
    if (evenWeight) return image.assign(weightedGain / (gain * evenWeight), b);
    plan.adjoint(samples(), image);
    return image.scale(1 / gain);
  });
  function squaredNorm(): number {
    const bound = (evenWeight && plan.normBound?.()) || Infinity;
    if (options.weighted && options.norms?.tightness && bound < Infinity)
      return options.norms.tightness * bound;
    // Any gain is a bound from below, so a bound that is near one is near the norm.
    const isTight = () =>
      size > 0 &&
      bound < Infinity &&
      (weightedGain >= TIGHT * bound || raisedGain(b, plan.weighted) >= TIGHT * bound);
    if (evenWeight && options.gainFrom && isTight()) return bound / evenWeight;
    return normOf(operator.normal, operator) ** 2;
  }
  const preconditioner = options.weighted ? undefined : weights;
  return {
    data: { operator, gain, samples, backProjection, preconditioner, evenWeight, squaredNorm },
    scale,
    gridded: size > 0 ? b : undefined,
    faintness: options.norms && size > 0 ? Math.max(1, options.norms.rms / size) : 1,
  };
}
