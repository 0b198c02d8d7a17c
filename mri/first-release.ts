// The first release worked on plans in an arena, and programs written for it keep working. Where a name now also
// takes expressions, it tells the two forms apart by its first argument.
import { type NdArray, sizeOf } from "./data/array.ts";
import type { Image } from "./data/image.ts";
import type { Matrix } from "./data/matrix.ts";
import { axesWhere, itemCount, type Shape, spatialShape } from "./data/shape.ts";
import { Arena } from "./kernels/arena.ts";
import { diagonal as diagonalLeaf, weightsPlan } from "./operators/diagonal.ts";
import type { Grid } from "./operators/differences.ts";
import { encodingAfter, type EncodingPlan, isEncodingPlan } from "./operators/encoding/encoding-plan.ts";
import { composed, type Expression, type Shaped } from "./operators/expression.ts";
import { adjointPlan, composePlans, makePlan, type Plan } from "./operators/plan.ts";
import { nested } from "./operators/reorder.ts";
import { wavelet as waveletLeaf, type WaveletName, waveletPlan } from "./operators/wavelet.ts";
import { activeTerms, bound } from "./penalties/structure.ts";
import { type Method, presetOf } from "./recon/presets.ts";
import { type Problem, type SolveOptions, solveProblem } from "./recon/solve.ts";
import { createSolver, type Iteration, runSolver, type Solver, type Stopping } from "./solvers/solver.ts";

/** A plan: an operator on vectors in an arena. Its `domain` and `range` count complex numbers. */
export type Operator = Plan;

/** The plan of a Fourier encoding, as `fourier` makes it. Its range is (coil, sample). */
export type Encoding = EncodingPlan;

/** A plan from a forward map and its adjoint, which work on vectors in an arena. `defineOperator` needs no arena. */
export const operator = makePlan;

/** The adjoint of a plan. For an expression, use `adjoint`. */
export const adjointOf = adjointPlan;

/** The product of operators, of which the last is applied first. Each must take the shape that the next one gives. */
export function compose(outer: Expression, ...inner: Expression[]): Shaped;
/** The product of plans. A Fourier encoding keeps its weights and its fast normal form. */
export function compose(outer: Encoding, ...inner: Operator[]): Encoding;
export function compose(...plans: Operator[]): Operator;
export function compose(...all: (Expression | Plan)[]): Shaped | Plan {
  const plans = all.filter((one): one is Plan => typeof (one as Plan)?.forward === "function");
  if (plans.length === 0) return composed(...(all as [Expression, ...Expression[]]));
  if (plans.length < all.length)
    throw new Error(
      "A plan in an arena does not compose with an expression. Write the plan as an expression, with defineOperator.",
    );
  const [outer, ...inner] = plans;
  return isEncodingPlan(outer) && inner.length > 0
    ? encodingAfter(outer, composePlans(...inner))
    : composePlans(...plans);
}

/** Multiplies by real or complex `values`, number by number. Its domain and its range have their shape. */
export function diagonal(values: NdArray): Shaped;
/** A plan that multiplies each of `blocks` vectors, usually coils, by the same real weights. */
export function diagonal(arena: Arena, weights: Float32Array, blocks?: number): Operator;
export function diagonal(
  first: NdArray | Arena,
  weights: Float32Array = new Float32Array(),
  blocks = 1,
): Shaped | Plan {
  return first instanceof Arena ? weightsPlan(first, weights, blocks) : diagonalLeaf(first);
}

type WaveletOptions = Parameters<typeof waveletLeaf>[1];

/**
 * The orthogonal wavelet transform along the `axes`. Its range has the shape of `like`, with the averages in the
 * first corner.
 */
export function wavelet(like: Shape, options?: WaveletOptions): Shaped;
/** A plan of the wavelet transform of one image. `averages` is the size of the corner that holds those. */
export function wavelet(
  arena: Arena,
  matrix: Matrix,
  name: WaveletName,
  levels?: number,
): Operator & { averages: Matrix };
export function wavelet(
  first: Shape | Arena,
  second?: Matrix | WaveletOptions,
  name: WaveletName = "db2",
  levels = 0,
): Shaped | Plan {
  return first instanceof Arena
    ? waveletPlan(first, second as Matrix, name, levels)
    : waveletLeaf(first, second as WaveletOptions);
}

/** The complex image that minimises ½‖A x - y‖² + Σ penalties. It has the shape of A's domain, and the data's own scale. */
export function solve(problem: Problem, options?: SolveOptions): Promise<Image>;
/** Runs a solver from `startSolver` to its end, and gives its image as interleaved complex numbers. */
export function solve(solver: Solver): Float32Array;
export function solve(given: Problem | Solver, options?: SolveOptions): Promise<Image> | Float32Array {
  return "steps" in given ? runSolver(given) : solveProblem(given, options);
}

interface Resumable extends Solver {
  resume(options: Stopping & { lambda: number }): Generator<Iteration, void>;
}

/**
 * One of the presets for a plan and its `data`, which are interleaved complex numbers. It looks for one image of the
 * `matrix`, or for one at each index of a `stack` of further axes.
 */
export function startSolver(
  arena: Arena,
  plan: Encoding | Operator,
  data: Float32Array,
  { matrix = [1, 1, 1], spacing, stack: given }: Grid & { stack?: Shape },
  method: Method,
): Solver | Resumable {
  const stack = { axes: given?.axes ?? (given ? ["frame"] : []), shape: given?.shape ?? [] };
  const shape = nested(
    axesWhere(stack, (axis) => sizeOf(stack, axis) > 1),
    spatialShape(matrix),
  );
  // Plain CG never looks at the shape.
  const shapeless = method.solver === "cg" && method.penalty !== "h1";
  if (data.length !== 2 * plan.range || (!shapeless && itemCount(shape) !== plan.domain))
    throw new Error(
      `The operator takes ${plan.domain} complex numbers to ${plan.range}, but the image has ${itemCount(shape)} and the data have ` +
        `${data.length / 2}. Give it the matrix and the data that it was made for.`,
    );
  const { terms, settings } = presetOf(method, { shape, spacing });
  const sum = { shape, spacing, data, terms: activeTerms(terms).map((term) => bound(term, shape)) };
  const { steps, image, carryOn } = createSolver(
    arena,
    isEncodingPlan(plan) ? plan : { ...plan, weighted: plan },
    sum,
    settings,
  );
  if (method.solver !== "tgv") return { steps, image };
  function* resume(options: Stopping & { lambda: number }): Generator<Iteration, void> {
    const lambdas = presetOf({ ...method, ...options }, { shape }).terms.map(({ lambda }) => lambda);
    if (carryOn) yield* carryOn(lambdas, options);
  }
  return { steps, image, resume };
}
