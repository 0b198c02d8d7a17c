import { constraint, CONSTRAINTS } from "../../mri/penalties/constraint.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { alongParam } from "../operators/shared.ts";
import { PENALTY_NODE } from "./shared.ts";

export const penaltyConstraint = defineNode({
  ...PENALTY_NODE,
  type: "penalty-constraint",
  title: "Constraint",
  summary: "Allows only images that are real, not negative, or constant along some axes.",
  keywords: "positivity projection penalty",
  help: "The result obeys the last constraint exactly, and any others as closely as the solver has converged.",
  params: {
    constraint: choice(CONSTRAINTS, {
      help: "A real or non-negative image is right only if the coil maps hold all of its phase, as estimated ones nearly do.",
    }),
    axes: { ...alongParam("time"), when: { constraint: ["constant"] } },
  },
  run: ({ penalty }, params) => ({
    penalty: addPenalties(penalty, constraint(params.constraint, params.axes)),
  }),
});
