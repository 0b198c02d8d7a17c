import { type Arena, withArena } from "../../kernels/arena.ts";
import { withDensity, type EncodingPlan } from "./encoding-plan.ts";
import { makePlan } from "../plan.ts";

/**
 * y = Σ_j f_j · A_j x_j, where the complex factors f_j have a value for each sample and repeat over the coils.
 * The terms are slices that are excited together, or the coefficients of a temporal basis.
 */
export function superposition(arena: Arena, terms: EncodingPlan[], factors: Float32Array[]): EncodingPlan {
  const [{ domain, range, weights, sensitivity }] = terms;
  const vectors = factors.map((values) => arena.vector(values));
  const coils = range / vectors[0].length;
  const summed = makePlan({
    domain: terms.length * domain,
    range,
    forward: (images, out) =>
      withArena((scratch) => {
        const samples = scratch.vector(range);
        const sums = out.split(coils);
        images.split(terms.length).forEach((image, j) => {
          terms[j].forward(image, samples);
          samples
            .split(coils)
            .forEach((part, coil) => sums[coil].multiply(vectors[j], part, { adding: j > 0 }));
        });
      }),
    adjoint: (data, out) =>
      withArena((scratch) => {
        const samples = scratch.vector(range);
        const given = data.split(coils);
        out.split(terms.length).forEach((image, j) => {
          samples
            .split(coils)
            .forEach((part, coil) => part.multiply(vectors[j], given[coil], { conjugate: true }));
          terms[j].adjoint(samples, image);
        });
      }),
  });
  return withDensity(arena, summed, { weights, sensitivity });
}
