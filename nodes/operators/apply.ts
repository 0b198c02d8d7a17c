import { imageFrom } from "../../mri/data/image.ts";
import { apply as forward, applyAdjoint } from "../../mri/operators/apply.ts";
import { samplesAsArray } from "../../mri/operators/encoding/samples.ts";
import { defineNode, manual, output } from "../../runtime/node.ts";
import { flag } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const apply = defineNode({
  type: "apply",
  version: 1,
  title: "Apply operator",
  family: "Operators",
  summary: "Applies an operator, or its adjoint, to an image or to k-space.",
  keywords: "forward adjoint multiply simulate linear",
  help:
    "$$y = A x$$\n\n" +
    "The operator repeats itself along axes that it does not know. Density weights are no part of it. " +
    "If it ends in a NUFFT, its result is a scan, which comes out at `kspace`. " +
    "`image` then has the same samples as an array.",
  inputs: { operator: port.operator, input: manual(port.vector) },
  outputs: {
    image: port.image,
    // A list of its own makes it a step of its own, which fails alone if the result is no k-space.
    kspace: output(port.kspace, { uses: ["operator", "input", "adjoint"] }),
  },
  params: {
    adjoint: flag({ help: "Applies the adjoint, which goes from the operator's range to its domain." }),
  },
  run({ operator, input }, { adjoint }) {
    const result = adjoint ? applyAdjoint(operator, input) : forward(operator, input);
    return {
      image: () => (result.kind === "image" ? result : imageFrom(samplesAsArray(result))),
      kspace() {
        if (result.kind === "kspace") return result;
        throw new Error("This operator gives an image, and not k-space. Use the output image.");
      },
    };
  },
});
