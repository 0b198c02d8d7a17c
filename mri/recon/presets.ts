// The solvers `sense`, `tgv` and `sparse`, as penalties and settings for the general one.
import type { NdArray } from "../data/array.ts";
import { type Image, isSpatial } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { axesWhere, type Shape } from "../data/shape.ts";
import { timeAxesOf } from "../data/time-axes.ts";
import type { Work } from "../data/work.ts";
import { differences } from "../operators/differences.ts";
import type { Expression } from "../operators/expression.ts";
import type { WaveletName } from "../operators/wavelet.ts";
import { constraint } from "../penalties/constraint.ts";
import { l2 } from "../penalties/l2.ts";
import { lowRank } from "../penalties/low-rank.ts";
import { addPenalties, type Penalty, type Term } from "../penalties/penalty.ts";
import type { Unknowns } from "../penalties/plan.ts";
import { tgv } from "../penalties/tgv.ts";
import { tv } from "../penalties/tv.ts";
import { l1Wavelet } from "../penalties/wavelet.ts";
import type { SolverSettings, Stopping } from "../solvers/solver.ts";
import { forwardModel } from "./forward-model.ts";
import type { Reconstruction, RunOptions } from "./solve-parts.ts";
import { solveDivided } from "./solve-slabs.ts";

interface SenseMethod extends Stopping {
  solver: "cg";
  lambda: number;
  /** h1 penalises the gradient and not the image. */
  penalty?: "tikhonov" | "h1";
}

interface TgvMethod extends Stopping {
  solver: "tgv";
  lambda: number;
  /** 1 for TV, and 2 for TGV. */
  order: 1 | 2;
  /** α0 / α1. */
  ratio: number;
  /** Makes the penalty TGV over space and time together, or with `convolved` ICTGV. */
  time?: { weight: number; convolved: boolean; cyclic: boolean };
}

interface SparseMethod extends Stopping {
  solver: "sparse";
  algorithm: "fista" | "admm";
  lambda: number;
  /** Each penalty's weight, in units of λ. */
  wavelet: number;
  tv: number;
  lowRank: number;
  temporal?: number;
  constraint: "none" | "real" | "non-negative";
  family: WaveletName;
  block: number;
  shifts: boolean;
  rho: number;
  cyclic?: boolean;
  /** For temporal TV: deformation fields, or the floats (dx, dy, dz, 0) of each voxel of each step in time. */
  motion?: NdArray | ArrayBufferLike;
}

/** One of the presets `sense`, `tgv` and `sparse` with its settings, which mean what the parameters of those nodes do. */
export type Method = SenseMethod | TgvMethod | SparseMethod;

/** The step sizes of PDHG follow from λ, so it must not be zero. */
const LEAST_LAMBDA = 1e-9;

function sensePenalty({ lambda, penalty }: SenseMethod, { shape, spacing }: Unknowns): Penalty {
  const image = { ...axesWhere(shape, isSpatial), geometry: spacing && { spacing } };
  return l2(lambda, penalty === "h1" && lambda > 0 ? differences(image) : undefined);
}

function tgvPenalty({ order, ratio, time, ...method }: TgvMethod, shape: Shape): Penalty {
  const lambda = Math.max(method.lambda, LEAST_LAMBDA);
  if (time)
    return tgv(lambda, { axes: ["space", ...timeAxesOf(shape)], ratio, timeWeight: time.weight, ...time });
  return order === 2 ? tgv(lambda, { ratio }) : tv(lambda);
}

function temporalPenalty(
  { lambda, temporal = 0, cyclic, motion }: SparseMethod,
  shape: Shape,
): Penalty | undefined {
  if (lambda * temporal === 0) return undefined;
  const moving = motion && ("axes" in motion ? { motion } : { linkFields: new Float32Array(motion) });
  return tv(lambda * temporal, { axes: timeAxesOf(shape), cyclic, ...moving });
}

function sparsePenalty(method: SparseMethod, shape: Shape): Penalty {
  const { lambda, family, block, shifts } = method;
  return addPenalties(
    l1Wavelet(lambda * method.wavelet, { family, shifts }),
    lowRank(lambda * method.lowRank, { block, shifts, bands: true }),
    tv(lambda * method.tv),
    temporalPenalty(method, shape),
    method.constraint === "none" ? undefined : constraint(method.constraint),
  );
}

export function presetOf(method: Method, unknowns: Unknowns): { terms: Term[]; settings: SolverSettings } {
  const common = { iterations: method.iterations, tolerance: method.tolerance, normalise: true };
  switch (method.solver) {
    case "cg":
      return { ...sensePenalty(method, unknowns), settings: { ...common, algorithm: "cg", weighted: true } };
    case "tgv":
      return {
        ...tgvPenalty(method, unknowns.shape),
        settings: { ...common, algorithm: "pdhg", weighted: false },
      };
    case "sparse": {
      const settings = { ...common, algorithm: method.algorithm, rho: method.rho, weighted: true };
      return { ...sparsePenalty(method, unknowns.shape), settings };
    }
  }
}

/**
 * Reconstructs a scan with one of the presets, and pauses after each iteration. It uses the density weights that the
 * operator has, and adds none. `options` may also be a flag alone, which is then `watched`.
 */
export function* reconstruct(
  operator: Expression,
  scan: KSpace | Image,
  method: Method,
  options: RunOptions | boolean = {},
): Work<Reconstruction> {
  const model = forwardModel(operator, scan);
  const preset = presetOf(method, { shape: model.domain, spacing: model.geometry?.spacing });
  return yield* solveDivided({
    model,
    ...preset,
    identity: [operator, scan],
    options: typeof options === "boolean" ? { watched: options } : options,
  });
}
