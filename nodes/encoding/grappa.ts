import { DEFAULT_GRAPPA, grappa as unfold } from "../../mri/recon/grappa.ts";
import { defineNode } from "../../runtime/node.ts";
import { integer, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const grappa = defineNode({
  type: "grappa",
  version: 1,
  title: "GRAPPA",
  family: "Encoding",
  summary: "Fills in the lines that a Cartesian scan skipped, from their neighbours in all coils.",
  keywords: "parallel imaging autocalibration acs caipirinha unfold ipat",
  help:
    "$$y_c(k) = \\sum_{j} \\sum_{d} w_{c,j,d}\\; y_j(k + d)$$\n\n" +
    "over the coils $j$ and the measured neighbours $d$. " +
    "The weights are fitted to the calibration lines, with sources $S$ and targets $T$:\n\n" +
    "$$W = T S^H (S S^H + \\lambda \\bar\\sigma^2 I)^{-1}$$\n\n" +
    "where $\\bar\\sigma^2$ is the mean eigenvalue of $S S^H$. " +
    "The acceleration, along one axis or two, is found from the samples, " +
    "and measured samples stay as they are. Irregular sampling needs SENSE.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    samples: integer({
      default: DEFAULT_GRAPPA.samples,
      min: 1,
      max: 15,
      slider: [1, 9],
      help: "The kernel's width along the readout.",
    }),
    lines: integer({
      default: DEFAULT_GRAPPA.lines,
      min: 2,
      max: 8,
      slider: [2, 6],
      help:
        "The number of measured lines that the kernel spans along each accelerated axis. " +
        "It is reduced if there are few calibration lines or many coils.",
    }),
    lambda: number({
      default: DEFAULT_GRAPPA.lambda,
      min: 1e-7,
      max: 100,
      slider: [1e-6, 1],
      log: true,
      label: "λ",
      help: "The regularisation of the kernel's fit. A larger value gives less noise and more fold-over.",
    }),
  },
  inParts: sliceBySlice,
  run: ({ data, trajectory }, params, context) => context.drive(unfold(data, trajectory, params, context)),
});
