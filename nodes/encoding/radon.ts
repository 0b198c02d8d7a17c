import { matrixOf, realValues } from "../../mri/data/array.ts";
import type { Image } from "../../mri/data/image.ts";
import { apply } from "../../mri/operators/apply.ts";
import { radon as radonOperator } from "../../mri/operators/radon.ts";
import { sinogramOf, spokesOf } from "../../mri/recon/image-transforms.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { checkedMatrix, matrixParam } from "../shared-params.ts";

export const radon = defineNode({
  type: "radon",
  version: 1,
  title: "Radon",
  family: "Encoding",
  summary: "Projects an image at many angles, and turns projections into spokes.",
  keywords: "sinogram projection ct tomography fourier slice attenuated spect",
  help:
    "$$p(\\theta, s) = \\int x(s \\cos\\theta - t \\sin\\theta,\\; s \\sin\\theta + t \\cos\\theta)\\, dt$$\n\n" +
    "for angles over half a turn, in voxels, plane by plane. " +
    "The transform of a projection is a spoke of k-space, so `kspace` is a radial scan that every solver " +
    "can reconstruct. It is made from the wired sinogram, or else from the image's.\n\n" +
    "With an `attenuation`, the integrand gets the factor $\\exp(-\\int_t^\\infty \\mu\\, du)$, as in SPECT. " +
    "Such a sinogram is no set of spokes: give it to Solve with this node's `operator`.",
  inputs: {
    image: optional(port.image),
    sinogram: manual(optional(port.image)),
    attenuation: manual(optional(port.image, "A map of μ, the attenuation along one voxel's length.")),
  },
  outputs: {
    sinogram: output(port.image, { needs: ["image"] }),
    kspace: port.kspace,
    operator: output(port.operator, { needs: ["image"], light: true }),
  },
  params: {
    angles: integer({ default: 180, min: 1, max: 10_000, slider: [4, 400] }),
    matrix: {
      ...matrixParam(
        "The size of the image that a wired sinogram was projected from. By default it is as wide as the projections.",
      ),
      advanced: true,
    },
  },
  missing: (_, wired) =>
    wired("image") || wired("sinogram") ? undefined : "Wire an image or a sinogram to it.",
  run: ({ image, sinogram, attenuation }, { angles, matrix }) => ({
    operator: () => radonOperator(image!, angles, attenuation),
    sinogram() {
      if (!attenuation) return sinogramOf(image!, angles);
      const seen = apply(radonOperator(image!, angles, attenuation), image!) as Image;
      return {
        ...seen,
        geometry: undefined,
        ...(!image!.complex && { complex: false, data: realValues(seen) ?? seen.data }),
      };
    },
    kspace() {
      if (attenuation)
        throw new Error(
          "Attenuated projections are not spokes of k-space. Use the outputs operator and sinogram with Solve.",
        );
      const [width, height] = image ? matrixOf(image) : Array(2).fill(matrixOf(sinogram!)[0]);
      return spokesOf(
        sinogram ?? sinogramOf(image!, angles),
        checkedMatrix(matrix.length > 0 ? [matrix[0], matrix[1] ?? matrix[0]] : [width, height]),
      );
    },
  }),
});
