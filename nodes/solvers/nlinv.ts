import { DEFAULT_NLINV } from "../../mri/coils/nlinv.ts";
import { nlinv as invert } from "../../mri/recon/nlinv.ts";
import { defineNode } from "../../runtime/node.ts";
import { flag, integer, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { toleranceParam } from "./params.ts";

export const nlinv = defineNode({
  type: "nlinv",
  version: 1,
  title: "NLINV",
  family: "Solvers",
  summary: "Estimates the image and the coil maps together, which needs hardly any calibration data.",
  keywords: "nonlinear inversion enlive gauss newton irgnm joint estimation jsense real-time calibrationless",
  help:
    "$$\\min_{\\rho, c} \\sum_j \\Big\\|A \\sum_m \\rho_m c_{mj} - y_j\\Big\\|^2 + \\alpha \\left(\\|\\rho\\|^2 + " +
    "\\|(1 + a |k|^2)^{16} F c\\|^2\\right)$$\n\n" +
    "$\\rho$ is the image and $c$ the coil maps, which the last term keeps smooth. " +
    "Each Gauss-Newton step halves $\\alpha$, so too few steps leave aliasing and too many add noise. " +
    "Samples off the grid are weighted by their density.\n\n" +
    "Several sets $m$ (ENLIVE) also explain an object that folds over, or a phase that changes quickly. " +
    "The image is scaled like a root sum of squares.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { image: port.image, maps: port.maps, convergence: port.table },
  params: {
    iterations: integer({
      default: DEFAULT_NLINV.iterations,
      min: 1,
      max: 100,
      slider: [4, 18],
      help: "The number of Gauss-Newton steps. More steps give a sharper and noisier image.",
    }),
    sets: integer({ default: 1, min: 1, max: 4, help: "The number of sets of images and coil maps." }),
    realTime: flag({
      label: "Real time",
      help: "Starts each frame from the one before and draws it towards that one, so that a few spokes a frame are enough.",
    }),
    damping: number({
      default: 0.9,
      min: 0.01,
      max: 1,
      when: { realTime: [true] },
      help: "The share of the frame before that each frame is drawn towards. Below 1, old frames fade sooner.",
    }),
    smoothness: number({
      default: DEFAULT_NLINV.smoothness,
      min: 1,
      max: 1e5,
      slider: [20, 2000],
      log: true,
      advanced: true,
      help: "The a of the equation. A larger value gives smoother coil maps.",
    }),
    lambda: number({
      default: DEFAULT_NLINV.lambda,
      min: 0,
      max: 1,
      slider: [1e-5, 0.1],
      log: true,
      label: "λ",
      advanced: true,
      help: "The value that α falls towards. Above 0, further steps add no more noise.",
    }),
    tolerance: toleranceParam(
      DEFAULT_NLINV.tolerance,
      "the relative change of the coils' images in one step",
    ),
  },
  inParts: sliceBySlice,
  run: ({ data, trajectory }, { realTime, damping, ...options }, { drive }) =>
    drive(invert(data, trajectory, { ...options, damping: realTime ? damping : 0 }), (preview) => preview),
});
