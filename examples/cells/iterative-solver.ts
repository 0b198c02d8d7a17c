import { apply, applyAdjoint, defineNode, integer, minus, operatorNorm, port, times } from "kwire";

export default defineNode({
  title: "Iterative solver",
  summary: "A cell that runs gradient descent, and shows each step.",
  inputs: { operator: port.operator, data: port.vector },
  outputs: { image: port.image },
  params: { iterations: integer({ default: 30, min: 1, max: 500 }) },
  async run({ operator: A, data }, { iterations }, { progress }) {
    const step = 1 / operatorNorm(A) ** 2;
    let image = times(step, applyAdjoint(A, data));
    for (let done = 1; done < iterations; done++) {
      await progress(done, iterations, { image });
      const gradient = applyAdjoint(A, minus(apply(A, image), data));
      image = minus(image, times(step, gradient));
    }
    return { image };
  },
});
