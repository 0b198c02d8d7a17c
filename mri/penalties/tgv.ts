import { type Axes, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";
import { variationOf, type VariationSettings } from "./variation-prox.ts";

/**
 * λ min_v (‖∇x - v‖₁ + ratio ‖Ev‖₁): total generalised variation of second order (Bredies, Kunisch and Pock, 2010)
 * along the `axes`, which share one norm. With `convolved` it is ICTGV (Holler and Kunisch, 2014).
 */
export function tgv(
  lambda: number,
  {
    axes = "space",
    ratio = 2,
    timeWeight = 4,
    cyclic = true,
    convolved = false,
  }: Partial<VariationSettings> & { axes?: Axes } = {},
): Penalty {
  if (!(ratio > 0 && timeWeight > 0))
    throw new Error(
      `TGV cannot have a ratio of ${ratio} and a time weight of ${timeWeight}. Make both positive.`,
    );
  return penaltyOf({
    type: "tgv",
    name: "tgv",
    lambda,
    axes,
    settings: { ratio, timeWeight, cyclic, convolved },
  });
}

export const TGV: PenaltyKind<VariationSettings> = {
  degree: 1,
  plan: (arena, argument, { settings }) => variationOf(arena, argument, settings),
};
