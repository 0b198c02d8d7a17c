import { addPenalties } from "../../mri/penalties/penalty.ts";
import { tgv } from "../../mri/penalties/tgv.ts";
import { tv } from "../../mri/penalties/tv.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { flag } from "../../runtime/params.ts";
import { alongParam } from "../operators/shared.ts";
import { port } from "../ports.ts";
import { cyclicParam, ratioParam, timeWeightParam } from "../solvers/params.ts";
import { lambda, PENALTY_NODE } from "./shared.ts";

export const penaltyTv = defineNode({
  ...PENALTY_NODE,
  type: "penalty-tv",
  title: "TV penalty",
  summary: "Favours flat patches with sharp edges, in space or in time.",
  keywords: "total variation temporal grasp regularisation",
  help:
    "$$\\lambda\\, \\|\\nabla x\\|_1$$\n\n" +
    "If any of the axes is spatial, the differences in a voxel share one norm, and those along frames, " +
    "phases or echoes are multiplied by $\\beta$. " +
    "Otherwise each axis has a sum of its own, and with deformation fields $u$ it compares $x_t(r)$ with " +
    "$x_{t+1}(r + u_t(r))$.",
  inputs: {
    ...PENALTY_NODE.inputs,
    motion: manual(
      optional(
        port.image,
        "Deformation fields. With them, TV along time compares tissue with itself as it moves.",
      ),
    ),
  },
  params: {
    lambda,
    axes: alongParam("space"),
    timeWeight: { ...timeWeightParam(1), advanced: true },
    cyclic: cyclicParam,
  },
  run: ({ penalty, motion }, params) => ({
    penalty: addPenalties(penalty, tv(params.lambda, { ...params, motion })),
  }),
});

export const penaltyTgv = defineNode({
  ...PENALTY_NODE,
  type: "penalty-tgv",
  title: "TGV penalty",
  summary: "Favours smooth ramps with sharp edges, in space or in space and time.",
  keywords: "total generalised variation ictgv regularisation",
  help:
    "$$\\lambda \\min_v \\|\\nabla x - v\\|_1 + \\alpha_0 \\|\\mathcal E v\\|_1$$\n\n" +
    "The differences along all of the axes share one norm. " +
    "Beside spatial ones, those along frames, phases or echoes are multiplied by $\\beta$.",
  params: {
    lambda,
    axes: alongParam("space"),
    ratio: ratioParam,
    timeWeight: { ...timeWeightParam(4), advanced: true },
    convolved: flag({
      advanced: true,
      label: "ICTGV",
      help: "Splits a series into a part that changes little in time and a part that is smooth in space. It needs axes of both kinds.",
    }),
    cyclic: cyclicParam,
  },
  run: ({ penalty }, params) => ({ penalty: addPenalties(penalty, tgv(params.lambda, params)) }),
});
