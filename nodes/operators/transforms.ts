// Nodes that make a transform for the shape of an image, or for that of another operator.
import * as cosines from "../../mri/operators/cosine.ts";
import { differences as differencesOperator } from "../../mri/operators/differences.ts";
import { fftOperator } from "../../mri/operators/fft.ts";
import { wavelet as waveletOperator } from "../../mri/operators/wavelet.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { familyParam } from "../solvers/params.ts";
import { alongParam, OPERATOR_NODE, shapeLike } from "./shared.ts";

const inputs = {
  like: {
    ...port.shaped,
    help: "Says what shape of image this operator takes. Wire in such an image, or another operator that takes one.",
  },
};
const axes = alongParam("space");

export const differences = defineNode({
  ...OPERATOR_NODE,
  type: "differences",
  title: "Differences",
  summary: "Makes an operator that takes the difference from each voxel to the next.",
  keywords: "gradient finite derivative linear",
  help:
    "$$(\\nabla x)_i = x_{i+1} - x_i$$\n\n" +
    "It is zero at the end of each axis. Along several axes the result has a further axis `direction`, " +
    "with x first. Spatial differences count per unit of the finest voxel spacing.",
  inputs,
  params: { axes },
  run: ({ like }, params) => ({ operator: differencesOperator(shapeLike(like), params.axes) }),
});

export const levelsParam = integer({
  default: 0,
  min: 0,
  max: 16,
  slider: [0, 8],
  help: "How often each axis is halved. 0 halves a spatial axis until it is shorter than 16, and any other down to one image.",
});

export const wavelet = defineNode({
  ...OPERATOR_NODE,
  type: "wavelet",
  title: "Wavelet",
  summary: "Makes an operator that gives an image's wavelet coefficients.",
  keywords: "daubechies haar sparsity linear",
  help:
    "The transform $\\Psi$ is orthogonal and periodic, at any size, so its adjoint is its inverse. " +
    "The coarsest averages lie in the first corner of the result.",
  inputs,
  params: { axes, family: { ...familyParam, advanced: false }, levels: levelsParam },
  run: ({ like }, params) => ({ operator: waveletOperator(shapeLike(like), params) }),
});

const TYPES = ["I", "II", "III", "IV"] as const;

const cosineNode = (kind: "dct" | "dst", name: string, summary: string) =>
  defineNode({
    ...OPERATOR_NODE,
    type: kind,
    title: kind.toUpperCase(),
    summary,
    keywords: `${name} sparsity linear`,
    help: `It is orthonormal, as SciPy's \`${kind}n\` with \`norm="ortho"\`, so its adjoint is its inverse.`,
    inputs,
    params: {
      axes,
      type: choice(TYPES, {
        default: "II",
        help: "Types II and III are each other's inverse, and I and IV their own.",
      }),
    },
    run: ({ like }, params) => ({
      operator: cosines[kind](
        shapeLike(like),
        params.axes,
        (TYPES.indexOf(params.type) + 1) as cosines.CosineType,
      ),
    }),
  });

export const dct = cosineNode("dct", "cosine", "Makes an operator that takes the discrete cosine transform.");
export const dst = cosineNode("dst", "sine", "Makes an operator that takes the discrete sine transform.");

export const fft = defineNode({
  ...OPERATOR_NODE,
  type: "fft",
  title: "FFT",
  summary: "Makes an operator that takes the Fourier transform on the grid.",
  keywords: "fourier dft temporal frequency linear",
  help:
    "It is unitary and centred on index $\\lfloor n/2 \\rfloor$, and its result keeps the names of the " +
    "axes. Along frames, an L1 penalty on it favours periodic motion.",
  inputs,
  params: { axes },
  run: ({ like }, params) => ({ operator: fftOperator(shapeLike(like), params.axes) }),
});
