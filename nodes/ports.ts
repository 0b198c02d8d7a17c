import type { Image } from "../mri/data/image.ts";
import type { KSpace } from "../mri/data/kspace.ts";
import type { Table } from "../mri/data/table.ts";
import type { Trajectory, Weights } from "../mri/data/trajectory.ts";
import type { Expression } from "../mri/operators/expression.ts";
import type { Penalty } from "../mri/penalties/penalty.ts";
import { port as typed } from "../runtime/node.ts";

/** All that can travel on a wire. */
export type Value = Image | KSpace | Trajectory | Weights | Expression | Penalty | Table | number;

/** The built-in types of port, for the inputs and outputs of `defineNode`. */
export const port = {
  kspace: typed<KSpace>("k-space"),
  trajectory: typed<Trajectory>("trajectory"),
  weights: typed<Weights>("weights"),
  maps: typed<Image>("coil maps"),
  operator: typed<Expression>("operator"),
  penalty: typed<Penalty>("penalty"),
  image: typed<Image>("image"),
  table: typed<Table>("table"),
  signal: typed<Table>("signal"),
  number: typed<number>("number"),
  array: typed<Image>("image", "coil maps"),
  /** What an operator takes or gives. */
  vector: typed<Image | KSpace>("k-space", "image", "coil maps"),
  /** Has a shape for an operator to take. */
  shaped: typed<Image | Expression>("operator", "image", "coil maps"),
  operand: typed<Image | number>("image", "coil maps", "number"),
  viewable: typed<Value>(
    "image",
    "coil maps",
    "k-space",
    "trajectory",
    "weights",
    "signal",
    "table",
    "number",
  ),
};
