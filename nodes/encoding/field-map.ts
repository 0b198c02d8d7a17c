import { fieldMap as estimate } from "../../mri/analysis/field-map.ts";
import { defineNode } from "../../runtime/node.ts";
import { list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const fieldMap = defineNode({
  type: "field-map",
  version: 1,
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
  },
  missing: ({ echoTimes }) => (echoTimes.length === 0 ? "Set its echo times." : undefined),
  run: ({ image }, { echoTimes, smoothing }) => ({ field: estimate(image, echoTimes, smoothing) }),
});
