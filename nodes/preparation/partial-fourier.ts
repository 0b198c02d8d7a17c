import { paired } from "../../mri/preparation/acquisition.ts";
import {
  PARTIAL_FOURIER_METHODS,
  partialFourier as complete,
} from "../../mri/preparation/partial-fourier.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const partialFourier = defineNode({
  type: "partial-fourier",
  version: 1,
  title: "Partial Fourier",
  family: "Preparation",
  summary: "Restores the side of k-space that a Cartesian scan left out.",
  keywords: "homodyne pocs half scan asymmetric echo conjugate symmetry",
  help:
    "A real image has $y(-k) = y^*(k)$. The band that was measured on both sides gives each coil's phase " +
    "$\\varphi$, and the rest is taken to be real:\n\n" +
    "$$x = e^{i\\varphi}\\, \\mathrm{Re}\\left(e^{-i\\varphi} F^H w\\, y\\right)$$\n\n" +
    "`homodyne` does this once, with $w(k) + w(-k) = 2$. " +
    "`pocs` repeats it with $w = 1$ and puts the measured samples back each time. " +
    "`zero-fill` restores nothing, and blurs. The axes and the fraction are found from the samples.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    method: choice(PARTIAL_FOURIER_METHODS),
    iterations: integer({ default: 6, min: 1, max: 1000, slider: [1, 30], when: { method: ["pocs"] } }),
    transition: number({
      default: 0.25,
      min: 0,
      max: 1,
      when: { method: ["homodyne"] },
      help: "The share of the symmetric band over which the weights change. 0 is a step, which rings.",
    }),
  },
  inParts: sliceBySlice,
  run: ({ data, trajectory }, params, context) =>
    context.drive(complete(paired(data, trajectory), params, context)),
});
