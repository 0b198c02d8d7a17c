// On a wire, a penalty is plain data: a list of terms λ g(K (x - prior)). `planPenalty` makes a term ready to run.
import type { NdArray } from "../data/array.ts";
import type { Matrix } from "../data/matrix.ts";
import type { Shape } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { Expression } from "../operators/expression.ts";

/** Axes by name, as a list or as a text such as "space, echo". "space" is x, y and z, and "time" is frame and phase. */
export type Axes = string | readonly string[];

export interface Term<Settings = object> {
  /** Names its entry in kinds.ts. */
  type: "l1" | "l2" | "wavelet" | "tv" | "tgv" | "low-rank" | "constraint" | "denoiser" | "custom";
  /** Heads its column in the table of convergence. */
  name: string;
  lambda: number;
  /** The axes along which g mixes numbers, if it does. */
  axes?: Axes;
  /** K. */
  operator?: Expression;
  prior?: NdArray;
  /** Deformation fields, for differences that follow the tissue. */
  motion?: NdArray;
  settings: Settings;
}

/** A sum of terms λ g(K (x - prior)) that a solver adds to the misfit of the data. It can travel on a wire. */
export interface Penalty {
  kind: "penalty";
  terms: Term[];
}

export function penaltyOf<Settings extends object>(term: Term<Settings>): Penalty {
  if (!(term.lambda >= 0 && Number.isFinite(term.lambda)))
    throw new Error(
      `The λ of the penalty ${term.name} cannot be ${term.lambda}. Give a finite number of at least 0.`,
    );
  return { kind: "penalty", terms: [term] };
}

/** The sum of penalties, as one. */
export function addPenalties(...penalties: (Penalty | undefined)[]): Penalty {
  if (penalties.some((penalty) => penalty !== undefined && penalty?.kind !== "penalty"))
    throw new Error("This value is not a penalty. Make one with l1, tgv, definePenalty or the like.");
  return { kind: "penalty", terms: penalties.flatMap((penalty) => penalty?.terms ?? []) };
}

/** A convex function g of a vector, ready to run. */
export interface Functional {
  /**
   * Moves z, in place, to argmin ½‖u - z‖² + strength · g(u). Where that has no closed form, it takes a few steps
   * that carry on from the last call, so the solver and the map converge together.
   */
  prox(z: Vector, strength: number): void;
  /** The proximal map of σ (strength · g)*, in place. Where it is left out, Moreau's identity gives it. */
  conjugateProx?(p: Vector, strength: number, sigma: number): void;
  /** Left out if g has no value to report, as a constraint has not. */
  value?(z: Vector): number;
  /** The map changes from call to call, so the solver's iterates must be averaged. */
  random?: boolean;
}

/** The array that a functional is planned for. */
export interface Argument {
  shape: Shape;
  /** The term's axes, by their names in `shape`. */
  along: string[];
  /** The size of a voxel. */
  spacing?: Matrix;
  /** The solver works on the image divided by this. It is 1 if λ refers to the image so divided. */
  scale: number;
}

/** What each kind of term provides. */
export interface PenaltyKind<Settings> {
  /** g(s x) = s^degree g(x). */
  degree: 1 | 2;
  /** Resolves the term's axes for an image of this shape, if it does not simply name them. */
  axesIn?(domain: Shape, term: Term<Settings>): string[];
  plan(arena: Arena, argument: Argument, term: Term<Settings>): Functional;
}
