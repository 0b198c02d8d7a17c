// On a wire, an operator is an expression: a tree of plain data. `planOf` turns one into a plan.
//
// Every operator knows the named shape of its domain and of its range. Given an array with further axes, such as
// frames or coils, it repeats itself along them.
import { describeShape, type NdArray, sizeOf, SPATIAL_AXES } from "../data/array.ts";
import {
  axesBeyond,
  itemCount,
  joinShapes,
  SAMPLE_AXIS,
  sameShape,
  type Shape,
  shapeFrom,
} from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { type Encoding, encodingShapes } from "./encoding/encoding.ts";
import type { Plan } from "./plan.ts";

export interface Shapes {
  domain: Shape;
  range: Shape;
}

/** An operator that is not made of others. Its `type` names its entry in leaves.ts. */
export interface Leaf<Settings = unknown> extends Shapes {
  kind: "operator";
  type:
    | "diagonal"
    | "coil-maps"
    | "differences"
    | "temporal-differences"
    | "wavelet"
    | "fft"
    | "cosine"
    | "warp"
    | "radon"
    | "nonuniform"
    | "custom";
  /** The axes along which it mixes numbers. A problem can be solved in parts along all the others. */
  axes: string[];
  /** An array that it carries, such as a diagonal's entries. A part of the problem gets its part of them. */
  values?: NdArray;
  settings: Settings;
}

/** What each kind of leaf provides. */
export interface LeafKind<Settings> {
  plan(arena: Arena, leaf: Leaf<Settings>): Plan;
  /** In TeX. */
  symbol(leaf: Leaf<Settings>): string;
  unitary?: boolean;
}

export interface Branch extends Shapes {
  kind: "operator";
  type: "compose" | "add" | "scale" | "adjoint" | "stack" | "block-diagonal";
  /** For `compose`, the outer operator and then the inner one. */
  operands: Expression[];
  /** Of `scale`. */
  factor?: number;
}

/** A linear operator as plain data, which can travel on a wire. */
export type Expression = Encoding | Leaf | Branch;

/** An expression whose `domain` and `range` can be read from it. */
export type Shaped = Expression & Shapes;

export const isEncoding = (expression: Expression): expression is Encoding => "trajectory" in expression;
export const isBranch = (expression: Expression): expression is Branch => "operands" in expression;

/** The named shapes that an operator takes and gives. */
export function shapesOf(expression: Expression): Shapes {
  if (typeof expression !== "object" || !(expression.kind === "operator" || isEncoding(expression)))
    throw new Error(
      "This value is not an operator. Make one with nufft, diagonal, defineOperator or the like.",
    );
  const { domain, range } = isEncoding(expression) ? encodingShapes(expression) : expression;
  return { domain, range };
}

export const describeOperator = ({ domain, range }: Shapes): string =>
  `${describeShape(domain)} to ${describeShape(range)}`;

/** An operator never repeats itself along these: they must match exactly. */
const FIXED_AXES = [...SPATIAL_AXES, SAMPLE_AXIS];

/** Whether two shapes have the same size along each axis that both have, and along the fixed ones. */
function agree(a: Shape, b: Shape): boolean {
  const shared = a.axes.filter((axis) => b.axes.includes(axis));
  return [...shared, ...FIXED_AXES].every((axis) => sizeOf(a, axis) === sizeOf(b, axis));
}

/** The axes along which an operator repeats itself when it is given `input`. Nothing if it cannot take that. */
export function furtherAxes({ domain, range }: Shapes, input: Shape): Shape | undefined {
  const further = axesBeyond(input, domain);
  const complete = domain.axes.every((axis) => input.axes.includes(axis));
  const clashing = further.axes.some((axis) => range.axes.includes(axis));
  return complete && agree(domain, input) && !clashing ? further : undefined;
}

/** The shape of an operator's result for `input`. `what` names the input for the error. */
export function resultShape(expression: Expression, input: Shape, what: string): Shape {
  const shapes = shapesOf(expression);
  const further = furtherAxes(shapes, input);
  if (!further)
    throw new Error(
      `The operator takes ${describeShape(shapes.domain)}, but ${what} has ${describeShape(input)}. ` +
        `Make the operator for that shape, or resize ${what}.`,
    );
  return joinShapes(further, shapes.range);
}

function composeTwo(outer: Expression, inner: Expression): Branch {
  const after = shapesOf(outer);
  const before = shapesOf(inner);
  const middle = joinShapes(before.range, after.domain);
  const aroundOuter = furtherAxes(after, middle);
  const aroundInner = furtherAxes({ domain: before.range, range: before.domain }, middle);
  if (!aroundOuter || !aroundInner)
    throw new Error(
      `These operators do not compose: the inner one gives ${describeShape(before.range)}, ` +
        `and the outer one takes ${describeShape(after.domain)}. Make both for the same shape, or swap them.`,
    );
  return {
    kind: "operator",
    type: "compose",
    operands: [outer, inner],
    domain: joinShapes(aroundInner, before.domain),
    range: joinShapes(aroundOuter, after.range),
  };
}

