// What the nodes that make operators have in common.
import type { Geometry, Image } from "../../mri/data/image.ts";
import type { Shape } from "../../mri/data/shape.ts";
import { encodingIn, type Expression, shapesOf } from "../../mri/operators/expression.ts";
import { output } from "../../runtime/node.ts";
import { text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

/** An operator only refers to its inputs, so it is made again rather than stored. */
export const OPERATOR_NODE = {
  version: 1,
  family: "Operators",
  outputs: { operator: output(port.operator, { light: true }) },
};

export const alongParam = (axes: string) =>
  text({
    default: axes,
    help:
      "The axes that it works along, with commas: x, y, z, slice, echo, frame, " +
      "phase or set. space means x, y and z, and time means frame and phase.",
  });

export function shapeLike(like: Image | Expression): Shape & { geometry?: Geometry } {
  if (like.kind === "image") return like;
  return { ...shapesOf(like).domain, geometry: encodingIn(like)?.trajectory.geometry };
}
