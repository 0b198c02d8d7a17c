import { NEIGHBOURS, temporalDifferences } from "../../mri/operators/temporal-differences.ts";
import { l1 } from "../../mri/penalties/l1.ts";
import { l2 } from "../../mri/penalties/l2.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { shapeLike } from "../operators/shared.ts";
import { port } from "../ports.ts";
import { cyclicParam, lambdaParam } from "../solvers/params.ts";
import { PENALTY_NODE } from "./shared.ts";

export const penaltyTemporal = defineNode({
  ...PENALTY_NODE,
  type: "penalty-temporal",
  title: "Temporal penalty",
  summary:
    "Draws each frame towards one neighbour in time or towards both, along the motion if that is known.",
  keywords: "temporal tv l2 monalisa morphosia cine motion compensation regularisation",
  help:
    "$$\\lambda\\, \\|D x\\|_1 \\quad\\text{or}\\quad \\tfrac12 \\lambda\\, \\|D x\\|^2, " +
    "\\qquad (D x)_t(r) = x_{t \\pm 1}(r + u_t^\\pm(r)) - x_t(r)$$\n\n" +
    "It runs along `phase` and `frame`. With both neighbours each has half of the weight, so without fields $u$ all three choices agree. " +
    "With fields, two neighbours make the errors of either set of fields count less.\n\n" +
    "Wire the operator of the solver to `like`, which gives the shape of the series.",
  inputs: {
    like: port.shaped,
    ...PENALTY_NODE.inputs,
    next: manual(
      optional(
        port.image,
        "The deformation fields from each image to the next: the output fields of Estimate motion.",
      ),
    ),
    previous: manual(
      optional(
        port.image,
        "The fields from each image to the one before: the output backward of Estimate motion.",
      ),
    ),
  },
  params: {
    lambda: { ...lambdaParam(0.01), slider: [1e-4, 10] },
    norm: choice(["tv", "l2"], {
      help: "TV keeps sudden changes sharp. L2 smooths them, and is quadratic, so CG can solve it. For L2, try a λ of 0.3.",
    }),
    neighbours: choice(NEIGHBOURS, { help: "Which neighbours each image is compared with." }),
    cyclic: cyclicParam,
  },
  run({ like, penalty, next, previous }, { lambda, norm, neighbours, cyclic }) {
    const differences = temporalDifferences(shapeLike(like), { neighbours, next, previous, cyclic });
    const weight = neighbours === "both" ? lambda / 2 : lambda;
    return { penalty: addPenalties(penalty, (norm === "tv" ? l1 : l2)(weight, differences)) };
  },
});
