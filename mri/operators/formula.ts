// An expression as a formula in TeX.
import { sizeOf } from "../data/array.ts";
import type { Shape } from "../data/shape.ts";
import type { Encoding } from "./encoding/encoding.ts";
import { type Expression, isBranch, isEncoding, shapesOf } from "./expression.ts";
import { kindOf } from "./leaves.ts";
import { texText } from "./tex.ts";

/** How tightly a formula holds together: one that holds less than its place asks for gets brackets. */
const BINDING = { sum: 0, product: 1, symbol: 2 };

interface Formula {
  tex: string;
  binding: number;
}

function encodingFormula({ maps, offResonance, bands, basis }: Encoding): Formula {
  const factors = [offResonance ? "F_{B_0}" : "F", maps && (bands ? "S_b" : "S")].filter(Boolean).join("\\,");
  const recorded = bands ? `\\textstyle\\sum_b P_b\\,${factors}` : factors;
  if (basis)
    return { tex: `${bands ? `\\left(${recorded}\\right)` : recorded}\\,\\Phi`, binding: BINDING.product };
  return { tex: recorded, binding: bands ? BINDING.sum : maps ? BINDING.product : BINDING.symbol };
}

function within(binding: number, expression: Expression): string {
  const own = formulaOf(expression);
  return own.binding < binding ? `\\left(${own.tex}\\right)` : own.tex;
}

function formulaOf(expression: Expression): Formula {
  if (isEncoding(expression)) return encodingFormula(expression);
  if (!isBranch(expression)) return { tex: kindOf(expression).symbol(expression), binding: BINDING.symbol };
  const { type, operands, factor = 1 } = expression;
  const each = (binding: number) => operands.map((operand) => within(binding, operand));
  switch (type) {
    case "compose":
      return { tex: each(BINDING.product).join("\\,"), binding: BINDING.product };
    case "add":
      return { tex: each(BINDING.sum).join(" + "), binding: BINDING.sum };
    case "scale": {
      const number = String(Number(factor.toPrecision(4))).replace(/e\+?(.*)/, " \\cdot 10^{$1}");
      return {
        tex: `${factor < 0 ? `(${number})` : number}\\,${each(BINDING.product)}`,
        binding: BINDING.product,
      };
    }
    case "adjoint":
      return { tex: `{${each(BINDING.symbol)}}^H`, binding: BINDING.symbol };
    case "stack":
      return {
        tex: `\\begin{bmatrix} ${each(BINDING.sum).join(" \\\\ ")} \\end{bmatrix}`,
        binding: BINDING.symbol,
      };
    case "block-diagonal":
      return {
        tex: `\\operatorname{diag}\\left(${each(BINDING.sum).join(",\\ ")}\\right)`,
        binding: BINDING.symbol,
      };
  }
}

function spaceOf(shape: Shape): string {
  const sizes = shape.axes.map(
    (axis) => `\\underset{${texText(axis)}\\vphantom{ly}}{${sizeOf(shape, axis)}}`,
  );
  return sizes.join(" \\times ") || "1";
}

/** An operator in TeX: its `formula`, and the `shapes` that it takes and gives. */
export function typeset(expression: Expression): { formula: string; shapes: string } {
  const { domain, range } = shapesOf(expression);
  return { formula: formulaOf(expression).tex, shapes: `${spaceOf(domain)} \\;\\to\\; ${spaceOf(range)}` };
}
