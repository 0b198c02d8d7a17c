import { paraVisionReconstruction } from "../../mri/recon/paravision.ts";
import { defineNode } from "../../runtime/node.ts";
import { flag } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const step = (help: string, label?: string) => flag({ default: true, help, ...(label && { label }) });

export const paraVisionReco = defineNode({
  type: "paravision-reco",
  version: 1,
  title: "ParaVision reco",
  family: "Encoding",
  summary: "Reconstructs a Bruker scan with the steps of its reco file, each of which can be turned off.",
  keywords: "bruker pvmatlab scanner 2dseq quadrature phase rotate zero filling cutoff transposition",
  help:
    "The steps run in the order in which they are listed, with the settings of the experiment's `pdata/1/reco`. " +
    "With all of them on, the image is the scanner's, in the units of its `2dseq`. " +
    "A warning names any step of that file that this node does not do.\n\n" +
    "The scan must be Cartesian or echo-planar. Set `keepOversampling` on Load raw, " +
    "or it will already have cut off the read direction.",
  inputs: { data: port.kspace },
  outputs: { image: port.image },
  params: {
    halfFourier: step(
      "Restores the side of k-space that was left out, by POCS (RecoHalfFT).",
      "Half Fourier",
    ),
    quadrature: step("Conjugates the samples, or negates every other one (RECO_qopts)."),
    phaseRotation: step("Moves the image to the middle of the field of view, by a phase ramp (RECO_rotate)."),
    zeroFilling: step("Pads k-space with zeros to the size of the transform (RECO_ft_size)."),
    transform: step("Without it, the result is k-space as an array (RECO_ft_mode).", "Fourier transform"),
    phaseCorrection: step("Removes the linear phase that the transform leaves in the image (RECO_pc_lin)."),
    cutOff: step("Crops the oversampled field of view (RECO_size and RECO_offset).", "Cut-off"),
    channelScaling: step("Gives each receiver its gain and phase (RecoScaleChan and RecoPhaseChan)."),
    sumOfSquares: step("Combines the receivers into a magnitude. Without it, each has a complex image."),
    transposition: step("Swaps the image's axes as the scanner shows them (RECO_transposition)."),
  },
  run: async ({ data }, steps, context) => ({
    image: await context.drive(paraVisionReconstruction(data, steps, context)),
  }),
});
