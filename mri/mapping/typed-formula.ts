// A signal equation as people write it, read into the names that a protocol has.
import { type Expression, parseExpression } from "../analysis/formula-syntax.ts";
import { namesIn } from "./complex-terms.ts";
import type { Clock } from "./protocol.ts";

/** Other spellings of the settings, in lower case. */
const SPELLINGS = new Map(Object.entries({ te: "t", ti: "t", tr: "TR", fa: "alpha" }));

function respelt(expression: Expression): Expression {
  if ("of" in expression) return { ...expression, of: expression.of.map(respelt) };
  if (!("name" in expression)) return expression;
  return { name: SPELLINGS.get(expression.name.toLowerCase()) ?? expression.name };
}

const convertsDegrees = (expression: Expression): boolean =>
  "of" in expression
    ? expression.of.some(convertsDegrees)
    : "number" in expression &&
      [180, 180 / Math.PI, Math.PI / 180].some((factor) => Math.abs(expression.number / factor - 1) < 3e-3);

const turnsInDegrees = (expression: Expression): boolean =>
  "of" in expression &&
  (["sin", "cos"].includes(expression.call)
    ? namesIn(expression).includes("alpha") && convertsDegrees(expression)
    : expression.of.some(turnsInDegrees));

/** `clock` says which of a header's times the formula means. */
export function readFormula(text: string): { formula: Expression; clock: Clock } {
  const typed = parseExpression(text);
  const formula = respelt(typed);
  const names = namesIn(typed);
  const times = names.filter((name) => name === "t" || SPELLINGS.get(name.toLowerCase()) === "t");
  if (times.length > 1)
    throw new Error(
      `Each contrast has only one time that varies, ` +
        `but the formula has ${times.join(" and ")}. Write the one that does not vary as a number.`,
    );
  if (names.includes("e"))
    throw new Error("The formula has e, which is no constant here. Write exp(x) for e^x.");
  if (turnsInDegrees(formula))
    throw new Error("In a formula alpha is in radians already. Leave out the factor pi/180.");
  return { formula, clock: times[0]?.toUpperCase() === "TI" ? "TI" : "TE" };
}
