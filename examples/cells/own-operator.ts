import { defineNode, defineOperator, imageOf, integer, plus, port, roll, times } from "kwire";

export default defineNode({
  title: "Own operator",
  summary: "A cell that makes a linear operator: it adds a shifted ghost.",
  inputs: { like: port.image },
  outputs: { operator: port.operator },
  params: { shift: integer({ default: 12, min: -64, max: 64 }) },
  run({ like }, { shift }) {
    const domain = { axes: like.axes, shape: like.shape };
    const ghost = (by: number) => (values: Float32Array) => {
      const image = imageOf(values, domain);
      return plus(image, times(0.6, roll(image, { y: by }))).data;
    };
    return { operator: defineOperator({ name: "G", domain, forward: ghost(shift), adjoint: ghost(-shift) }) };
  },
});
