import { axesBeyond, axesWhere, itemCount, type Shape } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { nested, reordering } from "../operators/reorder.ts";
import { afterUnitary } from "./calculus.ts";
import type { Functional } from "./penalty.ts";

/** The sum of a functional over the blocks of an array that have the axes `together`. `make` is called for each block. */
export function inBlocks(
  arena: Arena,
  shape: Shape,
  together: string[],
  make: (block: Shape) => Functional,
): Functional {
  const block = axesWhere(shape, (axis) => together.includes(axis));
  const others = axesBeyond(shape, block);
  const each = Array.from({ length: itemCount(others) }, () => make(block));
  const sum: Functional = {
    prox: (z, strength) => z.split(each.length).forEach((part, i) => each[i].prox(part, strength)),
    value:
      each[0].value &&
      ((z) => z.split(each.length).reduce((total, part, i) => total + (each[i].value?.(part) ?? 0), 0)),
    random: each[0].random,
  };
  const reordered = reordering(shape, nested(others, block));
  return reordered ? afterUnitary(arena, sum, reordered) : sum;
}

/** The axes from the first of `along` to the last of the array. Blocks of these need no reordering. */
export const trailingAxes = ({ axes }: Shape, along: string[]): string[] =>
  axes.slice(axes.findIndex((axis) => along.includes(axis)));