/** The product of operators. The last is applied first. */
export function composed(outer: Expression, ...inner: Expression[]): Shaped {
  const [next, ...rest] = inner;
  return next
    ? composeTwo(outer, rest.length > 0 ? composed(next, ...rest) : next)
    : { ...outer, ...shapesOf(outer) };
}

/** The one domain that several operators can take, and the range of each for it. */
function commonDomain(operands: Expression[], verb: string): { domain: Shape; ranges: Shape[] } {
  if (operands.length === 0) throw new Error(`There are no operators to ${verb}. Give at least one.`);
  const all = operands.map(shapesOf);
  const domain = joinShapes(...all.map((shapes) => shapes.domain));
  if (!all.every((shapes) => furtherAxes(shapes, domain)))
    throw new Error(
      `To ${verb} operators, they must take the same shape, but these take ` +
        `${all.map((shapes) => describeShape(shapes.domain)).join(" and ")}. Make them for the same image.`,
    );
  return { domain, ranges: operands.map((operand) => resultShape(operand, domain, "the image")) };
}

/** The sum A + B + … of operators that have the same domain and the same range. */
export function add(...operands: Expression[]): Branch {
  const { domain, ranges } = commonDomain(operands, "add");
  if (!ranges.every((range) => sameShape(range, ranges[0])))
    throw new Error(
      `To add operators, they must give the same shape, but these give ${ranges.map(describeShape).join(" and ")}. Stack them instead.`,
    );
  return { kind: "operator", type: "add", operands, domain, range: ranges[0] };
}

/** An operator times a real number. For a complex factor, compose it with a `diagonal`. */
export function scale(factor: number, operand: Expression): Branch {
  if (!Number.isFinite(factor))
    throw new Error(`An operator cannot be scaled by ${factor}. Give a finite number.`);
  return { kind: "operator", type: "scale", operands: [operand], factor, ...shapesOf(operand) };
}

/** The conjugate transpose Aᴴ, which goes from A's range to its domain. */
export function adjoint(operand: Expression): Branch {
  const { domain, range } = shapesOf(operand);
  return { kind: "operator", type: "adjoint", operands: [operand], domain: range, range: domain };
}

/** `name`, or else `name2`, `name3` and so on: the first that none of the shapes has. */
export function freeAxis(name: string, ...shapes: Shape[]): string {
  const taken = shapes.flatMap(({ axes }) => axes);
  let free = name;
  for (let number = 2; taken.includes(free); number++) free = name + number;
  return free;
}

/**
 * The operators one above the other: each takes the same image. Results of one shape lie along a new axis `part`.
 * Others follow one another along a single axis `row`.
 */
export function stack(...operands: Expression[]): Branch {
  const { domain, ranges } = commonDomain(operands, "stack");
  const range = ranges.every((other) => sameShape(other, ranges[0]))
    ? joinShapes(ranges[0], shapeFrom({ [freeAxis("part", domain, ranges[0])]: operands.length }))
    : shapeFrom({ [freeAxis("row", domain)]: ranges.reduce((sum, other) => sum + itemCount(other), 0) });
  return { kind: "operator", type: "stack", operands, domain, range };
}

/** One operator for each index of `axis`, which is added to their common domain and to their common range. */
export function blockDiagonal(axis: string, ...operands: Expression[]): Branch {
  const { domain, ranges } = commonDomain(operands, "put side by side");
  if (!ranges.every((range) => sameShape(range, ranges[0])))
    throw new Error(
      `The blocks of an operator must give the same shape, but these give ${ranges.map(describeShape).join(" and ")}. Make them alike.`,
    );
  if ([...domain.axes, ...ranges[0].axes, ...FIXED_AXES].includes(axis))
    throw new Error(
      `The blocks cannot lie along ${axis}, because each block needs that axis itself. Choose another axis.`,
    );
  const blocks = shapeFrom({ [axis]: operands.length });
  return {
    kind: "operator",
    type: "block-diagonal",
    operands,
    domain: joinShapes(blocks, domain),
    range: joinShapes(blocks, ranges[0]),
  };
}

/** The first Fourier encoding in an expression, counted from its range. */
export function encodingIn(expression: Expression): Encoding | undefined {
  if (isEncoding(expression)) return expression;
  return isBranch(expression) ? expression.operands.map(encodingIn).find(Boolean) : undefined;
}
