// What the penalty nodes have in common. Each adds its own term to the penalty that is wired into it.
import { manual, optional, output } from "../../runtime/node.ts";
import { port } from "../ports.ts";
import { lambdaParam } from "../solvers/params.ts";

export const PENALTY_NODE = {
  version: 1,
  family: "Penalties",
  inputs: { penalty: manual(optional(port.penalty, "Other penalties, to which this one is added.")) },
  outputs: { penalty: output(port.penalty, { light: true }) },
};

export const lambda = lambdaParam(0.003);
