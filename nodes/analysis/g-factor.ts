import { gFactor as compute } from "../../mri/recon/g-factor.ts";
import { plainEncoding } from "../../mri/operators/factored.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";
import { iterationsParam } from "../solvers/params.ts";

export const gFactor = defineNode({
  type: "g-factor",
  version: 1,
  title: "g-factor",
  family: "Analysis",
  summary: "Computes by how much parallel imaging amplifies the noise in each voxel.",
  keywords: "geometry noise amplification snr replica",
  help:
    "$$g_r = \\sqrt{[(A^H A)^{-1}]_{rr}\\,[A^H A]_{rr}}$$\n\n" +
    "An $R$ times shorter scan has $g \\sqrt R$ times the noise. " +
    "For regular Cartesian sampling this is exact. " +
    "For anything else it is measured, by reconstructing replicas of pure noise with CG. " +
    "The noise is taken to be white: whiten the scan first.",
  inputs: { operator: port.operator },
  outputs: { image: port.image, mean: port.number, peak: port.number },
  params: {
    method: choice(["auto", "replicas"]),
    replicas: integer({ default: 32, min: 2, max: 10_000, slider: [8, 200] }),
    iterations: { ...iterationsParam(50), advanced: true },
    seed: { ...seedParam, advanced: true },
  },
  async run({ operator }, params, context) {
    const image = await context.drive(compute(plainEncoding(operator, "The g-factor"), params, context));
    const seen = image.data.filter((g) => g > 0);
    return {
      image,
      mean: seen.reduce((a, b) => a + b, 0) / seen.length,
      peak: seen.reduce((a, b) => Math.max(a, b), 0),
    };
  },
});
