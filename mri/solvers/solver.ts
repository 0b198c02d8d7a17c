// Sets up one problem for an algorithm, and runs it an iteration at a time.
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { l2 } from "../penalties/l2.ts";
import { planPenalty, type Units, type Unknowns, weightOf } from "../penalties/plan.ts";
import { activeTerms, bound, type BoundTerm, isQuadratic } from "../penalties/structure.ts";
import { admm } from "./admm.ts";
import { averaged } from "./averaging.ts";
import { cg } from "./cg.ts";
import type { Algorithm } from "./choose.ts";
import { CONTINUATION_STEPS, withContinuation } from "./continuation.ts";
import { fista } from "./fista.ts";
import { pdhgWithLineSearch } from "./line-search.ts";
import { pdhg } from "./pdhg.ts";
import { dataValue, type Iterations, penaltyValue, type PlannedProblem } from "./problem.ts";
import { commonValue, type ForwardPlan, type Norms, scaledData } from "./scaling.ts";

export interface Stopping {
  /** The maximum number of iterations. */
  iterations: number;
  /** It stops when the relative change of the image, or for CG the relative residual, falls to this. */
  tolerance: number;
}

export interface SolverSettings extends Stopping {
  algorithm: Algorithm;
  normalise: boolean;
  /** Whether the operator's density weights are part of the sum. */
  weighted: boolean;
  /** ADMM's ρ, relative to the operator's gain. */
  rho?: number;
  /** Has PDHG search for its steps. */
  lineSearch?: boolean;
  /** Reports the objective and its terms after each iteration, which costs a further transform. */
  objective?: boolean;
  /** Lets FISTA with shifting wavelets take a shorter way to a coarser answer, as the slabs of a large volume do. */
  quick?: boolean;
}

/** A problem as plain data, but for its operator. */
export interface Sum extends Unknowns {
  /** y, interleaved complex. */
  data: Float32Array;
  /** Each has a λ above 0 and a name of its own, and a constraint is the last. */
  terms: BoundTerm[];
  start?: Float32Array;
  /** Those of the whole, if this is a block of a larger problem. */
  norms?: Norms;
}

/** What a solver reports after an iteration. With `objective` on, it also has that and each of its terms. */
export interface Iteration extends Record<string, number> {
  iteration: number;
  /** What the stopping rule compares with the tolerance. */
  residual: number;
}

/** A solver does one iteration a step, so that its caller can report, preview or give up in between. */
export interface Solver {
  steps: Generator<Iteration, void>;
  /** The current image, interleaved complex, in the data's own scale. */
  image(): Float32Array;
}

export interface ResumableSolver extends Solver {
  /** Carries on from where it stands, with another λ for each term. Only some algorithms and penalties allow that. */
  carryOn?(lambdas: number[], stop: Stopping): Generator<Iteration, void>;
}

export const DEFAULT_RHO = 0.1;
/** The quick way needs so many iterations, and stops at this multiple of the tolerance. */
const QUICK_FROM = 20;
const QUICK_TOLERANCE = 16;

function iterate(
  arena: Arena,
  problem: PlannedProblem,
  x: Vector,
  { algorithm, rho = DEFAULT_RHO, lineSearch }: SolverSettings,
): Iterations {
  if (algorithm === "pdhg" && lineSearch) return pdhgWithLineSearch(arena, problem, x);
  return algorithm === "admm"
    ? admm(arena, problem, x, rho)
    : { cg, fista, pdhg }[algorithm](arena, problem, x);
}

/** The objective and its terms, in the data's own units. */
function objectiveOf(
  { data, penalties }: PlannedProblem,
  terms: BoundTerm[],
  { scale, gain }: Units,
  x: Vector,
) {
  const values: Record<string, number> = { data: gain * scale ** 2 * dataValue(data, x) };
  penalties.forEach((penalty, i) => {
    const value = penaltyValue(penalty, x);
    if (value !== undefined) values[terms[i].name] = gain * scale ** 2 * value;
  });
  return { objective: Object.values(values).reduce((sum, value) => sum + value), ...values };
}

