import { onlyValue } from "../../mri/analysis/axes.ts";
import { parseExpression } from "../../mri/analysis/formula-syntax.ts";
import { evaluate, FUNCTION_NAMES } from "../../mri/analysis/formula.ts";
import { imageFrom } from "../../mri/data/image.ts";
import { plural } from "../../mri/data/report.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const operand = manual(optional(port.operand));

export const formula = defineNode({
  type: "formula",
  version: 1,
  title: "Formula",
  family: "Arrays",
  summary: "Evaluates a formula of images and numbers, voxel by voxel.",
  keywords: "math expression difference mask",
  help:
    `Write it with \`a\`, \`b\`, \`c\`, \`pi\` and \`i\`, the operators \`+ - * / ^ < > <= >=\`, ` +
    `and ${FUNCTION_NAMES.map((name) => `\`${name}\``).join(", ")}. ` +
    "Axes match by name, and one that an input lacks is repeated. " +
    `The \`number\` output is for a result of one value.`,
  inputs: { a: operand, b: operand, c: operand },
  outputs: { image: port.image, number: output(port.number, { light: true }) },
  params: { formula: text({ default: "abs(a - b)" }) },
  missing: (_, wired) => (["a", "b", "c"].some(wired) ? undefined : "Wire an image or a number to it."),
  run({ a, b, c }, params, { warn }) {
    const result = evaluate(parseExpression(params.formula), { a, b, c });
    return {
      number() {
        const value = typeof result === "number" ? Number(result.toPrecision(15)) : onlyValue(result);
        if (!Number.isFinite(value))
          throw new Error(
            `The formula gives ${value}. Look for a division by zero, or the root or logarithm of a negative number.`,
          );
        return value;
      },
      image() {
        const array =
          typeof result === "number"
            ? { axes: [], shape: [], complex: false, data: Float32Array.of(result) }
            : result;
        const undefinedAt = array.data.reduce((count, value) => count + Number(!Number.isFinite(value)), 0);
        if (undefinedAt > 0)
          warn(
            `Set ${plural(undefinedAt, "value")} to zero where the formula is undefined, as after a division by zero.`,
          );
        const source = [a, b, c].find((input) => typeof input === "object");
        const data =
          undefinedAt > 0 ? array.data.map((value) => (Number.isFinite(value) ? value : 0)) : array.data;
        return {
          ...imageFrom({ ...array, data }, source?.geometry),
          labels: source?.labels,
          unit: undefined,
        };
      },
    };
  },
});
