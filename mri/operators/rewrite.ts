// Rewrites that make an expression faster and leave its meaning as it is.
import { sizeOf } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { MAP_AXIS, sameShape } from "../data/shape.ts";
import { withMaps } from "./encoding/encoding.ts";
import { composed, type Expression, isBranch, isEncoding, shapesOf } from "./expression.ts";

/** The factors of a product, outermost first. */
export function factorsOf(expression: Expression): Expression[] {
  return isBranch(expression) && expression.type === "compose"
    ? expression.operands.flatMap(factorsOf)
    : [expression];
}

/** Coil maps and then a Fourier transform become one kernel, whose coil images never leave the cache. */
function fused(outer: Expression, inner: Expression): Expression | undefined {
  if (!isEncoding(outer) || outer.maps || isEncoding(inner) || inner.type !== "coil-maps" || !inner.values)
    return undefined;
  const { domain } = shapesOf(outer);
  const maps = inner.values;
  const known = (axis: string) => isSpatial(axis) || axis === "coil" || axis === MAP_AXIS;
  const fits = maps.axes.every((axis) => known(axis) || sizeOf(maps, axis) === sizeOf(domain, axis));
  return fits && sizeOf(maps, "coefficient") === 1 ? withMaps(outer, { ...maps, kind: "image" }) : undefined;
}

function rewrite(expression: Expression): Expression {
  if (!isBranch(expression)) return expression;
  const operands = expression.operands.map(rewritten);
  const [first] = operands;
  if (expression.type === "adjoint" && isBranch(first) && first.type === "adjoint") return first.operands[0];
  if (expression.type !== "compose") return { ...expression, operands };
  const factors: Expression[] = [];
  for (const factor of operands.flatMap(factorsOf)) {
    const joined = factors.length > 0 ? fused(factors[factors.length - 1], factor) : undefined;
    if (joined) factors[factors.length - 1] = joined;
    else factors.push(factor);
  }
  // With the outermost factor by itself, a fast normal form of it serves the whole product.
  const [outermost, ...rest] = factors;
  const product = rest.length > 0 ? composed(outermost, ...rest) : outermost;
  const { domain, range } = shapesOf(product);
  return sameShape(domain, expression.domain) && sameShape(range, expression.range) ? product : expression;
}

/** Plans are kept by the identity of their encodings, so an expression must always get the same rewritten one. */
const known = new WeakMap<Expression, Expression>();

export function rewritten(expression: Expression): Expression {
  const result = known.get(expression) ?? rewrite(expression);
  known.set(expression, result);
  return result;
}
