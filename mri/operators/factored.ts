// Most forward models end in a Fourier encoding. This finds it, so that it can be divided into frames, or changed.
import type { Encoding } from "./encoding/encoding.ts";
import { composed, type Expression, isBranch, isEncoding, scale } from "./expression.ts";
import { factorsOf, rewritten } from "./rewrite.ts";

/** factor · encoding · inner. */
export interface Factored {
  factor: number;
  encoding: Encoding;
  inner?: Expression;
}

/** The expression as a multiple of a Fourier encoding after some other operator, if it is one. */
export function factored(expression: Expression): Factored | undefined {
  let factor = 1;
  let [outermost, ...rest] = factorsOf(rewritten(expression));
  while (isBranch(outermost) && outermost.type === "scale") {
    factor *= outermost.factor ?? 1;
    [outermost, ...rest] = [...factorsOf(outermost.operands[0]), ...rest];
  }
  if (!isEncoding(outermost)) return undefined;
  const [next, ...further] = rest;
  return { factor, encoding: outermost, inner: next && composed(next, ...further) };
}

/** The operator with a changed encoding, such as one with coil maps. `who` starts the sentence of the error. */
export function changeEncoding(
  expression: Expression,
  who: string,
  change: (encoding: Encoding) => Encoding,
): Expression {
  const found = factored(expression);
  if (!found)
    throw new Error(
      `${who} needs an operator that ends in a NUFFT. Wire it in before the operators are added, stacked or applied to k-space.`,
    );
  const encoding = change(found.encoding);
  const product = found.inner ? composed(encoding, found.inner) : encoding;
  return found.factor === 1 ? product : scale(found.factor, product);
}

/** For what is defined for a Fourier encoding alone. */
export function plainEncoding(expression: Expression, who: string): Encoding {
  const found = factored(expression);
  if (found && !found.inner && found.factor === 1) return found.encoding;
  throw new Error(
    `${who} needs a NUFFT, with or without coil maps, and this operator is more than that. Wire in the one from before it is composed.`,
  );
}
