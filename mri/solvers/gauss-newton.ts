// The iteratively regularised Gauss-Newton method (Bakushinsky, 1992), for min misfit(S(x)) + λ R(x).
//
// Each step replaces the model S by its tangent J, adds δ ‖x - x₀‖² / 2, and lowers λ and δ. FISTA solves that in the
// metric JᴴJ, which bounds JᴴNJ and is a small matrix in each voxel. So however strongly the unknowns of a voxel trade
// against each other, it converges as a linear reconstruction does.
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { LinearMap } from "../operators/plan.ts";
import type { Iteration, Stopping } from "./solver.ts";

/** The data term ½ sᴴN s - Re sᴴb of a signal s, scaled so that N is at most 1. */
export interface Misfit {
  normal: LinearMap;
  /** b. */
  target: Float32Array;
  /** What N was divided by, relative to the coils' sensitivity. */
  norm: number;
}

/** A model S and a penalty R, as the method sees them. */
export interface NonlinearProblem {
  /** The unknowns. */
  x: Vector;
  /** Zeros with the layout of x, and with that of S(x). */
  newUnknowns(): Vector;
  newSignal(): Vector;
  /** Takes the tangent J at x, prepares the metric JᴴJ + `diagonal`, and writes S(x) to `signal`. */
  linearise(diagonal: number, signal: Vector): void;
  /** out = J step. */
  jacobian: LinearMap;
  /** out += Re Jᴴ signal. */
  addJacobianAdjoint: LinearMap;
  /** The linear term of `descend`. */
  f: Vector;
  /** Moves x towards argmin ½ xᵀ(JᴴJ + δ) x - fᵀx + strength · R(x), by steps of size τ. δ + 1/τ must be the `diagonal`. */
  descend(strength: number, tau: number): void;
  /** Is called once, when λ has reached its own value. */
  onFinalLambda(): void;
  /** Is called after each step, with the result in x. */
  accept(): void;
}

export const INNER_STEPS = 25;
/** λ and δ start larger, and fall by this factor in each step. */
const DECAY = 2.5;
const STEPS_OF_FALLING_LAMBDA = 4;
const FIRST_DAMPING = 0.01;
const LEAST_DAMPING = 1e-4;
/**
 * τ √λ. The inner iterations stop before they have converged, so this step also damps each Gauss-Newton step, and
 * another value changes the maps by a few percent.
 */
const PRIMAL_STEP = 0.12;

/** It pauses after each inner iteration, and reports after each Gauss-Newton step. */
export function* gaussNewton(
  arena: Arena,
  problem: NonlinearProblem,
  { normal, target, norm }: Misfit,
  options: Stopping & { lambda: number },
): Generator<Iteration | undefined, void> {
  const { x, f, jacobian } = problem;
  const x0 = problem.newUnknowns();
  const previous = problem.newUnknowns();
  const z = problem.newUnknowns();
  const signal = problem.newSignal();
  const tangent = problem.newSignal();
  const seen = problem.newSignal();
  const b = arena.vector(target);
  const rest = problem.newSignal();
  const fallingSteps = Math.min(STEPS_OF_FALLING_LAMBDA, options.iterations >> 1);

  for (let iteration = 1; iteration <= options.iterations; iteration++) {
    const stepsToFinal = Math.max(0, fallingSteps + 1 - iteration);
    const strength = (Math.max(options.lambda, 1e-9) * DECAY ** stepsToFinal) / norm;
    const damping = Math.max(LEAST_DAMPING, FIRST_DAMPING / DECAY ** (iteration - 1));
    const tau = Math.min(100, PRIMAL_STEP / Math.sqrt(strength));
    if (iteration === fallingSteps + 1) problem.onFinalLambda();
    problem.linearise(damping + 1 / tau, signal);
    for (const copy of [x0, previous, z]) copy.copy(x);

    // The tangent is J x + c with c = S(x₀) - J x₀, so J x is to explain the rest b - N c.
    jacobian(x0, tangent);
    const c = tangent.assign(1, signal, -1, tangent);
    normal(c, seen);
    rest.assign(1, b, -1, seen);

    for (let inner = 1; inner <= INNER_STEPS; inner++) {
      // f = δ x₀ + Jᴴ(J z - N J z + rest).
      jacobian(z, tangent);
      normal(tangent, seen);
      tangent.subtract(seen).add(rest);
      f.assign(damping, x0);
      problem.addJacobianAdjoint(tangent, f);
      problem.descend(strength, tau);
      const momentum = (inner - 1) / (inner + 2);
      z.assign(1 + momentum, x, -momentum, previous);
      previous.copy(x);
      if (inner < INNER_STEPS) yield;
    }

    problem.accept();
    const step = z.assign(1, x, -1, x0);
    jacobian(step, tangent);
    const change = tangent.norm() / (signal.norm() || 1);
    yield { iteration, residual: change };
    if (stepsToFinal === 0 && change <= options.tolerance) return;
  }
}
