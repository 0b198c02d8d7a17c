import { planPenalty } from "../mri/penalties/plan.ts";
import { bound } from "../mri/penalties/structure.ts";

/** A shape from sizes by name, in the order in which they are written. */
export const shapeWith = (sizes) => ({ axes: Object.keys(sizes), shape: Object.values(sizes) });

/** The image after so many calls of a penalty's proximal map, each of which carries on from the last. */
export function proximal(arena, penalty, { sizes, spacing }, image, calls = 1) {
  const shape = shapeWith(sizes);
  const units = { scale: 1, gain: 1, normalised: false };
  const { g, weight } = planPenalty(arena, bound(penalty.terms[0], shape), { shape, spacing }, units);
  const given = arena.vector(image);
  const x = arena.vector(image.length / 2);
  for (let call = 0; call < calls; call++) g.prox(x.copy(given), weight);
  return x.toArray();
}

/** The sizes of a matrix by name, without those of 1. */
export const sizesOfMatrix = ([x, y, z]) =>
  Object.fromEntries(Object.entries({ z, y, x }).filter(([, size]) => size > 1));
