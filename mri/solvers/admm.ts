// ADMM in its scaled form (Boyd et al., 2011, equations 3.5 to 3.7), with a split z = K x for each penalty that is
// not quadratic:
//
//   x ← argmin quadratic(x) + Σ ρ/2 ‖K x - z + u‖²
//   z ← prox of (weight / ρ) g at K x + u
//   u ← u + K x - z
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { LinearMap } from "../operators/plan.ts";
import type { PenaltyPlan } from "../penalties/plan.ts";
import { conjugateGradient } from "./cg.ts";
import {
  type Iterations,
  type PlannedProblem,
  quadraticPart,
  relativeChange,
  squaredNorm,
} from "./problem.ts";

/** Steps of CG for each update of x. They carry on from the last x, so a few are enough. */
const CG_STEPS = 3;

interface Split {
  penalty: PenaltyPlan;
  rho: number;
  z: Vector;
  u: Vector;
}

function applyK({ penalty }: Split, x: Vector, out: Vector): void {
  if (penalty.operator) penalty.operator.forward(x, out);
  else out.copy(x);
}

function updateX(system: LinearMap, residual: Vector, x: Vector): void {
  withArena((arena) => {
    const steps = conjugateGradient(arena, system, residual, x);
    for (let step = 0; step < CG_STEPS; step++) steps.next();
  });
}

function updateSplit(split: Split, x: Vector): void {
  const { penalty, rho, z, u } = split;
  applyK(split, x, z);
  u.add(z);
  z.copy(u);
  penalty.g.prox(z, penalty.weight / rho);
  u.subtract(z);
}

/** `result` follows the last z if that is an image, so that it obeys a constraint exactly. Otherwise it follows x. */
export function* admm(arena: Arena, problem: PlannedProblem, result: Vector, rho: number): Iterations {
  const { normal, target } = quadraticPart(arena, problem);
  const { length } = result;
  const x = arena.vector(length).copy(result);
  const term = arena.vector(length);
  const splits = problem.penalties
    .filter(({ quadratic }) => !quadratic)
    .map((penalty): Split => {
      const size = penalty.operator?.range ?? length;
      return {
        penalty,
        rho: rho / squaredNorm(penalty.operator),
        z: arena.vector(size),
        u: arena.vector(size),
      };
    });
  const last = splits.at(-1);
  const followed = last && !last.penalty.operator ? last.z : x;

  /** out = (normal + Σ ρ KᴴK) input. */
  const system: LinearMap = (input, out) => {
    normal(input, out);
    for (const { penalty, rho } of splits) {
      penalty.operator?.normal(input, term);
      out.addScaled(rho, penalty.operator ? term : input);
    }
  };

  /** out += sign · Σ ρ Kᴴ(z - u), which is the splits' share of the system's right-hand side. */
  function addPull(sign: number, out: Vector): void {
    for (const { penalty, rho, z, u } of splits) {
      if (penalty.operator)
        withArena((scratch) => penalty.operator?.adjoint(scratch.vector(z.length).assign(1, z, -1, u), term));
      else term.assign(1, z, -1, u);
      out.addScaled(sign * rho, term);
    }
  }

  // The system's residual is kept up to date, which saves a transform in each iteration. It starts with z = K x.
  const residual = arena.vector(length);
  normal(x, residual);
  residual.assign(1, target, -1, residual);
  for (const split of splits) applyK(split, x, split.z);

  for (let iteration = 1; ; iteration++) {
    updateX(system, residual, x);
    addPull(-1, residual);
    for (const split of splits) updateSplit(split, x);
    addPull(1, residual);
    const change = term.assign(1, followed, -1, result);
    result.copy(followed);
    // The first update of x has not felt the penalties, so a small change does not yet mean that it has settled.
    yield iteration === 1 && followed === x ? 1 : relativeChange(change, result);
  }
}
