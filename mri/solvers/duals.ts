// The dual variables of the primal-dual methods, and the step of the image that goes with them.
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { weightsPlan } from "../operators/diagonal.ts";
import { normOf } from "../operators/norm.ts";
import { conjugateProx } from "../penalties/calculus.ts";
import type { PenaltyPlan } from "../penalties/plan.ts";
import { type DataTerm, squaredNorm } from "./problem.ts";

/** τ √λ. Any positive value converges to the same image, and this one did so fastest. */
const PRIMAL_STEP = 0.25;
/** Stands in for λ where no penalty has a value. */
const USUAL_WEIGHT = 0.003;

export function primalStep(penalties: PenaltyPlan[]): number {
  const total = penalties.reduce((sum, { weight, g }) => sum + (g.value ? weight : 0), 0);
  return PRIMAL_STEP / Math.sqrt(total || USUAL_WEIGHT);
}

/** A dual variable p for a term f(K x). */
interface Dual {
  /** p ← prox of σ f* at p + σ K x̄, with σ = share / ‖K‖². */
  ascend(xBar: Vector, share: number): void;
  /** out = gain · Kᴴp. */
  adjoint(out: Vector): void;
  gain: number;
}

/** A dual whose step can be judged and taken back. */
interface StoredDual extends Dual {
  p: Vector;
  /** ‖p - before‖² / σ, for a share of 1. */
  squaredDistance(before: Vector): number;
}

export function dualOfData(arena: Arena, { operator, gain, samples, preconditioner }: DataTerm): StoredDual {
  const { domain, range, forward, adjoint } = operator;
  const steps = preconditioner ?? new Float32Array(range).fill(1);
  const stepsAddress = arena.floats(steps);
  const blocks = range / steps.length;
  const y = samples();
  const p = arena.vector(range);
  const residual = arena.vector(range);
  const weigh = weightsPlan(arena, steps, blocks).forward;
  let unweigh: typeof weigh | undefined;
  function normal(x: Vector, out: Vector): void {
    forward(x, residual);
    weigh(residual, residual);
    adjoint(residual, out);
  }
  // The method tolerates a norm that is a seventh too low.
  const norm = normOf(forward, { domain, normal });
  return {
    ascend(xBar, share) {
      forward(xBar, residual);
      residual.subtract(y);
      const sigma = (share * gain) / norm ** 2;
      const job = { items: steps.length, grain: 4096 };
      parallel("dataDualStep", job, p.address, residual.address, stepsAddress, steps.length, blocks, sigma);
    },
    adjoint: (out) => adjoint(p, out),
    p,
    squaredDistance(before) {
      unweigh ??= weightsPlan(
        arena,
        steps.map((step) => step && step ** -0.5),
        blocks,
      ).forward;
      unweigh(residual.assign(1, p, -1, before), residual);
      return ((residual.norm() * norm) / gain) ** 2;
    },
    gain,
  };
}

/** With one step for all samples, the dual's update is linear. It is then enough to keep q = Aᴴp / gain, an image. */
export function evenDualOfData(arena: Arena, data: DataTerm): Dual {
  const { operator, gain } = data;
  const q = arena.vector(operator.domain);
  const slope = arena.vector(operator.domain);
  const target = data.backProjection();
  const normSquared = data.squaredNorm();
  return {
    ascend(xBar, share) {
      const sigma = (share * gain) / normSquared;
      operator.normal(xBar, slope);
      slope.assign(1 / gain, slope, -1, target);
      q.assign(1 / (1 + sigma), q, sigma / (1 + sigma), slope);
    },
    adjoint: (out) => out.copy(q),
    gain: 1,
  };
}

export function dualOfPenalty(arena: Arena, penalty: PenaltyPlan): StoredDual[] {
  const { operator, g } = penalty;
  if (!operator) return [];
  const p = arena.vector(operator.range);
  const slope = arena.vector(operator.range);
  const normSquared = squaredNorm(operator);
  const dual: StoredDual = {
    ascend(xBar, share) {
      const sigma = share / normSquared;
      operator.forward(xBar, slope);
      p.addScaled(sigma, slope);
      conjugateProx(g, p, penalty.weight, sigma);
    },
    adjoint: (out) => operator.adjoint(p, out),
    p,
    squaredDistance: (before) => normSquared * slope.assign(1, p, -1, before).norm() ** 2,
    gain: 1,
  };
  return [dual];
}
