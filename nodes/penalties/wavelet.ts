import { addPenalties } from "../../mri/penalties/penalty.ts";
import { l1Wavelet } from "../../mri/penalties/wavelet.ts";
import { defineNode } from "../../runtime/node.ts";
import { alongParam } from "../operators/shared.ts";
import { levelsParam } from "../operators/transforms.ts";
import { familyParam, shiftsParam } from "../solvers/params.ts";
import { lambda, PENALTY_NODE } from "./shared.ts";

export const penaltyWavelet = defineNode({
  ...PENALTY_NODE,
  type: "penalty-wavelet",
  title: "Wavelet penalty",
  summary: "Favours images that have few large wavelet coefficients.",
  keywords: "compressed sensing l1 sparsity regularisation",
  help:
    "$$\\lambda\\, \\|\\Psi x\\|_1$$\n\n" +
    "The coarsest averages are left out of the sum. " +
    "The wavelets are not shifted when `normalise` is off in Solve, so that it minimises exactly this.",
  params: {
    lambda,
    axes: alongParam("space"),
    family: familyParam,
    levels: { ...levelsParam, advanced: true },
    shifts: shiftsParam,
  },
  run: ({ penalty }, params) => ({ penalty: addPenalties(penalty, l1Wavelet(params.lambda, params)) }),
});
