import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { type Iterations, relativeChange } from "./problem.ts";

/** The mean's direction of travel is compared with the one it had so many iterations before. */
const LAG = 6;
/** Below this cosine between the two, it wanders and no longer heads anywhere. */
const AIMLESS = 0.35;
/** Wandering is accepted up to this multiple of the tolerance. */
const WANDERING = 5;

/**
 * With shifting wavelets or blocks the iterates `latest` wander about the answer. This keeps `mean` at their mean over
 * about the last third of the iterations, and yields the change of that. The change never vanishes, so the iterations
 * also end when it is near the tolerance and has lost its direction.
 */
export function* averaged(
  arena: Arena,
  iterations: Iterations,
  latest: Vector,
  mean: Vector,
  tolerance: number,
): Iterations {
  const change = arena.vector(mean.length);
  const earlier = arena.vector(mean.length);
  let wandered = false;
  for (let iteration = 1; !iterations.next().done; iteration++) {
    const share = 5 / (iteration + 4);
    change.assign(share, latest, -share, mean);
    mean.add(change);
    const residual = relativeChange(change, mean);
    yield residual;
    if (iteration % LAG !== 0) continue;
    const cosine = change.dot(earlier) / (change.norm() * earlier.norm());
    const wanders = residual <= WANDERING * tolerance && cosine < AIMLESS;
    // One turn can be chance, so it takes two in a row.
    if (wanders && wandered) return;
    wandered = wanders;
    earlier.copy(change);
  }
}
