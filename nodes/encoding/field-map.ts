import { fieldMap as estimate } from "../../mri/analysis/field-map.ts";
import { acrossSlices } from "../../mri/analysis/images/volumes.ts";
import { defineNode } from "../../runtime/node.ts";
import { flag, list, number } from "../../runtime/params.ts";
import { acrossSlicesParam } from "../images/shared.ts";
import { port } from "../ports.ts";

export const fieldMap = defineNode({
  type: "field-map",
  version: 1,
  revision: 2,
  title: "Field map",
  family: "Encoding",
  summary: "Estimates each voxel's off-resonance frequency from the phase difference between echoes.",
  keywords: "b0 off-resonance shim",
  help:
    "$$f = \\frac{\\arg \\sum_c x_{c,1}\\, \\bar x_{c,2}}{2\\pi\\, (t_2 - t_1)}$$\n\n" +
    "The first two echoes set the range, $|f| < 1 / (2 (t_2 - t_1))$, and later ones refine the value. " +
    "Voxels without signal take the frequency of their surroundings.",
  inputs: { image: port.image },
  outputs: { field: port.image },
  params: {
    echoTimes: list({ min: 0, maxLength: 256, unit: "ms" }),
    smoothing: number({ default: 1, min: 0, max: 100, slider: [0, 8], unit: "voxels" }),
    unwrap: flag({
      help:
        "Unwraps the phase in space, for a field that goes beyond the range of the first two echoes. " +
        "Its mean must still lie within that range.",
    }),
    acrossSlices: { ...acrossSlicesParam, advanced: true },
  },
  missing: ({ echoTimes }) => (echoTimes.length === 0 ? "Set its echo times." : undefined),
  run: ({ image }, params, context) => ({
    field: acrossSlices(image, params.acrossSlices, (whole) =>
      estimate(whole, params.echoTimes, params.smoothing, params.unwrap, context),
    ),
  }),
});
