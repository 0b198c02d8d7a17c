import { defineNode, map, number, port, radiusOf, times, withSamples } from "kwire";

export default defineNode({
  title: "K-space filter",
  summary: "A cell that weights each sample by its place in k-space.",
  inputs: { kspace: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace },
  params: { width: number({ default: 0.5, min: 0.01, max: 2 }) },
  run({ kspace, trajectory }, { width }) {
    const window = map(radiusOf(trajectory), (k) => Math.exp(-((k / width) ** 2)));
    return { kspace: withSamples(kspace, times(kspace, window)) };
  },
});
