import type { NdArray } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { type Axes, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";
import { type SeriesSettings, variationOfSeries } from "./series-tv.ts";
import { variationOf, type VariationSettings } from "./variation-prox.ts";

type Settings = Pick<VariationSettings, "timeWeight"> & SeriesSettings;

/**
 * λ ‖∇x‖₁, total variation along the `axes`. If any of them is spatial, the differences in a voxel share one norm.
 * Otherwise each axis has a sum of its own, and with the deformation fields `motion` it follows the tissue.
 */
export function tv(
  lambda: number,
  {
    axes = "space",
    motion,
    timeWeight = 1,
    cyclic = true,
    linkFields,
  }: Partial<Settings> & { axes?: Axes; motion?: NdArray } = {},
): Penalty {
  if (!(timeWeight > 0)) throw new Error(`TV cannot have a time weight of ${timeWeight}. Make it positive.`);
  return penaltyOf({
    type: "tv",
    name: "tv",
    lambda,
    axes,
    motion,
    settings: { timeWeight, cyclic, linkFields },
  });
}

export const TV: PenaltyKind<Settings> = {
  degree: 1,
  plan(arena, argument, { settings, motion }) {
    if (!argument.along.some(isSpatial)) return variationOfSeries(arena, argument, settings, motion);
    if (motion)
      throw new Error(
        "Deformation fields can be used only when TV works along time and nothing else. " +
          "Set axes to time, and add another penalty for space.",
      );
    return variationOf(arena, argument, settings);
  },
};
