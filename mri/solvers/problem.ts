// All that an algorithm sees: min ‖A x - y‖² / (2 gain) + Σ weight · g(K x), for an image of about unit intensity.
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { estimateNorm } from "../operators/norm.ts";
import type { LinearMap, Plan } from "../operators/plan.ts";
import { afterOperator, type ProximalMap, proximalMapOfSum, valueAfter } from "../penalties/calculus.ts";
import type { PenaltyPlan } from "../penalties/plan.ts";

export interface DataTerm {
  /** A. If the samples are weighted, A and y include the roots of the weights. */
  operator: Plan;
  gain: number;
  /** ‖A‖², a little from below or as a close bound. */
  squaredNorm(): number;
  /** y. It is put into the kernels' memory when it is first asked for. */
  samples(): Vector;
  /** Aᴴy / gain. */
  backProjection(): Vector;
  /** Factors that even out the density of the samples, and repeat along y. They change the speed and not the sum. */
  preconditioner?: Float32Array;
  /** Set if all samples have the same factor, as those of Cartesian lines do. */
  evenWeight?: number;
}

export interface PlannedProblem {
  data: DataTerm;
  /** A constraint is the last, so that the result obeys it exactly. */
  penalties: PenaltyPlan[];
}

/** An algorithm improves x in place, and yields after each iteration what the tolerance is compared with. */
export type Iterations = Generator<number, void>;

/** ‖change‖ / ‖x‖. An image of zeros does not count as settled. */
export function relativeChange(change: Vector, x: Vector): number {
  const size = x.norm();
  return size === 0 ? 1 : change.norm() / size;
}

/** The data term and the quadratic penalties together, which are ½⟨x, normal x⟩ - ⟨x, target⟩ and a constant. */
export interface Quadratic {
  normal: LinearMap;
  target: Vector;
  /** The Lipschitz constant of the gradient, a little from below. */
  lipschitz(): number;
}

export function quadraticPart(arena: Arena, { data, penalties }: PlannedProblem): Quadratic {
  const quadratics = penalties.filter(({ quadratic }) => quadratic);
  const { domain } = data.operator;
  const term = arena.vector(quadratics.some(({ operator }) => operator) ? domain : 0);
  let target = data.backProjection();
  for (const { weight, operator, quadratic } of quadratics) {
    if (!quadratic?.centre) continue;
    operator?.adjoint(quadratic.centre, term);
    target = arena.vector(domain).assign(1, target, weight, operator ? term : quadratic.centre);
  }
  return {
    target,
    normal(x, out) {
      data.operator.normal(x, out);
      out.scale(1 / data.gain);
      for (const { weight, operator } of quadratics) {
        operator?.normal(x, term);
        out.addScaled(weight, operator ? term : x);
      }
    },
    lipschitz: () =>
      quadratics.reduce(
        (sum, { weight, operator }) => sum + weight * squaredNorm(operator),
        data.squaredNorm() / data.gain,
      ),
  };
}

/** ‖K‖², where no operator is the identity. */
export const squaredNorm = (operator?: Plan): number => (operator && estimateNorm(operator) ** 2) || 1;

/** The proximal map of the sum of these penalties. */
export function proximalMapOf(arena: Arena, length: number, penalties: PenaltyPlan[]): ProximalMap {
  const maps = penalties.map((penalty): ProximalMap => {
    const g = penalty.operator ? afterOperator(arena, penalty.g, penalty.operator) : penalty.g;
    return (x, step) => g.prox(x, step * penalty.weight);
  });
  return proximalMapOfSum(arena, length, maps);
}

export function dataValue({ operator, samples, gain }: DataTerm, x: Vector): number {
  const y = samples();
  return withArena((arena) => {
    const misfit = arena.vector(operator.range);
    operator.forward(x, misfit);
    misfit.subtract(y);
    return misfit.dot(misfit) / (2 * gain);
  });
}

export function penaltyValue({ weight, g, operator }: PenaltyPlan, x: Vector): number | undefined {
  const value = operator ? valueAfter(g, operator) : g.value;
  return value && weight * value(x);
}
