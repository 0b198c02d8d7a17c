import { WAVELET_NAMES } from "../../mri/operators/wavelet.ts";
import { transformImage, TRANSFORMS } from "../../mri/recon/image-transforms.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, flag, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const transform = defineNode({
  type: "transform",
  version: 1,
  title: "Transform",
  family: "Arrays",
  summary: "Computes an image's wavelet, Fourier, cosine or sine coefficients, or its gradient.",
  keywords: "dct dst fft sparsity differences inverse",
  help:
    "Works along x, y and z, at any size. All but the gradient are orthonormal, " +
    "so their adjoint is their inverse. `dct` and `dst` are of type II, and wavelets are periodic. " +
    "The gradient takes forward differences, in units of the finest voxel spacing, " +
    "and adds an axis `direction`.",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {
    method: choice(TRANSFORMS),
    adjoint: flag({ help: "Applies the adjoint, which goes from the coefficients back to an image." }),
    family: choice(WAVELET_NAMES, { when: { method: ["wavelet"] } }),
    levels: integer({
      default: 0,
      min: 0,
      max: 16,
      slider: [0, 8],
      when: { method: ["wavelet"] },
      help: "The number of wavelet levels. With 0, each axis is halved until it is shorter than 16.",
    }),
  },
  run: ({ image }, params) => ({ image: transformImage(image, params) }),
});
