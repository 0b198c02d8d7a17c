import { DEFAULT_GRIDDING, griddingFor } from "../../mri/fourier/grid-plan.ts";
import { nufft as fourierEncoding } from "../../mri/operators/encoding/encoding.ts";
import { plainEncoding } from "../../mri/operators/factored.ts";
import { backProject, project } from "../../mri/operators/encoding/transform.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { mayBeBlack, sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const nufft = defineNode({
  type: "nufft",
  version: 1,
  title: "NUFFT",
  family: "Encoding",
  summary: "Takes the Fourier transform between an image and samples anywhere in k-space.",
  keywords: "gridding fft fourier adjoint",
  help:
    "$$y(k) = \\frac{1}{\\sqrt N} \\sum_r x(r)\\, e^{-2\\pi i\\, k \\cdot r / n}$$\n\n" +
    "with $r$ counted from voxel $\\lfloor n/2 \\rfloor$. " +
    "Given data it puts out the adjoint, weighted if there are weights: an image for each coil. " +
    "Given an image it puts out its samples. Its operator goes on to SENSE and the solvers. " +
    "Samples on the grid take a plain FFT.",
  inputs: {
    trajectory: port.trajectory,
    weights: optional(port.weights),
    data: optional(port.kspace),
    image: manual(optional(port.image)),
  },
  outputs: {
    image: output(port.image, { needs: ["data"] }),
    kspace: output(port.kspace, { needs: ["image"] }),
    operator: output(port.operator, {
      uses: ["trajectory", "weights", "method", "tolerance", "oversampling", "width"],
      light: true,
    }),
  },
  params: {
    method: choice(["gridding", "exact", "tolerance"], {
      advanced: true,
      help:
        "Gridding is fast and nearly exact. The exact method adds up the Fourier sum term by term, which is slow. " +
        "With tolerance, the kernel is chosen for an error that you name.",
    }),
    tolerance: number({
      default: 1e-4,
      min: 1e-7,
      max: 0.1,
      log: true,
      when: { method: ["tolerance"] },
      advanced: true,
      help: "The largest relative error against the exact sum. Below 4e-6 the transform works in float64, which is much slower.",
    }),
    oversampling: number({
      default: DEFAULT_GRIDDING.oversampling,
      min: 1,
      max: 3,
      when: { method: ["gridding"] },
      advanced: true,
      help: "How many times more points the gridding grid has than the image, along each axis.",
    }),
    width: integer({
      default: DEFAULT_GRIDDING.width,
      min: 2,
      max: 8,
      when: { method: ["gridding"] },
      unit: "cells",
      label: "Kernel width",
      advanced: true,
      help: "The width of the Kaiser-Bessel kernel that spreads each sample onto the grid. A wider one is slower and more accurate.",
    }),
  },
  inParts: sliceBySlice,
  run: (
    { trajectory, weights, data, image },
    { method, tolerance, ...gridding },
    { drive, own, portion },
  ) => ({
    operator: () =>
      fourierEncoding(trajectory, {
        weights,
        gridding: method === "exact" ? method : method === "tolerance" ? griddingFor(tolerance) : gridding,
      }),
    image: async () =>
      drive(
        backProject(plainEncoding(await own("operator"), "Gridding"), data!, {
          mayBeBlack: mayBeBlack(portion),
        }),
      ),
    kspace: async () => drive(project(plainEncoding(await own("operator"), "The NUFFT"), image!)),
  }),
});
