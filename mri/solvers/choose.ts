// Which algorithm may solve a sum, and which does so fastest.
import type { Term } from "../penalties/penalty.ts";
import { hasProximalMap, isQuadratic } from "../penalties/structure.ts";

export type Algorithm = "cg" | "fista" | "admm" | "pdhg";

export const ALGORITHM_NAMES: Record<Algorithm, string> = {
  cg: "CG",
  fista: "FISTA",
  admm: "ADMM",
  pdhg: "PDHG",
};

export interface Choice {
  algorithm: Algorithm;
  /** Completes the sentence "It is the fastest, because …". */
  reason: string;
}

/** `uneven` says that the samples are much denser in some places than in others, and that no weights even them out. */
export function fastestAlgorithm(terms: Term[], uneven: boolean): Choice {
  const rough = terms.filter((term) => !isQuadratic(term));
  if (rough.length === 0) return { algorithm: "cg", reason: "the sum is quadratic" };
  if (uneven)
    return { algorithm: "pdhg", reason: "it evens out the density of the samples without weighting them" };
  const indirect = rough.find((term) => !hasProximalMap(term));
  if (indirect)
    return { algorithm: "admm", reason: `the operator of the penalty ${indirect.name} is not unitary` };
  return { algorithm: "fista", reason: "every penalty has a proximal map" };
}

export function checkAlgorithm(algorithm: Algorithm, terms: Term[], uneven: boolean): void {
  if (!Object.hasOwn(ALGORITHM_NAMES, algorithm))
    throw new Error(
      `There is no algorithm ${algorithm}. Use auto, ${Object.keys(ALGORITHM_NAMES).join(", ")}.`,
    );
  const rough = terms.find((term) => !isQuadratic(term));
  if (algorithm === "cg" && rough)
    throw new Error(
      `CG minimises only quadratic sums, and the penalty ${rough.name} is not quadratic. ` +
        `Set algorithm to ${fastestAlgorithm(terms, uneven).algorithm}, or to auto.`,
    );
}
