import { type Frame, framePart, framesOf, isEmpty } from "../data/frames.ts";
import { sampleCount } from "../data/kspace.ts";
import { place } from "../data/pick.ts";
import type { Trajectory, Weights } from "../data/trajectory.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import type { Encoding } from "../operators/encoding/encoding.ts";
import { encodingIn, type Expression, isEncoding } from "../operators/expression.ts";
import { withEncoding } from "../operators/structure.ts";
import { pipeMenonWeights, rampWeights } from "./density.ts";
import { voronoiWeights } from "./voronoi.ts";
import type { Progress, Work } from "../data/work.ts";

export const DENSITY_METHODS = ["pipe-menon", "voronoi", "ramp", "stored"] as const;
export type DensityMethod = (typeof DENSITY_METHODS)[number];

function* frameWeights(
  sampling: Sampling,
  frame: Frame,
  method: DensityMethod,
  iterations?: number,
): Generator<Progress<never>, Float32Array> {
  if (method === "voronoi") return yield* voronoiWeights(sampling);
  return method === "ramp" ? rampWeights(sampling, frame.starts) : pipeMenonWeights(sampling, iterations);
}

/** Each frame gets weights of its own. Slices and echoes that repeat the last frame's trajectory share them. */
export function* densityWeights(
  trajectory: Trajectory,
  method: DensityMethod = "pipe-menon",
  iterations?: number,
): Work<Weights> {
  if (method === "stored") {
    if (!trajectory.storedWeights)
      throw new Error("This trajectory came without density weights. Use pipe-menon or ramp.");
    return { kind: "weights", starts: trajectory.starts, values: trajectory.storedWeights.map(Math.abs) };
  }
  const values = new Float32Array(sampleCount(trajectory));
  let last: { points: Float32Array; weights: Float32Array } | undefined;
  const frames = framesOf(trajectory).list;
  for (const [done, frame] of frames.entries()) {
    if (done > 0) yield { done, total: frames.length };
    if (isEmpty(frame)) continue;
    const points = framePart(frame, trajectory, trajectory.points, 3);
    if (last?.points.length !== points.length || last.points.some((k, i) => k !== points[i])) {
      last = {
        points,
        weights: yield* frameWeights({ matrix: trajectory.matrix, points }, frame, method, iterations),
      };
    }
    if (frame.samples) place(last.weights, frame.samples, 1, values.length, values);
    else values.set(last.weights);
  }
  return { kind: "weights", starts: trajectory.starts, values };
}

/** Plans are kept by the identity of their encodings, so an operator must always get the same weighted one. */
const weighted = new WeakMap<Expression, Expression>();

/** The same operator, with Pipe and Menon's weights if it has a Fourier encoding without any. */
export function* withDensityWeights(operator: Expression): Generator<Progress<never>, Expression> {
  const encoding = encodingIn(operator);
  if (!encoding || encoding.weights) return operator;
  const known = weighted.get(operator);
  if (known) return known;
  let result: Expression;
  if (isEncoding(operator)) {
    const { values } = yield* densityWeights(encoding.trajectory) as Generator<Progress<never>, Weights>;
    result = { ...encoding, weights: values };
  } else {
    result = withEncoding(operator, encoding, (yield* withDensityWeights(encoding)) as Encoding);
  }
  weighted.set(operator, result);
  return result;
}
