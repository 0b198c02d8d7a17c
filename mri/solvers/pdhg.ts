// The primal-dual hybrid gradient method (Chambolle and Pock, 2011, algorithm 1). The data term has a dual, and so has
// each penalty that has an operator. The others act through their proximal map.
//
// The density weights are the steps of the data term's dual (Ong, Uecker and Lustig, 2020).
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { dualOfData, dualOfPenalty, evenDualOfData, primalStep } from "./duals.ts";
import { type Iterations, type PlannedProblem, proximalMapOf, relativeChange } from "./problem.ts";

export function* pdhg(arena: Arena, { data, penalties }: PlannedProblem, x: Vector): Iterations {
  const duals = [
    (data.evenWeight ? evenDualOfData : dualOfData)(arena, data),
    ...penalties.flatMap((penalty) => dualOfPenalty(arena, penalty)),
  ];
  const prox = proximalMapOf(
    arena,
    x.length,
    penalties.filter(({ operator }) => !operator),
  );
  const xBar = arena.vector(x.length).copy(x);
  const previous = arena.vector(x.length);
  // x̄ is used up by the duals' ascent, so its memory serves for their pull and then for the change.
  const pull = xBar;
  const change = xBar;
  for (;;) {
    // The duals share the condition τ Σ σ ‖K‖² ≤ 1 equally.
    const tau = primalStep(penalties);
    for (const dual of duals) dual.ascend(xBar, 1 / (tau * duals.length));

    previous.copy(x);
    for (const dual of duals) {
      dual.adjoint(pull);
      x.addScaled(-tau / dual.gain, pull);
    }
    prox(x, tau);

    change.assign(1, x, -1, previous);
    const residual = relativeChange(change, x);
    xBar.assign(1, x, 1, change);
    yield residual;
  }
}
