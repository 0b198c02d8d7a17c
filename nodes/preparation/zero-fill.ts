import { zeroFilled } from "../../mri/preparation/zero-fill.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { checkedMatrix, matrixParam } from "../shared-params.ts";

export const zeroFill = defineNode({
  type: "zero-fill",
  version: 1,
  title: "Zero fill",
  family: "Preparation",
  summary: "Puts the samples on a larger matrix, for smaller voxels of the same intensity.",
  keywords: "pad interpolate sinc upsample zip",
  help:
    "Zeros around k-space interpolate the image with a sinc. " +
    "That shows what was measured more smoothly, and adds no resolution. " +
    "The samples are scaled by $\\sqrt{N'/N}$, which keeps the intensity as $N$ voxels become $N'$.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    factor: number({
      default: 2,
      min: 1,
      max: 16,
      slider: [1, 4],
      help: "How many times more voxels the image gets along each axis.",
    }),
    matrix: matrixParam("The new number of voxels along each axis, x first. It overrules the factor."),
  },
  inParts: sliceBySlice,
  run({ data, trajectory }, { factor, matrix }) {
    const sizes = trajectory.matrix.map((size, axis) =>
      matrix.length > 0 ? (matrix[axis] ?? size) : size > 1 ? Math.round(factor * size) : 1,
    );
    return zeroFilled(paired(data, trajectory), checkedMatrix(sizes));
  },
});
