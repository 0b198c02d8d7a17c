import { DENSITY_METHODS, densityWeights } from "../../mri/sampling/weights.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const density = defineNode({
  type: "density",
  version: 1,
  title: "Density",
  family: "Sampling",
  summary: "Computes a weight for each sample, which makes up for uneven sampling of k-space.",
  keywords: "compensation dcf ramp pipe menon voronoi",
  help:
    "Each weight is the part of k-space that its sample stands for, " +
    "so gridding a well-sampled object returns its true intensity.\n\n" +
    "`pipe-menon` suits any trajectory. It repeats, with a small kernel $C$,\n\n" +
    "$$w \\leftarrow \\frac{w}{C * w}$$\n\n" +
    "`voronoi` is the area or volume that is nearer to a sample than to any other. " +
    "It is slow for 3D trajectories other than stacks.\n\n" +
    "`ramp` is $|k|^{d-1}$, for spokes and evenly wound spirals. " +
    "Where they are too few it gives a sharper image with more streaks. " +
    "`stored` takes the weights that came with the trajectory, at whatever scale they have.",
  inputs: { trajectory: port.trajectory },
  outputs: { weights: port.weights },
  params: {
    method: choice(DENSITY_METHODS),
    iterations: integer({
      default: 20,
      min: 1,
      max: 1000,
      slider: [1, 60],
      when: { method: ["pipe-menon"] },
    }),
  },
  inParts: sliceBySlice,
  run: async ({ trajectory }, { method, iterations }, { drive }) => ({
    weights: await drive(densityWeights(trajectory, method, iterations)),
  }),
});
