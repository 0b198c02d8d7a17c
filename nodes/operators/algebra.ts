// Nodes that make an operator from others.
import * as algebra from "../../mri/operators/expression.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { OPERATOR_NODE } from "./shared.ts";

export const compose = defineNode({
  ...OPERATOR_NODE,
  type: "compose",
  title: "Compose",
  summary: "Applies one operator after another.",
  keywords: "product chain multiply linear",
  help:
    "$$A = A_\\text{outer}\\, A_\\text{inner}$$\n\n" +
    "The inner operator acts first, and must give the shape that the outer one takes. " +
    "Either repeats itself along axes that only the other has, such as frames or coils. " +
    "An outer NUFFT keeps its density weights and its fast normal form.",
  inputs: { outer: port.operator, inner: manual(port.operator) },
  params: {},
  run: ({ outer, inner }) => ({ operator: algebra.composed(outer, inner) }),
});

export const add = defineNode({
  ...OPERATOR_NODE,
  type: "add",
  title: "Add operators",
  summary: "Adds the results of two operators.",
  keywords: "sum plus linear",
  help: "$$(A + B)\\, x = A x + B x$$\n\nBoth must take one shape and give one shape. To subtract, scale one of them by $-1$.",
  inputs: { a: port.operator, b: manual(port.operator) },
  params: {},
  run: ({ a, b }) => ({ operator: algebra.add(a, b) }),
});

export const scale = defineNode({
  ...OPERATOR_NODE,
  type: "scale",
  title: "Scale operator",
  summary: "Multiplies an operator by a real number.",
  keywords: "factor gain times linear",
  help: "$$(c A)\\, x = c\\, (A x)$$\n\nFor a complex factor, compose the operator with a Diagonal.",
  inputs: { operator: port.operator },
  params: {
    factor: number({
      default: 1,
      slider: [-2, 2],
      help: "The number that the operator's result is multiplied by.",
    }),
  },
  run: ({ operator }, { factor }) => ({ operator: algebra.scale(factor, operator) }),
});

export const stackOperators = defineNode({
  ...OPERATOR_NODE,
  type: "stack-operators",
  title: "Stack operators",
  summary: "Gives the results of several operators for the same image.",
  keywords: "vstack concatenate linear",
  help:
    "$$\\begin{bmatrix} A \\\\ B \\end{bmatrix} x = \\begin{bmatrix} A x \\\\ B x \\end{bmatrix}$$\n\n" +
    "Results of one shape lie along a new axis `part`. Others follow one another along a single axis `row`.",
  inputs: { a: port.operator, b: manual(port.operator), c: manual(optional(port.operator)) },
  params: {},
  run: ({ a, b, c }) => ({ operator: c ? algebra.stack(a, b, c) : algebra.stack(a, b) }),
});

export const adjoint = defineNode({
  ...OPERATOR_NODE,
  type: "adjoint",
  title: "Adjoint",
  summary: "Gives the adjoint of an operator, which is its conjugate transpose.",
  keywords: "transpose hermitian conjugate linear",
  help:
    "$$\\langle A x, y \\rangle = \\langle x, A^H y \\rangle$$\n\n" +
    "The adjoint is the inverse only of a unitary operator, such as the FFT, the DCT or a wavelet transform.",
  inputs: { operator: port.operator },
  params: {},
  run: ({ operator }) => ({ operator: algebra.adjoint(operator) }),
});
