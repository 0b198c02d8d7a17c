import { combineCoils } from "../../mri/data/combine.ts";
import { defineNode } from "../../runtime/node.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const combine = defineNode({
  type: "combine",
  version: 1,
  title: "Combine coils",
  family: "Arrays",
  summary: "Combines the coils' images into one, as the root of the sum of their squares.",
  keywords: "rss sos",
  help: "$$x = \\sqrt{\\sum_c |x_c|^2}$$",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {},
  inParts: sliceBySlice,
  run: ({ image }) => ({ image: combineCoils(image) }),
});
