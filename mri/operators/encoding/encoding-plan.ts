// The plan of a forward model, with what a solver needs to know beyond its maps.
import { type Arena, withArena } from "../../kernels/arena.ts";
import type { Vector } from "../../kernels/vector.ts";
import { weightsPlan } from "../diagonal.ts";
import { usualGain } from "../norm.ts";
import { blockDiagonalPlan, composePlans, type LinearMap, makePlan, type Plan } from "../plan.ts";

/** A plan from images to k-space, (coil, sample), with the density weights that belong to its samples. */
export interface EncodingPlan extends Plan {
  /** They repeat over the coils. */
  weights?: Float32Array;
  /** W^½ A, or A itself without weights. */
  weighted: Plan;
  /** The usual Σ|S|² over the coils, where they see anything: 1 for normalised maps. */
  sensitivity: number;
  /** The most virtual coils that the normal form works with, once it has been planned with fewer than there are. */
  keptCoils?(): number | undefined;
  /** A bound on ‖W^½ A‖², if the normal form gives one. Asking for it plans that form. */
  normBound?(): number | undefined;
  /** The start of the adjoint, straight into an array, where that takes less memory. */
  adjointToArray?(data: Vector, out: Float32Array): void;
}

interface Extras extends Pick<
  EncodingPlan,
  "weights" | "sensitivity" | "keptCoils" | "normBound" | "adjointToArray"
> {
  /** A faster form of Aᴴ W A. */
  normal?: LinearMap;
}

export function withDensity(arena: Arena, plain: Plan, { normal, ...extras }: Extras): EncodingPlan {
  const { weights } = extras;
  if (!weights) return { ...plain, ...extras, weighted: plain };
  let built: Plan | undefined;
  const rooted = () => {
    built ??= composePlans(weightsPlan(arena, weights.map(Math.sqrt), plain.range / weights.length), plain);
    return built;
  };
  const weighted = makePlan({
    domain: plain.domain,
    range: plain.range,
    forward: (image, data) => rooted().forward(image, data),
    adjoint: (data, image) => rooted().adjoint(data, image),
    normal: normal ?? ((image, out) => rooted().normal(image, out)),
  });
  return { ...plain, ...extras, weighted };
}

export const isEncodingPlan = (plan: Plan): plan is EncodingPlan => "weighted" in plan;

/** The encoding after another plan. It keeps its weights and its fast normal forms. */
export function encodingAfter(encoding: EncodingPlan, inner: Plan, gain = usualGain(inner)): EncodingPlan {
  const plain = composePlans(encoding, inner);
  return {
    ...plain,
    weights: encoding.weights,
    weighted: encoding.weights ? composePlans(encoding.weighted, inner) : plain,
    sensitivity: encoding.sensitivity * gain,
    keptCoils: encoding.keptCoils,
  };
}

/** The frames of a series, each with its own samples, as one encoding. */
export function series(frames: EncodingPlan[]): EncodingPlan {
  if (frames.length === 1) return frames[0];
  const plain = blockDiagonalPlan(frames);
  const weights = frames[0].weights && new Float32Array(plain.range);
  let at = 0;
  for (const { weights: own, range } of frames) {
    for (const end = at + range; own && at < end; at += own.length) weights?.set(own, at);
  }
  return {
    ...plain,
    weights,
    weighted: blockDiagonalPlan(frames.map(({ weighted }) => weighted)),
    sensitivity: frames[0].sensitivity,
    keptCoils: frames[0].keptCoils,
  };
}

const SAMPLED_VOXELS = 512;

/** For `maps` that are (coil, voxel). Each voxel counts by its own sensitivity, so blank ones do not. */
export function usualSensitivity(maps: Float32Array, voxels: number): number {
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < Math.min(voxels, SAMPLED_VOXELS); i++) {
    let power = 0;
    const voxel = voxels > SAMPLED_VOXELS ? Math.floor(((i * 0.6180339887498949) % 1) * voxels) : i;
    for (let at = 2 * voxel; at < maps.length; at += 2 * voxels) power += maps[at] ** 2 + maps[at + 1] ** 2;
    sum += power;
    squares += power * power;
  }
  return squares / sum || 1;
}

/**
 * out = Aᴴ W y: gridding, when the weights compensate for the density. Coils that `data` lacks count as zero, and
 * an array need not have room for their images.
 */
export function weightedAdjoint(
  { adjoint, adjointToArray, weights, domain, range }: Omit<EncodingPlan, "sensitivity">,
  data: Float32Array,
  out: Vector | Float32Array,
): void {
  withArena((arena) => {
    const samples = arena.vector(range);
    samples.values.set(data);
    if (weights) weightsPlan(arena, weights, range / weights.length).forward(samples, samples);
    if (!(out instanceof Float32Array)) return adjoint(samples, out);
    if (adjointToArray) return adjointToArray(samples, out);
    const image = arena.vector(domain);
    adjoint(samples, image);
    out.set(image.values.subarray(0, out.length));
  });
}
