// What can be told of an expression without planning it, and the part of it that belongs to a part of a problem.
import { axesBeyond, type Indices, partOf, partShape } from "../data/shape.ts";
import type { Encoding } from "./encoding/encoding.ts";
import { type Expression, isBranch, isEncoding, shapesOf } from "./expression.ts";
import { kindOf } from "./leaves.ts";

/** The axes along which an operator cannot be taken apart: those that it mixes, adds or takes away. */
export function coupledAxes(expression: Expression): string[] {
  const { domain, range } = shapesOf(expression);
  if (isEncoding(expression)) return [...domain.axes, ...range.axes];
  const changed = [...axesBeyond(domain, range).axes, ...axesBeyond(range, domain).axes];
  if (!isBranch(expression)) return [...changed, ...expression.axes];
  const whole = expression.type === "block-diagonal" ? domain.axes : [];
  return [...changed, ...whole, ...expression.operands.flatMap(coupledAxes)];
}

/** The operator for these indices, which must not lie along any of its coupled axes. */
export function restricted(expression: Expression, indices: Indices): Expression {
  if (isEncoding(expression)) return expression;
  const shapes = {
    domain: partShape(expression.domain, indices),
    range: partShape(expression.range, indices),
  };
  if (isBranch(expression))
    return {
      ...expression,
      ...shapes,
      operands: expression.operands.map((operand) => restricted(operand, indices)),
    };
  return { ...expression, ...shapes, values: expression.values && partOf(expression.values, indices) };
}

/** Whether the adjoint is known to be the inverse. */
export function isUnitary(expression: Expression): boolean {
  if (isEncoding(expression)) return false;
  if (!isBranch(expression)) return Boolean(kindOf(expression).unitary);
  return (
    ["compose", "adjoint", "block-diagonal"].includes(expression.type) && expression.operands.every(isUnitary)
  );
}

/** Whether any of its leaves is the user's own. Those hold functions, which cannot be sent to another worker. */
export function hasFunctions(expression: Expression): boolean {
  if (isEncoding(expression)) return false;
  return isBranch(expression) ? expression.operands.some(hasFunctions) : expression.type === "custom";
}

/** The expression with another encoding in the place of one. The two must have the same shapes. */
export function withEncoding(expression: Expression, old: Encoding, replacement: Encoding): Expression {
  if (expression === old) return replacement;
  if (!isBranch(expression)) return expression;
  return {
    ...expression,
    operands: expression.operands.map((operand) => withEncoding(operand, old, replacement)),
  };
}
