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

/** Multiplies by the soft weights of the bins, relative to their mean in each frame, so that the images keep their scale. */
function applySoftWeights(values: Float32Array, { starts, softWeights }: Trajectory, frames: Frame[]): void {
  if (!softWeights) return;
  if (softWeights.length !== starts.length - 1)
    throw new Error(
      "The readouts have been changed since they were given soft weights. Put the Bin node after the nodes that change them.",
    );
  for (const { readouts } of frames) {
    const mean = readouts.reduce((sum, readout) => sum + softWeights[readout], 0) / readouts.length;
    for (const readout of readouts)
      for (let i = starts[readout]; i < starts[readout + 1]; i++) values[i] *= softWeights[readout] / mean;
  }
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
  applySoftWeights(values, trajectory, frames);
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

/** For a solver that weights no samples, although their bins have soft weights. */
export const SOFT_WEIGHTS_UNUSED =
  "The bins have soft weights, which act only through density weights. Wire a Density node into the NUFFT, and let the solver use it.";
