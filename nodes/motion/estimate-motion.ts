import { estimateMotion as estimate } from "../../mri/motion/deformation.ts";
import { defineNode } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const estimateMotion = defineNode({
  type: "estimate-motion",
  version: 1,
  title: "Estimate motion",
  family: "Motion",
  summary: "Finds how the tissue moves from each frame or phase to the next.",
  keywords: "registration deformation field optical flow compensation warp",
  help:
    "$$\\min_u \\|\\, |x_{t+1}|(r + u) - |x_t|(r) \\,\\|^2 + s \\|\\nabla u\\|^2$$\n\n" +
    "from coarse to fine, with the images scaled to a 99th percentile of 1. " +
    "`fields` holds the components of $u$ in voxels: wire it to Sparse solve's `motion`. " +
    "`distance` is its length.",
  inputs: { image: port.image },
  outputs: { fields: port.image, distance: port.image },
  params: {
    stiffness: number({
      default: 0.01,
      min: 1e-5,
      slider: [1e-3, 1],
      log: true,
      help: "A larger value gives smoother fields. Streaks disturb those less, but they also follow small structures less well.",
    }),
  },
  run: ({ image }, { stiffness }, { drive }) => drive(estimate(image, stiffness)),
});
