import { LEAST_TOLERANCE } from "../../mri/fourier/precise/gridding.ts";
import { nonuniformFromPoints, nonuniform as transformOf } from "../../mri/operators/nonuniform.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { alongParam, OPERATOR_NODE, shapeLike } from "./shared.ts";

export const nonuniform = defineNode({
  ...OPERATOR_NODE,
  type: "nonuniform",
  title: "Non-uniform transform",
  summary: "Makes an operator that takes a Fourier, cosine or sine sum at any points, along any axes.",
  keywords: "nfft nfct nfst nnfft type 3 nudft 4d dimensions scattered linear",
  help:
    "$$\\frac{1}{\\sqrt N} \\sum_r x_r\\, e^{-2\\pi i\\, k \\cdot (r - \\lfloor n/2 \\rfloor) / n} \\qquad " +
    "\\sum_r x_r \\prod_d \\cos 2\\pi r_d p_d \\qquad \\sum_r x_r \\prod_d \\sin 2\\pi (r_d + 1) p_d$$\n\n" +
    "The points $k$ are in cycles per field of view, and the points $p$ run from 0 to ½. " +
    "They are the rows of an image, with a column for each axis, x first. The result lies along the axis `sample`.\n\n" +
    "With `positions` in place of `like`, it is $\\sum_m x_m e^{-2\\pi i\\, " +
    "k \\cdot r_m}$ for numbers along x that lie at any positions $r_m$. " +
    "It works in float64 and rounds its result. For a scan in up to three dimensions, NUFFT is much faster.",
  inputs: {
    points: manual(port.image),
    like: optional(port.shaped, "Says what shape of image this operator takes."),
    positions: manual(optional(port.image, "Where the numbers that it takes lie, if not on a grid.")),
  },
  params: {
    kind: choice(["fourier", "cosine", "sine"]),
    axes: alongParam("space"),
    tolerance: number({
      default: 1e-5,
      min: LEAST_TOLERANCE,
      max: 0.1,
      slider: [1e-8, 0.01],
      log: true,
      help: "The largest relative error against the exact sum. It sets the width of the kernel.",
    }),
  },
  missing({ kind }, wired) {
    if (wired("like") === wired("positions")) return "Wire either an image to like, or positions.";
    return wired("positions") && kind !== "fourier"
      ? "Only the Fourier sum takes positions. Set kind to fourier."
      : undefined;
  },
  run: ({ points, like, positions }, params) => ({
    operator: positions
      ? nonuniformFromPoints(positions, points, params)
      : transformOf(shapeLike(like!), points, params),
  }),
});
