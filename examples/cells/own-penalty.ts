import { addPenalties, defineNode, definePenalty, number, optional, port } from "kwire";

// The proximal map of the L1 norm. Real and imaginary parts alternate.
function softThreshold(values: Float32Array, strength: number) {
  for (let i = 0; i < values.length; i += 2) {
    const size = Math.sqrt(values[i] ** 2 + values[i + 1] ** 2);
    const kept = size > strength ? 1 - strength / size : 0;
    values[i] *= kept;
    values[i + 1] *= kept;
  }
  return values;
}

export default defineNode({
  title: "Own penalty",
  summary: "A cell that makes a penalty from its proximal map.",
  inputs: { penalty: optional(port.penalty) },
  outputs: { penalty: port.penalty },
  params: { lambda: number({ default: 0.003, min: 0, slider: [1e-5, 1], log: true }) },
  run: ({ penalty }, { lambda }) => ({
    penalty: addPenalties(penalty, definePenalty({ name: "soft", lambda, prox: softThreshold })),
  }),
});
