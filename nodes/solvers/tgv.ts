import { type Method, reconstruct } from "../../mri/recon/presets.ts";
import { withDensityWeights } from "../../mri/sampling/weights.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { expandTgv } from "./expansions.ts";
import { runOptions } from "./options.ts";
import {
  cyclicParam,
  iterationsParam,
  lambdaParam,
  ratioParam,
  timeWeightParam,
  toleranceParam,
} from "./params.ts";

const SERIES = ["space-time", "ictgv"];

export const tgv = defineNode({
  type: "tgv",
  version: 1,
  title: "TGV solve",
  family: "Solvers",
  expand: expandTgv,
  summary: "Reconstructs with total generalised variation, or total variation.",
  keywords: "tv compressed sensing regularised primal dual cine temporal infimal convolution ictgv",
  help:
    "$$\\min_x \\tfrac12 \\|A x - y\\|^2 + \\lambda\\, \\mathrm{TGV}(x)$$\n\n" +
    "$$\\mathrm{TGV}(x) = \\min_v \\|\\nabla x - v\\|_1 + \\alpha_0 \\|\\mathcal E v\\|_1$$\n\n" +
    "TV is the case $v = 0$: it favours flat patches, where TGV allows ramps. " +
    "Data and operator are normalised inside, so one λ means the same on every scan. " +
    "Density weights speed the solver up; they do not weight the data.\n\n" +
    "`space-time` is TGV of a whole series, with $\\nabla = (\\nabla_r, \\beta\\, " +
    "\\partial_t)$ along `phase` and `frame`. " +
    "`ictgv` splits the series into a part with that penalty, which changes little in time, " +
    "and a part with $(\\beta\\, \\nabla_r, \\partial_t)$, which is smooth in space.",
  inputs: { operator: port.operator, data: port.kspace },
  outputs: { image: port.image, convergence: port.table },
  params: {
    lambda: lambdaParam(0.003),
    penalty: choice(["tgv", "tv", ...SERIES]),
    timeWeight: { ...timeWeightParam(4), when: { penalty: SERIES } },
    iterations: iterationsParam(100),
    tolerance: toleranceParam(3e-4, "the image's relative change in one iteration"),
    ratio: { ...ratioParam, when: { penalty: ["tgv", ...SERIES] } },
    cyclic: { ...cyclicParam, when: { penalty: SERIES } },
  },
  inParts: sliceBySlice,
  async run({ operator, data }, { penalty, timeWeight, cyclic, ...params }, context) {
    const { drive } = context;
    const time = SERIES.includes(penalty)
      ? { weight: timeWeight, convolved: penalty === "ictgv", cyclic }
      : undefined;
    const method: Method = { solver: "tgv", ...params, order: penalty === "tv" ? 1 : 2, time };
    return drive(
      reconstruct(await drive(withDensityWeights(operator)), data, method, runOptions(context)),
      (preview) => preview,
    );
  },
});
