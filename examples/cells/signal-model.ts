import { along, defineNode, divide, exp, list, port, times } from "kwire";

export default defineNode({
  title: "Signal model",
  summary: "A cell that turns maps into a series of echoes.",
  inputs: { m0: port.image, t2: port.image },
  outputs: { series: port.image },
  params: { te: list({ default: [10, 30, 60, 100], min: 0, maxLength: 256, unit: "ms" }) },
  run({ m0, t2 }, { te }) {
    const decay = exp(times(-1, divide(along("echo", te), t2)));
    return { series: times(m0, decay) };
  },
});
