import { MASK_METHODS } from "../../mri/sampling/masks.ts";
import { maskImage, undersample as thinned, undersampledScan } from "../../mri/sampling/undersample.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, flag, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";
import { decayParam } from "./pattern-params.ts";

const REGULAR = { method: ["regular"] };

const params = {
  method: choice(MASK_METHODS),
  acceleration: number({
    default: 3,
    min: 1,
    max: 1e4,
    slider: [1, 12],
    help: "The factor by which the number of samples is reduced. 4 keeps a quarter of them.",
  }),
  by: choice(["lines", "points"], {
    help: "Whether whole lines are left out, as a scanner does, or single points. Points mimic the two phase-encoding axes of a 3D scan.",
  }),
  calibration: integer({
    default: 16,
    min: 0,
    max: 4096,
    slider: [0, 64],
    unit: "cells",
    help: "The width of the region at the centre of k-space that stays fully sampled.",
  }),
  secondStep: integer({
    default: 1,
    min: 1,
    max: 64,
    slider: [1, 4],
    when: REGULAR,
    help: "The acceleration along the mask's second axis, if it has one. That is kz for lines, and ky for points.",
  }),
  shift: integer({
    default: 0,
    min: 0,
    max: 64,
    slider: [0, 4],
    label: "CAIPI shift",
    when: REGULAR,
    help: "How far each row of the mask is shifted against the row before, as in CAIPIRINHA.",
  }),
  decay: { ...decayParam, when: { method: ["variable-density", "variable-poisson"] } },
  partialFourier: number({
    default: 1,
    min: 0.5,
    max: 1,
    label: "Partial Fourier",
    help: "The fraction of the phase-encoding axis that is kept. The lines with the most negative k are left out.",
  }),
  vary: flag({ default: true, advanced: true, help: "Gives each time frame another mask." }),
  seed: {
    ...seedParam,
    when: { method: MASK_METHODS.slice(1, -1) },
    help: "The same seed gives the same mask.",
  },
};

const uses = ["trajectory", "density", ...Object.keys(params)];

export const undersample = defineNode({
  type: "undersample",
  version: 1,
  title: "Undersample",
  family: "Sampling",
  summary: "Leaves samples out of a trajectory and its scan.",
  keywords: "mask acceleration poisson disc caipi partial fourier retrospective compressed sensing",
  help:
    "`regular` keeps every $R$th line, and the calibration region on top. " +
    "The other methods keep exactly $1/R$ of the grid, that region included. " +
    "`poisson-disc` holds its samples apart, and the `variable` ones follow this density:\n\n" +
    "$$p(r) \\propto (1 + 8r)^{-\\text{decay}}$$\n\n" +
    "A non-Cartesian trajectory loses whole readouts: `regular` keeps every $R$th, " +
    "`first` the first $1/R$, and `random` any. " +
    "The `acceleration` output is the number of samples before over the number after.",
  inputs: {
    trajectory: port.trajectory,
    data: optional(port.kspace),
    density: manual(
      optional(port.image, "A sampling density, which the variable methods follow in place of their own."),
    ),
  },
  outputs: {
    trajectory: output(port.trajectory, { uses }),
    kspace: output(port.kspace, { needs: ["data"] }),
    mask: output(port.image, { uses }),
    acceleration: output(port.number, { uses }),
  },
  params,
  missing: ({ method }, wired) =>
    wired("density") && !method.startsWith("variable")
      ? "Only the variable methods follow a density. Set method to one of them."
      : undefined,
  run({ trajectory, data, density }, options, context) {
    const left = thinned(trajectory, { ...options, target: density }, context);
    return {
      trajectory: left.trajectory,
      kspace: () => undersampledScan(data!, trajectory, left),
      mask: () => maskImage(left.trajectory),
      acceleration: left.acceleration,
    };
  },
});
