import { axesBeyond, axesWhere, chosenAxes, itemCount } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import { nested, reordering } from "../operators/reorder.ts";
import { afterUnitary } from "./calculus.ts";
import {
  type Argument,
  type Axes,
  type Functional,
  type Penalty,
  type PenaltyKind,
  penaltyOf,
} from "./penalty.ts";

export const CONSTRAINTS = ["non-negative", "real", "constant"] as const;
export type Constraint = (typeof CONSTRAINTS)[number];

/**
 * Allows only images that are real and not negative, or real, or constant along the `axes`. The result obeys the
 * last constraint exactly.
 */
export function constraint(allowed: Constraint = "non-negative", axes: Axes = "time"): Penalty {
  if (!CONSTRAINTS.includes(allowed))
    throw new Error(`There is no constraint ${allowed}. Use one of ${CONSTRAINTS.join(", ")}.`);
  return penaltyOf({ type: "constraint", name: "constraint", lambda: 1, axes, settings: { allowed } });
}

/** Replaces the numbers along the axes by their mean. */
function constantAlong(arena: Arena, { shape, along }: Argument): Functional {
  const averaged = axesWhere(shape, (axis) => along.includes(axis));
  const others = axesBeyond(shape, averaged);
  const mean = arena.vector(itemCount(others));
  const projection: Functional = {
    prox(z) {
      const images = z.split(itemCount(averaged));
      mean.clear();
      for (const image of images) mean.addScaled(1 / images.length, image);
      for (const image of images) image.copy(mean);
    },
  };
  const reordered = reordering(shape, nested(averaged, others));
  return reordered ? afterUnitary(arena, projection, reordered) : projection;
}

export const CONSTRAINT: PenaltyKind<{ allowed: Constraint }> = {
  degree: 1,
  axesIn: (domain, { axes = "", settings }) =>
    settings.allowed === "constant" ? chosenAxes(axes, domain, "The constraint") : [],
  plan(arena, argument, { settings }) {
    if (settings.allowed === "constant") return constantAlong(arena, argument);
    const least = settings.allowed === "real" ? -Infinity : 0;
    return { prox: (z) => parallel("keepReal", { items: z.length, grain: 16384 }, z.address, least) };
  },
};
