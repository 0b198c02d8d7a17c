import { replicate as copied, REPLICATIONS } from "../../mri/sampling/replicate.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, flag, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { checkedMatrix } from "../shared-params.ts";

export const replicate = defineNode({
  type: "replicate",
  version: 1,
  title: "Replicate",
  family: "Sampling",
  summary: "Stacks, rotates or precesses copies of a trajectory, or bends them onto cones or shells.",
  keywords: "stack of stars spirals rotate precess 3d dynamic conify shellify spherically",
  help:
    "`stack` puts a flat trajectory on each plane of $k_z$. `rotate` turns it about one axis. " +
    "`precess` tilts its $k_z$ axis to directions that cover the sphere evenly. " +
    "`cones` bends a flat one onto cones about $k_z$, and `shells` onto the halves of concentric spheres. " +
    "`sphere` is a stack whose planes shrink to fit the ball.\n\n" +
    "Copy $j$ is turned by $j$ times the angle: about $k_z$, unless it is rotated about another axis. " +
    "A flat trajectory that leaves its plane gets a matrix as deep as it is wide.",
  inputs: { trajectory: port.trajectory },
  outputs: { trajectory: port.trajectory },
  params: {
    method: choice(REPLICATIONS),
    copies: integer({ default: 16, min: 1, max: 1e5, slider: [1, 128] }),
    angle: number({
      default: 111.246,
      min: -360,
      max: 360,
      slider: [0, 180],
      unit: "°",
      help:
        "The rotation from one copy to the next. " +
        "The golden angle is 111.246° for spokes and 137.508° for spiral arms. 0 aligns a stack.",
    }),
    axis: choice(["z", "x", "y"], { when: { method: ["rotate"] } }),
    frames: flag({
      when: { method: ["rotate", "precess"] },
      help: "Makes each copy a time frame of its own.",
    }),
  },
  run({ trajectory }, params) {
    const copies = copied(trajectory, params);
    checkedMatrix(copies.matrix);
    return { trajectory: copies };
  },
});
