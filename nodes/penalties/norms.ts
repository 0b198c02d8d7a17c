import { l1 } from "../../mri/penalties/l1.ts";
import { l2 } from "../../mri/penalties/l2.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { port } from "../ports.ts";
import { lambda, PENALTY_NODE } from "./shared.ts";

const inputs = {
  ...PENALTY_NODE.inputs,
  operator: manual(
    optional(
      port.operator,
      "The operator K that is applied before the penalty. Without it, the image itself is penalised.",
    ),
  ),
  prior: manual(optional(port.image, "An image that the result is drawn towards, in the data's own scale.")),
};

export const penaltyL1 = defineNode({
  ...PENALTY_NODE,
  type: "penalty-l1",
  title: "L1 penalty",
  summary: "Favours images that have few values other than zero, after any operator.",
  keywords: "lasso sparsity soft threshold regularisation piccs",
  help: "$$\\lambda\\, \\|K (x - x_\\text{prior})\\|_1$$\n\nThe norm is the sum of the complex magnitudes.",
  inputs,
  params: { lambda },
  run: ({ penalty, operator, prior }, params) => ({
    penalty: addPenalties(penalty, l1(params.lambda, operator, prior)),
  }),
});

export const penaltyL2 = defineNode({
  ...PENALTY_NODE,
  type: "penalty-l2",
  title: "L2 penalty",
  summary: "Draws the image towards zero or towards a prior image, after any operator.",
  keywords: "tikhonov ridge h1 quadratic regularisation",
  help:
    "$$\\tfrac12 \\lambda\\, \\|K (x - x_\\text{prior})\\|^2$$\n\n" +
    "It is quadratic, so CG can solve it. With Differences as $K$ it smooths.",
  inputs,
  params: { lambda },
  run: ({ penalty, operator, prior }, params) => ({
    penalty: addPenalties(penalty, l2(params.lambda, operator, prior)),
  }),
});
