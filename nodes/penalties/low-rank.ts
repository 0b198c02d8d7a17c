import { lowRank } from "../../mri/penalties/low-rank.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, flag, text } from "../../runtime/params.ts";
import { blockParam, shiftsParam } from "../solvers/params.ts";
import { lambda, PENALTY_NODE } from "./shared.ts";

export const penaltyLowRank = defineNode({
  ...PENALTY_NODE,
  type: "penalty-low-rank",
  title: "Low-rank penalty",
  summary: "Favours series in which neighbouring voxels change alike.",
  keywords: "llr locally nuclear norm singular values regularisation",
  help:
    "$$\\lambda \\sum_B (\\sqrt m + \\sqrt n)\\, \\|x_B\\|_*$$\n\n" +
    "Each spatial block $B$ is a matrix with a row for each of its $m$ voxels and a column for each of " +
    "the $n$ images along the axes. The factor makes one $\\lambda$ suit all sizes of blocks. " +
    "The blocks are not shifted when `normalise` is off in Solve.",
  params: {
    lambda,
    axes: text({
      placeholder: "auto",
      help:
        "The axes along which the images are expected to be alike, such as echo. " +
        "If it is empty, those are all axes but space and slice.",
    }),
    block: { ...blockParam, advanced: false },
    mean: choice(["auto", "penalised", "free"], {
      advanced: true,
      help:
        "Whether the images' mean is part of the penalty. It must be free where frames lack the centre of k-space, " +
        "and the automatic choice frees it there unless normalise is off in Solve.",
    }),
    shifts: shiftsParam,
    bands: flag({
      advanced: true,
      help: "Also expects the slices that were recorded together to be alike, as Sparse solve does.",
    }),
  },
  run: ({ penalty }, params) => ({ penalty: addPenalties(penalty, lowRank(params.lambda, params)) }),
});
