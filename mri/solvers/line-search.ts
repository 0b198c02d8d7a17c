// The primal-dual method with a line search (Malitsky and Pock, 2018, algorithm 1). Its steps grow until the duals show
// that they are too long, so they can pass the bound that the operators' norms set.
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { dualOfData, dualOfPenalty, primalStep } from "./duals.ts";
import { type Iterations, type PlannedProblem, proximalMapOf, relativeChange } from "./problem.ts";

/** The paper's μ and δ. */
const SHORTENING = 0.7;
const MARGIN = 0.99;
/** The steps stay within this factor of those without a search, where rounding would otherwise mislead it. */
const MOST_GROWTH = 8;

export function* pdhgWithLineSearch(
  arena: Arena,
  { data, penalties }: PlannedProblem,
  x: Vector,
): Iterations {
  const duals = [dualOfData(arena, data), ...penalties.flatMap((penalty) => dualOfPenalty(arena, penalty))];
  const before = duals.map(({ p }) => arena.vector(p.length));
  const prox = proximalMapOf(
    arena,
    x.length,
    penalties.filter(({ operator }) => !operator),
  );
  const [change, xBar, pull, nextPull] = Array.from({ length: 4 }, () => arena.vector(x.length));
  /** Both steps, as multiples of those without a search. */
  let growth = 1;
  let theta = 1;

  for (;;) {
    // Step 2.
    const tau = primalStep(penalties);
    const lastGrowth = growth;
    duals.forEach(({ p }, i) => before[i].copy(p));
    for (
      growth = Math.min(MOST_GROWTH, growth * Math.sqrt(1 + theta));
      ;
      growth = Math.max(1, SHORTENING * growth)
    ) {
      theta = growth / lastGrowth;
      xBar.assign(1, x, theta, change);
      const share = growth / (tau * duals.length);
      duals.forEach((dual) => dual.ascend(xBar, share));
      nextPull.clear();
      for (const dual of duals) {
        dual.adjoint(xBar);
        nextPull.addScaled(1 / dual.gain, xBar);
      }
      const moved = duals.reduce((sum, dual, i) => sum + dual.squaredDistance(before[i]) / share, 0);
      if (
        growth === 1 ||
        growth * tau * xBar.assign(1, nextPull, -1, pull).norm() ** 2 <= MARGIN ** 2 * moved
      )
        break;
      duals.forEach(({ p }, i) => p.copy(before[i]));
    }
    pull.copy(nextPull);

    // Step 1.
    change.copy(x);
    prox(x.addScaled(-growth * tau, pull), growth * tau);
    change.assign(1, x, -1, change);
    yield relativeChange(change, x);
  }
}
