import { compare as measure } from "../../mri/analysis/metrics.ts";
import { tableOf } from "../../mri/data/table.ts";
import { defineNode, manual } from "../../runtime/node.ts";
import { flag } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const compare = defineNode({
  type: "compare",
  version: 1,
  title: "Compare",
  family: "Analysis",
  summary: "Compares an image with a reference, and gives their difference and measures of the error.",
  keywords: "error nrmse psnr ssim difference",
  help:
    "Complex images count by their magnitudes.\n\n" +
    "$$\\mathrm{NRMSE} = \\frac{\\|x - x_\\text{ref}\\|}{\\|x_\\text{ref}\\|}$$\n\n" +
    "PSNR is in dB from the reference's peak. SSIM uses a uniform 7 × 7 window, plane by plane.",
  editor: { comparison: true, score: "nrmse" },
  inputs: { image: port.image, reference: manual(port.image) },
  outputs: {
    difference: port.image,
    nrmse: port.number,
    psnr: port.number,
    ssim: port.number,
    metrics: port.table,
  },
  params: { fitScale: flag({ help: "First scales the image to fit the reference best." }) },
  run({ image, reference }, { fitScale }) {
    const { difference, scale, ...scores } = measure(image, reference, fitScale);
    return { difference, ...scores, metrics: tableOf([{ ...scores, scale }]) };
  },
});
