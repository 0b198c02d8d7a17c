// A whole encoding as one plan, for expressions that do not fall apart into its frames.
import { sizeOf } from "../../data/array.ts";
import { sampleCount } from "../../data/kspace.ts";
import type { Arena } from "../../kernels/arena.ts";
import { composePlans, makePlan, type Plan } from "../plan.ts";
import { type Encoding, recordedFrames } from "./encoding.ts";
import { encodingPart, planOfPart } from "./part-plan.ts";

/** Puts number i at `places[i]` of a longer vector, and zeros elsewhere. */
function placement(places: Uint32Array, range: number): Plan {
  return makePlan({
    domain: places.length,
    range,
    forward(input, out) {
      out.clear();
      const from = input.values;
      const to = out.values;
      for (let i = 0; i < places.length; i++) {
        to[2 * places[i]] = from[2 * i];
        to[2 * places[i] + 1] = from[2 * i + 1];
      }
    },
    adjoint(input, out) {
      const from = input.values;
      const to = out.values;
      for (let i = 0; i < places.length; i++) {
        to[2 * i] = from[2 * places[i]];
        to[2 * i + 1] = from[2 * places[i] + 1];
      }
    },
  });
}

/** Its range is (coil, sample) in the trajectory's order, with zeros for samples that were not measured. */
export function wholeEncodingPlan(arena: Arena, encoding: Encoding, images: number): Plan {
  const { list: frames } = recordedFrames(encoding);
  const { domain, range, forward, adjoint, normal } = planOfPart(
    arena,
    encodingPart(encoding, { at: {}, frames }, images),
  );
  const plan = { domain, range, forward, adjoint, normal };
  if (!frames[0].samples) return plan;
  const coils = encoding.maps ? sizeOf(encoding.maps, "coil") : images;
  const total = sampleCount(encoding.trajectory);
  const places = new Uint32Array(range);
  let at = 0;
  for (const { samples = [] } of frames)
    for (let coil = 0; coil < coils; coil++)
      for (const sample of samples) places[at++] = coil * total + sample;
  return { ...composePlans(placement(places, coils * total), plan), normal };
}
