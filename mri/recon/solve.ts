// The general solver: any operator, any penalties, any algorithm that is valid for them.
import type { NdArray } from "../data/array.ts";
import { type Image, isSpatial } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { SILENT } from "../data/report.ts";
import type { Shape } from "../data/shape.ts";
import { finish, type Progress, type Work } from "../data/work.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import { encodingIn, type Expression, shapesOf } from "../operators/expression.ts";
import { addPenalties, type Penalty, type Term } from "../penalties/penalty.ts";
import { activeTerms, axesIn, isQuadratic } from "../penalties/structure.ts";
import { SOFT_WEIGHTS_UNUSED, withDensityWeights } from "../sampling/weights.ts";
import { type Algorithm, ALGORITHM_NAMES, checkAlgorithm, fastestAlgorithm } from "../solvers/choose.ts";
import type { Probe } from "../solvers/scaling.ts";
import { forwardModel } from "./forward-model.ts";
import { type PartsProblem, probeParts, type Reconstruction, type RunOptions } from "./solve-parts.ts";
import { solveDivided } from "./solve-slabs.ts";

/** Which weights W the data term has: the operator's own if it has any, those or else Pipe and Menon's, or none. */
export type Weighting = "wired" | "density" | "none";

/** min ½‖W^½ (A x - y)‖² + Σ penalties, and how to solve it. */
export interface Problem {
  /** A. */
  operator: Expression;
  /** y: k-space, or an image with the shape of A's range. */
  data: KSpace | Image;
  penalties?: Penalty[];
  /** A first image. Without one, CG starts from zero and the others from the gridded image. */
  start?: NdArray;
  /** "auto", unless it is given, takes the fastest that is valid. */
  algorithm?: Algorithm | "auto";
  /** The maximum number of iterations, 100 unless it is given. */
  iterations?: number;
  /** It stops when the image's relative change, or for CG the relative residual, falls to this. 3e-4 unless it is given. */
  tolerance?: number;
  /**
   * On unless it is turned off. λ then refers to an operator of unit gain and an image whose 99th percentile is 1, so
   * it means the same on every scan. Turned off, the sum is minimised exactly as it is stated.
   */
  normalise?: boolean;
  /** "auto", unless it is given. With `normalise` off that is "wired", and else what the presets do for these penalties. */
  weighting?: Weighting | "auto";
  /** ADMM's ρ, relative to the operator's gain. It changes the speed and not the answer. */
  rho?: number;
  /** Has PDHG search for longer steps than the operators' norms allow. It changes the speed and not the answer. */
  lineSearch?: boolean;
}

export interface SolveOptions extends RunOptions {
  /** Adds the objective and each of its terms to `convergence`, for one more transform in each iteration. */
  objective?: boolean;
}

/** As `sense` for quadratic sums, as `tgv` for TGV or spatial TV alone, and as `sparse` for all others. */
function presetsWeighting(terms: Term[], domain: Shape): Weighting {
  if (terms.every(isQuadratic)) return "wired";
  const penalising = terms.filter(({ type }) => type !== "constraint");
  const spatialTv =
    penalising.length > 0 &&
    penalising.every((term) => term.type === "tv" && axesIn(domain, term).every(isSpatial));
  return spatialTv || terms.some(({ type }) => type === "tgv") ? "none" : "density";
}

function checkStopping(iterations: number, tolerance: number): void {
  if (!Number.isInteger(iterations) || iterations < 1 || !(tolerance >= 0))
    throw new Error(
      `A solver cannot take ${iterations} iterations with a tolerance of ${tolerance}. ` +
        "Give at least 1 iteration, and a tolerance of at least 0.",
    );
}

/** Chooses the weights and the algorithm. */
function* settled(problem: Problem, options: SolveOptions): Generator<Progress<never>, PartsProblem> {
  const { report = SILENT, objective } = options;
  const { data, start, iterations = 100, tolerance = 3e-4, normalise = true, rho, lineSearch } = problem;
  const { algorithm: asked = "auto", weighting: askedWeighting = "auto" } = problem;
  checkStopping(iterations, tolerance);
  const { terms } = addPenalties(...(problem.penalties ?? []));
  const { domain } = shapesOf(problem.operator);
  const weighting =
    askedWeighting !== "auto" ? askedWeighting : normalise ? presetsWeighting(terms, domain) : "wired";
  const encoding = encodingIn(problem.operator);
  const weighted = weighting === "density" || (weighting === "wired" && Boolean(encoding?.weights));

  const active = activeTerms(terms);
  const offGrid = encoding && [0, 1, 2].some((axis) => !liesOnGrid(encoding.trajectory, axis));
  const uneven = Boolean(encoding && !weighted && (offGrid || weighting === "none"));
  const fastest = fastestAlgorithm(active, uneven);
  const algorithm = asked === "auto" ? fastest.algorithm : asked;
  checkAlgorithm(algorithm, active, uneven);
  if (asked === "auto")
    report.note(`The algorithm is ${ALGORITHM_NAMES[algorithm]}, because ${fastest.reason}.`);

  const needsWeights = weighting === "density" || (algorithm === "pdhg" && !weighted);
  const operator = needsWeights ? yield* withDensityWeights(problem.operator) : problem.operator;
  if (encoding && weighted && !encoding.weights)
    report.note("The samples are weighted by their density, with Pipe and Menon's weights.");
  if (encoding?.trajectory.softWeights && !weighted) report.warn(SOFT_WEIGHTS_UNUSED);
  if (encoding?.weights && !weighted)
    report.note("The operator's density weights do not weight the samples. They only speed PDHG up.");
  return {
    model: forwardModel(operator, data),
    terms,
    start,
    // Where there are no weights to leave out, the gain is measured as for weighted samples.
    settings: {
      algorithm,
      iterations,
      tolerance,
      normalise,
      rho,
      lineSearch,
      objective,
      weighted: weighted || (weighting === "wired" && !needsWeights),
    },
    identity: [problem.operator, data, weighting],
    options,
  };
}

/** `solve` as work that pauses after each iteration, and that also gives the table of convergence. */
export function* solveStepwise(problem: Problem, options: SolveOptions = {}): Work<Reconstruction> {
  return yield* solveDivided(yield* settled(problem, options));
}

/** The share of each of its images in the scale of a larger problem. */
export function* probeProblem(problem: Problem): Generator<Progress<never>, Probe[]> {
  return probeParts(yield* settled(problem, {}));
}

export const solveProblem = async (problem: Problem, options?: SolveOptions): Promise<Image> =>
  (await finish(solveStepwise(problem, options))).image;
