// Operators and penalties have no picture, so the page shows them as formulas in TeX.
import type { Expression } from "../../mri/operators/expression.ts";
import { typeset } from "../../mri/operators/formula.ts";
import { texText } from "../../mri/operators/tex.ts";
import type { Penalty, Term } from "../../mri/penalties/penalty.ts";
import { formatNumber } from "../../runtime/numbers.ts";

/** An operator has one line for its formula and one for its shapes. A penalty has one line for each term. */
export interface FormulaView {
  kind: "operator" | "penalty";
  lines: string[];
}

const texNumber = (value: number) => formatNumber(value).replace(/e(.*)/, " \\cdot 10^{$1}");

const axesOf = ({ axes }: Term) => texText([axes ?? []].flat().join(", "));

/** K (x - prior). */
function argumentOf({ operator, prior }: Term): string {
  const image = prior ? "x - x_\\text{prior}" : "x";
  if (!operator) return image;
  const { formula } = typeset(operator);
  const factor = formula.includes(" + ") ? `\\left(${formula}\\right)` : formula;
  return `${factor}\\,${prior ? `(${image})` : image}`;
}

/** A constraint adds nothing to the sum where it holds, and infinity elsewhere. */
function indicatorOf(term: Term): string {
  const { allowed } = term.settings as { allowed: string };
  const along = allowed === "constant" ? `\\text{ along }${axesOf(term)}` : "";
  return `\\iota\\left(x\\text{ is }${texText(allowed)}${along}\\right)`;
}

function termFormula(term: Term): string {
  const lambda = texNumber(term.lambda);
  const x = argumentOf(term);
  switch (term.type) {
    case "l1":
      return `${lambda}\\,\\left\\|${x}\\right\\|_1`;
    case "l2":
      return `\\tfrac12 \\cdot ${lambda}\\,\\left\\|${x}\\right\\|_2^2`;
    case "wavelet":
      return `${lambda}\\,\\left\\|\\Psi_{${axesOf(term)}}\\,${x}\\right\\|_1`;
    case "tv":
      return `${lambda}\\,\\mathrm{TV}_{${axesOf(term)}}(${x})`;
    case "tgv": {
      const { convolved } = term.settings as { convolved?: boolean };
      return `${lambda}\\,\\mathrm{${convolved ? "ICTGV" : "TGV"}}_{${axesOf(term)}}(${x})`;
    }
    case "low-rank":
      return `${lambda}\\,\\textstyle\\sum_B (\\sqrt m + \\sqrt n)\\,\\left\\|x_B\\right\\|_*`;
    case "constraint":
      return indicatorOf(term);
    case "denoiser":
      return `${lambda}\\,R_{\\text{denoiser}}(x)`;
    case "custom":
      return `${lambda}\\,${texText(term.name)}\\left(${x}\\right)`;
  }
}

export function formulaView(value: Expression | Penalty): FormulaView {
  if (value.kind === "penalty") {
    const lines = value.terms.map((term, i) => `${i === 0 ? "R(x) =" : "{} +"} ${termFormula(term)}`);
    return { kind: "penalty", lines };
  }
  const { formula, shapes } = typeset(value);
  return { kind: "operator", lines: [`A = ${formula}`, shapes] };
}
