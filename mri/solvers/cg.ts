// Conjugate gradients (Hestenes and Stiefel, 1952), for sums that are quadratic throughout.
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { LinearMap } from "../operators/plan.ts";
import { type Iterations, type PlannedProblem, quadraticPart } from "./problem.ts";

/** Below this the residual is the rounding of float32, and further steps would amplify it. */
const RESIDUAL_FLOOR = 1e-6;

/** Solves M x = b. `r` must enter as b - M x, and is kept so. It yields ‖r‖ / reference. */
export function* conjugateGradient(
  arena: Arena,
  M: LinearMap,
  r: Vector,
  x: Vector,
  reference = r.norm(),
): Iterations {
  const p = arena.vector(x.length).copy(r);
  const Mp = arena.vector(x.length);
  let rr = r.dot(r);
  for (;;) {
    M(p, Mp);
    const curvature = p.dot(Mp);
    if (curvature <= 0) return;
    const alpha = rr / curvature;
    x.addScaled(alpha, p);
    r.addScaled(-alpha, Mp);
    const rrNext = r.dot(r);
    p.assign(1, r, rrNext / rr, p);
    rr = rrNext;
    const residual = Math.sqrt(rr) / reference;
    yield residual;
    if (residual <= RESIDUAL_FLOOR) return;
  }
}

export function* cg(arena: Arena, problem: PlannedProblem, x: Vector): Iterations {
  const { normal, target } = quadraticPart(arena, problem);
  const r = arena.vector(x.length);
  if (x.norm() > 0) normal(x, r);
  r.assign(1, target, -1, r);
  yield* conjugateGradient(arena, normal, r, x, target.norm() || r.norm());
}
