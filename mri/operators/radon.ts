// By the Fourier slice theorem, a projection is the inverse transform of a spoke.
import { describeShape, type NdArray, realValues } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { type Matrix, product } from "../data/matrix.ts";
import {
  axesWhere,
  joinShapes,
  sameShape,
  type Shape,
  shapeFrom,
  shapeOf,
  spatialSizes,
  valuesIn,
} from "../data/shape.ts";
import { fftInPlace } from "../fourier/fft.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import { fastSize } from "../fourier/line-plan.ts";
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { attenuatedRadonPlan } from "./attenuated-radon.ts";
import { fourier } from "./encoding/fourier.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { composePlans, makePlan, type Plan } from "./plan.ts";

/** Bins of a projection, one voxel wide: enough for the diagonal. Odd, so that real images have real projections. */
export const radonBins = ([nx, ny]: Matrix): number => fastSize(Math.hypot(nx, ny)) | 1;

/** The spokes of `angles` projections over half a turn, for one plane. */
export function radonSpokes([nx, ny]: Matrix, angles: number, bins: number): Sampling {
  const points = new Float32Array(3 * angles * bins);
  for (let i = 0; i < angles * bins; i++) {
    const angle = (Math.PI * Math.floor(i / bins)) / angles;
    const frequency = ((i % bins) - (bins >> 1)) / bins;
    points.set([nx * frequency * Math.cos(angle), ny * frequency * Math.sin(angle)], 3 * i);
  }
  return { matrix: [nx, ny, 1], points };
}

/** From a spoke's unitary inverse transform to line integrals, in voxels. */
export const radonGain = ([nx, ny]: Matrix, bins: number): number => Math.sqrt((nx * ny) / bins);

/** Parallel projections of each plane, (z, angle, bin): the sums along the lines x cos θ + y sin θ = s. */
export function radonPlan(arena: Arena, matrix: Matrix, angles: number): Plan {
  const bins = radonBins(matrix);
  const range = product([matrix[2], angles, bins]);
  const lines = (inverse: boolean) => (input: Vector, out: Vector) =>
    fftInPlace(out.copy(input).scale(radonGain(matrix, bins)), [bins], { inverse });
  return composePlans(
    makePlan({ domain: range, range, forward: lines(true), adjoint: lines(false) }),
    fourier(arena, radonSpokes(matrix, angles, bins), { coils: matrix[2] }),
  );
}

/**
 * The sums of each plane along parallel lines, in voxels, at `angles` angles over half a turn. It takes the spatial
 * axes of `like`. In its range, y counts the angles and x the positions across the diagonal. With a map of the `attenuation` per
 * voxel's length, each point counts by what is left of it on its way out, in the direction (-sin θ, cos θ).
 */
export function radon(like: Shape, angles: number, attenuation?: NdArray): Leaf<{ angles: number }> {
  const domain = axesWhere(shapeOf(like), isSpatial);
  if (
    attenuation &&
    !(sameShape(attenuation, domain) && realValues(attenuation)?.every((mu) => mu >= 0 && mu < Infinity))
  )
    throw new Error(
      `The attenuation must be a real image of ${describeShape(domain)} that is nowhere negative, and this one has ` +
        `${describeShape(attenuation)}. Resize it, or mend its values with a Formula node.`,
    );
  const range = joinShapes(
    axesWhere(domain, (axis) => axis === "z"),
    shapeFrom({ y: angles, x: radonBins(spatialSizes(domain)) }),
  );
  return {
    kind: "operator",
    type: "radon",
    domain,
    range,
    axes: ["y", "x"],
    values: attenuation,
    settings: { angles },
  };
}

export const RADON: LeafKind<{ angles: number }> = {
  symbol: ({ values }) => (values ? "\\mathcal R_\\mu" : "\\mathcal R"),
  plan(arena, { domain, values, settings: { angles } }) {
    const matrix = spatialSizes(domain);
    if (!values) return radonPlan(arena, matrix, angles);
    return attenuatedRadonPlan(
      matrix,
      angles,
      radonBins(matrix),
      valuesIn(values, domain).filter((_, i) => i % 2 === 0),
    );
  },
};
