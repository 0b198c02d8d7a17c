import { WAVELET_NAMES } from "../../mri/operators/wavelet.ts";
import { transformImage } from "../../mri/recon/image-transforms.ts";
import { largestOf } from "../../mri/simulation/teaching/largest.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const largest = defineNode({
  type: "largest",
  version: 1,
  title: "Keep largest",
  family: "Teaching",
  summary: "Rebuilds an image from only its largest coefficients.",
  keywords: "sparsity compress threshold wavelet",
  help:
    "Transforms the image, sets all but the largest coefficients to zero, and transforms back. " +
    "The smaller the error, the sparser the image is in that basis.",
  inputs: { image: port.image },
  outputs: { image: port.image, coefficients: port.image },
  params: {
    basis: choice(["voxels", "fourier", "dct", "wavelet"]),
    kept: integer({ default: 10, min: 0, max: 100, slider: [1, 50], unit: "%" }),
    family: choice(WAVELET_NAMES, { when: { basis: ["wavelet"] } }),
  },
  run({ image }, { basis, kept, family }) {
    const turn = (given: typeof image, adjoint: boolean) =>
      basis === "voxels" ? given : transformImage(given, { method: basis, adjoint, family, levels: 0 });
    const coefficients = largestOf(turn(image, false), kept / 100);
    return { image: turn(coefficients, true), coefficients };
  },
});
