import { estimateMotion as estimate } from "../../mri/motion/deformation.ts";
import { defineNode, once, output } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const estimateMotion = defineNode({
  type: "estimate-motion",
  version: 1,
  revision: 2,
  title: "Estimate motion",
  family: "Motion",
  summary: "Finds how the tissue moves from each frame or phase to the next.",
  keywords: "registration deformation field optical flow compensation warp",
  help:
    "$$\\min_u \\|\\, |x_{t+1}|(r + u) - |x_t|(r) \\,\\|^2 + s \\|\\nabla u\\|^2$$\n\n" +
    "from coarse to fine, with the images scaled to a 99.9th percentile of 1. " +
    "`fields` holds the components of $u$ in voxels: wire it to Sparse solve's `motion`. " +
    "`distance` is its length. `backward` has the fields from each image to the one before, for a Temporal penalty.",
  inputs: { image: port.image },
  outputs: {
    fields: port.image,
    distance: port.image,
    backward: output(port.image, { uses: ["image", "stiffness"] }),
  },
  params: {
    stiffness: number({
      default: 0.01,
      min: 1e-5,
      slider: [1e-3, 1],
      log: true,
      help: "A larger value gives smoother fields. Streaks disturb those less, but they also follow small structures less well.",
    }),
  },
  run({ image }, { stiffness }, { drive }) {
    const onward = once(() => drive(estimate(image, stiffness)));
    return {
      fields: async () => (await onward()).fields,
      distance: async () => (await onward()).distance,
      backward: async () => (await drive(estimate(image, stiffness, true))).fields,
    };
  },
});
