import { splitIntoSlices } from "../../mri/recon/split-slices.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const splitSlices = defineNode({
  type: "split-slices",
  version: 1,
  title: "Split into slices",
  family: "Preparation",
  summary: "Turns a 3D Cartesian or stacked scan into a scan of many 2D slices.",
  keywords: "hybrid space stack of stars spirals convert 3d to 2d decouple fft",
  help:
    "$$y_z(k_x, k_y) = \\frac{1}{\\sqrt n} \\sum_{k_z} y(k_x, k_y, k_z)\\, e^{2\\pi i\\, k_z z / n}$$\n\n" +
    "The axis must be sampled in full, and every plane alike. The two other axes become x and y. " +
    "Use both outputs from here on: the old trajectory no longer fits.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    axis: choice(["z", "x", "y"], {
      help:
        "The axis that counts the slices. Take z for a stack, " +
        "and the readout for a Cartesian scan that is accelerated along both others.",
    }),
  },
  run: ({ data, trajectory }, { axis }, context) =>
    splitIntoSlices(data, trajectory, "xyz".indexOf(axis), context),
});
