import { reconstruct } from "../../mri/recon/presets.ts";
import { withDensityWeights } from "../../mri/sampling/weights.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { expandSparse } from "./expansions.ts";
import { runOptions } from "./options.ts";
import { blockParam, cyclicParam, familyParam, iterationsParam, lambdaParam } from "./params.ts";
import { rhoParam, shiftsParam, toleranceParam } from "./params.ts";

const share = (value: number, label: string, help: string) =>
  number({ default: value, min: 0, slider: [0, 2], label, unit: "× λ", help });

export const sparse = defineNode({
  type: "sparse",
  version: 1,
  revision: 2,
  title: "Sparse solve",
  family: "Solvers",
  expand: expandSparse,
  summary: "Reconstructs with L1-wavelet, TV, temporal TV and locally low rank, alone or combined.",
  keywords:
    "compressed sensing fista admm l1 llr pics non-negative real constraint cine grasp motion compensation",
  help:
    "$$\\min_x \\tfrac12 \\|W^{1/2}(A x - y)\\|^2 + \\lambda R(x)$$\n\n" +
    "$$R = a \\|\\Psi x\\|_1 + b \\|\\nabla x\\|_1 + c \\sum_B \\|x_B\\|_* + d \\sum_t \\|x_{t+1} - " +
    "x_t\\|_1$$\n\n" +
    "$W$ holds the operator's density weights, or else Pipe-Menon's. " +
    "Data and operator are normalised inside, as in TGV solve. " +
    "Low rank works on blocks $B$ across the frames, phases and echoes of a slice. " +
    "Temporal TV runs along `phase` and along `frame`; with deformation fields $u$ it compares $x_t(r)$ " +
    "with $x_{t+1}(r + u_t(r))$.",
  inputs: {
    operator: port.operator,
    data: port.kspace,
    motion: manual(
      optional(
        port.image,
        "Deformation fields. With them, temporal TV compares tissue with itself as it moves.",
      ),
    ),
  },
  outputs: { image: port.image, convergence: port.table },
  params: {
    lambda: lambdaParam(0.003),
    wavelet: share(
      1,
      "Wavelet",
      "The weight of the wavelet penalty, as a multiple of λ. It favours images that have few large wavelet coefficients.",
    ),
    tv: share(
      0,
      "TV",
      "The weight of total variation, as a multiple of λ. It favours flat patches with sharp edges.",
    ),
    lowRank: share(
      0,
      "Low rank",
      "The weight of the low-rank penalty, as a multiple of λ. It favours neighbouring voxels that change alike from frame to frame.",
    ),
    temporal: {
      ...share(
        0,
        "Temporal TV",
        "The weight of total variation along time, as a multiple of λ. " +
          "It favours few changes from one frame to the next. For a cine, try 3.",
      ),
      slider: [0, 30],
    },
    constraint: choice(["none", "real", "non-negative"], {
      help:
        "Forces the image to be real, or non-negative. " +
        "That is right only if the coil maps hold all of the image's phase, as estimated ones nearly do.",
    }),
    algorithm: choice(["fista", "admm"]),
    iterations: iterationsParam(100),
    tolerance: toleranceParam(3e-4, "the image's relative change in one iteration"),
    family: familyParam,
    block: blockParam,
    shifts: shiftsParam,
    cyclic: cyclicParam,
    rho: rhoParam,
  },
  inParts: sliceBySlice,
  async run({ operator, data, motion }, params, context) {
    const { drive, warn } = context;
    if (motion && params.temporal === 0)
      warn("Only temporal TV uses the deformation fields. Raise temporal above 0.");
    return drive(
      reconstruct(
        await drive(withDensityWeights(operator)),
        data,
        { solver: "sparse", ...params, motion },
        runOptions(context),
      ),
      (preview) => preview,
    );
  },
});
