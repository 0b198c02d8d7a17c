import { matrixOf } from "../../mri/data/array.ts";
import { chauffertDensity, cutOffDensity, energyDensity } from "../../mri/sampling/sampling-density.ts";
import { defineNode, optional } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { checkedMatrix, matrixParam } from "../shared-params.ts";
import { familyParam } from "../solvers/params.ts";

const when = { method: ["cut-off"] };

export const samplingDensity = defineNode({
  type: "sampling-density",
  version: 1,
  title: "Sampling density",
  family: "Sampling",
  summary: "Says how densely random masks and paths should sample each place in k-space.",
  keywords: "variable probability cutoff decay energy chauffert compressed sensing target",
  help:
    "$$p \\propto \\min(1,\\, c / r)^d \\qquad p \\propto \\sum_j |F x_j| \\qquad p \\propto \\max_\\psi |F \\psi|^2$$\n\n" +
    "`cut-off` is flat up to the radius $c$, where the edge of k-space has $r = 1$. " +
    "`energy` follows the spectra of example images $x_j$. " +
    "`chauffert` is the best for images that are sparse in the wavelets $\\psi$.\n\n" +
    "Wire it to Undersample, or to a Trajectory whose pattern is a random walk or a travelling salesman.",
  inputs: { images: optional(port.image, "The example images. The other methods take only their matrix.") },
  outputs: { density: port.image },
  params: {
    method: choice(["cut-off", "energy", "chauffert"]),
    matrix: {
      ...matrixParam("The number of cells along each axis, x first."),
      when: { method: ["cut-off", "chauffert"] },
    },
    cutoff: number({
      default: 0.15,
      min: 0.001,
      max: 2,
      slider: [0.02, 1],
      when,
      help: "The radius up to which the density is flat.",
    }),
    decay: number({
      default: 2,
      min: 0,
      max: 16,
      slider: [0, 5],
      when,
      help: "The power of the radius with which it falls beyond that.",
    }),
    family: { ...familyParam, when: { method: ["chauffert"] } },
  },
  missing: ({ method }, wired) =>
    method === "energy" && !wired("images") ? "Wire the example images to it." : undefined,
  run({ images }, { method, cutoff, decay, family, ...params }) {
    if (method === "energy") return { density: energyDensity(images!) };
    const matrix = checkedMatrix(
      params.matrix.length > 0 ? params.matrix : images ? matrixOf(images) : [256, 256],
    );
    return {
      density: method === "cut-off" ? cutOffDensity(matrix, cutoff, decay) : chauffertDensity(matrix, family),
    };
  },
});