function* until(
  { iterations, tolerance, least = 1 }: Stopping & { least?: number },
  residuals: Iterations,
  report = () => ({}),
): Generator<Iteration, void> {
  for (let iteration = 1; iteration <= iterations; iteration++) {
    const { done, value: residual } = residuals.next();
    if (done) return;
    if (!Number.isFinite(residual))
      throw new Error(
        "The solver diverged. Check that the coil maps and weights belong to this scan, and test the operator's adjoint.",
      );
    yield { iteration, residual, ...report() };
    if (residual <= tolerance && iteration >= least) return;
  }
}

/** CG starts from zero and the others from the gridded image, unless the sum has a start. */
export function createSolver(
  arena: Arena,
  plan: ForwardPlan,
  sum: Sum,
  settings: SolverSettings,
): ResumableSolver {
  const { terms, start } = sum;
  const { algorithm, normalise, weighted } = settings;
  // CG takes no step size, so it needs the gain only to give λ its meaning.
  const needsGain = algorithm !== "cg" || (normalise && terms.length > 0);
  const usesNormal = weighted || commonValue(plan.weights) !== undefined;
  const gainFrom = !needsGain ? undefined : usesNormal ? "normal" : "forward";
  const { data, scale, gridded, faintness } = scaledData(arena, plan, sum.data, {
    weighted,
    gainFrom,
    norms: sum.norms,
  });
  const units = { scale, gain: data.gain, normalised: normalise };
  const problem = { data, penalties: terms.map((term) => planPenalty(arena, term, sum, units)) };

  const latest = start ? arena.vector(start).scale(1 / scale) : arena.vector(plan.domain);
  if (!start && gridded && algorithm !== "cg") latest.copy(gridded);
  const random = problem.penalties.some(({ g }) => g.random);
  const quick =
    settings.quick &&
    random &&
    algorithm === "fista" &&
    settings.tolerance > 0 &&
    settings.iterations >= QUICK_FROM;
  // The change of a block counts against the whole image, so a block of background stops early.
  const tolerance = faintness * settings.tolerance * (quick ? QUICK_TOLERANCE : 1);
  const shifting = problem.penalties.filter(({ g }) => g.random);
  const residuals = quick
    ? withContinuation(fista(arena, problem, latest, true), shifting)
    : iterate(arena, problem, latest, settings);
  const result = random ? arena.vector(plan.domain).copy(latest) : latest;
  let shown = result;

  // Without samples, and with nothing else to lead away from zero, zero is the answer.
  const idle = !gridded && !start && !terms.some(({ prior, type }) => prior || type === "custom");
  const report = settings.objective ? () => objectiveOf(problem, terms, units, result) : undefined;
  function carryOn(lambdas: number[], stop: Stopping): Generator<Iteration, void> {
    terms.forEach(
      (term, i) => (problem.penalties[i].weight = weightOf({ ...term, lambda: lambdas[i] }, units)),
    );
    shown = latest;
    return until(stop, residuals);
  }
  return {
    steps: until(
      { iterations: idle ? 0 : settings.iterations, tolerance, least: quick ? CONTINUATION_STEPS + 1 : 1 },
      random ? averaged(arena, residuals, latest, result, tolerance) : residuals,
      report,
    ),
    image: () => withArena((scratch) => scratch.vector(plan.domain).assign(scale, shown).toArray()),
    // The other algorithms build the quadratic terms into their system.
    carryOn:
      !idle && (algorithm === "pdhg" || (algorithm !== "cg" && !terms.some(isQuadratic)))
        ? carryOn
        : undefined,
  };
}

/** Runs a solver to its end. */
export function runSolver(solver: Solver): Float32Array {
  while (!solver.steps.next().done);
  return solver.image();
}

/** min ‖W^½ (A x - y)‖² + λ gain ‖x‖² by CG from zero, with the operator's weights. */
export function leastSquares(
  arena: Arena,
  plan: ForwardPlan,
  data: Float32Array,
  options: Stopping & { lambda?: number },
): Solver {
  const { lambda = 0, iterations, tolerance } = options;
  const shape = { axes: ["x"], shape: [plan.domain] };
  const terms = activeTerms(l2(lambda).terms).map((term) => bound(term, shape));
  return createSolver(
    arena,
    plan,
    { shape, data, terms },
    { iterations, tolerance, algorithm: "cg", normalise: true, weighted: true },
  );
}
