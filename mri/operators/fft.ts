import { chosenAxes, itemCount, type Shape, shapeOf } from "../data/shape.ts";
import { fftInPlace } from "../fourier/fft.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { unitaryPlan } from "./plan.ts";
import { alongAxes } from "./tex.ts";

/** The centred, unitary FFT along the `axes`. Its domain and its range both have the shape of `like`. */
export function fftOperator(like: Shape, axes: string | string[] = "space"): Leaf<undefined> {
  const domain = shapeOf(like);
  const along = chosenAxes(axes, domain, "The FFT");
  return { kind: "operator", type: "fft", domain, range: domain, axes: along, settings: undefined };
}

export const FFT: LeafKind<undefined> = {
  unitary: true,
  symbol: ({ axes }) => alongAxes("\\mathcal F", axes),
  plan(_, { domain, axes: names }) {
    const sizes = domain.shape.toReversed();
    const axes = names.map((name) => domain.axes.toReversed().indexOf(name)).sort((a, b) => a - b);
    return unitaryPlan(
      itemCount(domain),
      (data) => fftInPlace(data, sizes, { axes }),
      (data) => fftInPlace(data, sizes, { axes, inverse: true }),
    );
  },
};
