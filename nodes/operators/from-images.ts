// Nodes that make an operator from an image.
import * as diagonals from "../../mri/operators/diagonal.ts";
import { warp as warpOperator } from "../../mri/operators/warp.ts";
import { defineNode } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { OPERATOR_NODE } from "./shared.ts";

export const diagonal = defineNode({
  ...OPERATOR_NODE,
  type: "diagonal",
  title: "Diagonal",
  summary: "Makes an operator that multiplies by an image, voxel by voxel.",
  keywords: "multiply weights phase bias field linear",
  help:
    "$$(D x)(r) = d(r)\\, x(r)$$\n\n" +
    "The values may be complex. Use it for a known phase or bias field, " +
    "or to weight a penalty from place to place.",
  inputs: { values: port.array },
  params: {},
  run: ({ values }) => ({ operator: diagonals.diagonal(values) }),
});

export const mask = defineNode({
  ...OPERATOR_NODE,
  type: "mask",
  title: "Mask",
  summary: "Makes an operator that keeps some voxels and sets the others to zero.",
  keywords: "support sampling pattern select linear",
  help:
    "$$(M x)(r) = \\begin{cases} x(r) & |m(r)| > t \\\\ 0 & \\text{elsewhere} \\end{cases}$$\n\n" +
    "Before an encoding it confines the image to a support. After an FFT it is a sampling pattern.",
  inputs: { values: port.array },
  params: {
    threshold: number({
      default: 0,
      min: 0,
      slider: [0, 1],
      help: "Voxels are kept where the magnitude of the values is above this.",
    }),
  },
  run: ({ values }, { threshold }) => ({ operator: diagonals.mask(values, threshold) }),
});

export const warp = defineNode({
  ...OPERATOR_NODE,
  type: "warp",
  title: "Warp",
  summary: "Makes an operator that deforms an image with a field of displacements.",
  keywords: "motion deformation interpolate linear",
  help:
    "$$(T x)(r) = x(r + d(r))$$\n\n" +
    "It interpolates cubically. The field is a real image in voxels, with $d_x$, " +
    "$d_y$ and perhaps $d_z$ along an axis `component`, as Estimate motion gives it.",
  inputs: { field: port.image },
  params: {},
  run: ({ field }) => ({ operator: warpOperator(field) }),
});
