// An operator applied to plain arrays, and the checks that anyone who writes one needs.
import { type NdArray, sizeOf } from "../data/array.ts";
import { dataFor } from "../data/data-for.ts";
import { type Image, imageFrom } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { randomValues } from "../data/random.ts";
import { axesWhere, SAMPLE_AXIS, shapeOf, valuesIn } from "../data/shape.ts";
import { checkFit } from "../data/trajectory.ts";
import { withArena } from "../kernels/arena.ts";
import { samplesAsArray, simulatedScan } from "./encoding/samples.ts";
import { adjoint, encodingIn, type Expression, resultShape } from "./expression.ts";
import { estimateNorm } from "./norm.ts";
import { planOf } from "./plan-of.ts";

/**
 * A x, for an image or for k-space. The result is k-space if it has an encoding's samples and perhaps coils, and else a
 * complex image. Density weights are no part of A.
 */
export function apply(operator: Expression, argument: Image | KSpace): Image | KSpace {
  if (!argument || !("readouts" in argument || "axes" in argument))
    throw new Error(
      "An operator applies to an image or to k-space. Give plain numbers their axes with imageFrom.",
    );
  const trajectory = encodingIn(operator)?.trajectory;
  const value = argument.kind === "kspace" && trajectory ? dataFor(trajectory, argument) : argument;
  if (value.kind === "kspace" && trajectory) checkFit(trajectory, value.readouts);
  const given: NdArray = value.kind === "kspace" ? samplesAsArray(value) : value;
  const input = shapeOf(given);
  const shape = resultShape(operator, input, value.kind === "kspace" ? "the k-space" : "the image");
  const data = withArena((arena) => {
    const plan = planOf(arena, operator, { input });
    const out = arena.vector(plan.range);
    plan.forward(arena.vector(valuesIn(given, input)), out);
    return out.toArray();
  });
  const geometry = value.kind === "kspace" ? trajectory?.geometry : value.geometry;
  const samples = axesWhere(shape, (axis) => axis !== "coil").axes.join() === SAMPLE_AXIS;
  if (samples && value.kind === "kspace" && sizeOf(shape, SAMPLE_AXIS) === sizeOf(input, SAMPLE_AXIS))
    return { ...value, readouts: { ...value.readouts, coils: sizeOf(shape, "coil"), data }, aside: {} };
  if (samples && trajectory?.starts.at(-1) === sizeOf(shape, SAMPLE_AXIS))
    return simulatedScan(trajectory, data, geometry);
  return imageFrom({ ...shape, complex: true, data }, geometry);
}

/** Aᴴ y. The shapes are as for `apply`. */
export const applyAdjoint = (operator: Expression, value: Image | KSpace): Image | KSpace =>
  apply(adjoint(operator), value);

/** Σ a conj(b). */
function innerProduct(a: Float32Array, b: Float32Array): [re: number, im: number] {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i + 1] * b[i] - a[i] * b[i + 1];
  }
  return [re, im];
}

/** An adjoint whose `adjointError` is below this is right but for the rounding of float32. */
export const ADJOINT_TOLERANCE = 1e-4;

/**
 * |⟨A x, y⟩ - ⟨x, Aᴴ y⟩| for random x and y, relative to the size that such a product usually has. A right adjoint
 * gives about 1e-6, and a wrong one about 1.
 */
export function adjointError(operator: Expression): number {
  return withArena((arena) => {
    const plan = planOf(arena, operator);
    const x = arena.vector(randomValues(2 * plan.domain, 1));
    const y = arena.vector(randomValues(2 * plan.range, 2));
    const ax = arena.vector(plan.range);
    const ahy = arena.vector(plan.domain);
    plan.forward(x, ax);
    plan.adjoint(y, ahy);
    const left = innerProduct(ax.values, y.values);
    const right = innerProduct(x.values, ahy.values);
    const usual = Math.max(
      (ax.norm() * y.norm()) / Math.sqrt(plan.range),
      (x.norm() * ahy.norm()) / Math.sqrt(plan.domain),
    );
    return usual === 0 ? 0 : Math.hypot(left[0] - right[0], left[1] - right[1]) / usual;
  });
}

/** The largest singular value ‖A‖, estimated from below by Lanczos iterations. */
export const operatorNorm = (operator: Expression, iterations = 20): number =>
  withArena((arena) => estimateNorm(planOf(arena, operator), iterations));
