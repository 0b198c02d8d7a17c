// Nodes that move an image's voxels.
import * as moves from "../../mri/analysis/images/resample.ts";
import { acrossSlices } from "../../mri/analysis/images/volumes.ts";
import { describeShape, matrixOf, sizeOf } from "../../mri/data/array.ts";
import type { Image } from "../../mri/data/image.ts";
import { type Matrix, perAxis } from "../../mri/data/matrix.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { checkedMatrix } from "../shared-params.ts";
import { acrossSlicesParam, IMAGE_NODE, interpolationParam, knownSpacing } from "./shared.ts";

const angle = (label: string, help: string) =>
  number({ default: 0, slider: [-180, 180], unit: "°", label, help });

export const rotate = defineNode({
  ...IMAGE_NODE,
  type: "rotate",
  title: "Rotate and shift",
  summary: "Turns an image about its centre, and then shifts it.",
  keywords: "turn translate move rigid transform",
  help:
    "It turns about the voxel $\\lfloor n/2 \\rfloor$: first about x, then about y, then about z. " +
    "The shape of the voxels is taken into account. What comes in from outside the image is zero.",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {
    angle: angle(
      "Angle",
      "The turn within a 2D image, or about z. A positive angle turns x towards y, which is clockwise on the screen.",
    ),
    shift: list({ maxLength: 3, unit: "voxels", placeholder: "none", help: "The shift along x, y and z." }),
    angleX: {
      ...angle("Angle about x", "For a volume. A positive angle turns y towards z."),
      advanced: true,
    },
    angleY: {
      ...angle("Angle about y", "For a volume. A positive angle turns z towards x."),
      advanced: true,
    },
    method: interpolationParam,
    acrossSlices: { ...acrossSlicesParam, advanced: true },
  },
  run: ({ image }, params) => ({
    image: acrossSlices(image, params.acrossSlices, (whole) => {
      const [nx, ny] = matrixOf(whole);
      const degrees: Matrix = [params.angleX, params.angleY, 0];
      degrees[nx === 1 ? 0 : ny === 1 ? 1 : 2] += params.angle;
      return moves.rotate(
        whole,
        degrees,
        perAxis((axis) => params.shift[axis] ?? 0),
        params.method,
      );
    }),
  }),
});

/** The numbers of a list for the axes that an image has. One number stands for all of them, and an axis without one keeps `own`. */
function alongLongAxes(name: string, given: number[], image: Image, own: Matrix): Matrix {
  const long = [0, 1, 2].filter((axis) => matrixOf(image)[axis] > 1);
  if (given.length > long.length)
    throw new Error(
      `${name} has ${given.length} numbers, and the image has ${describeShape(image)}. ` +
        `Give fewer, or for a stack of slices give an image to match.`,
    );
  return perAxis(
    (axis) =>
      (long.includes(axis) ? given[given.length === 1 ? 0 : long.indexOf(axis)] : undefined) ?? own[axis],
  );
}

export const resample = defineNode({
  ...IMAGE_NODE,
  type: "resample",
  title: "Resample",
  summary: "Puts an image on another matrix, another voxel size, or the grid of another image.",
  keywords: "interpolate reslice resize zoom isotropic geometry",
  help:
    "With a `matrix` or a `spacing` alone, the field of view stays. The voxel $\\lfloor n/2 \\rfloor$ always stays where it is.\n\n" +
    "With an image wired to `like`, the result has that image's voxels, by where both images lie in the patient. " +
    "A stack of slices then counts as a volume.\n\n" +
    "Where the new voxels are larger, the image is smoothed first, so that fine detail does not alias.",
  inputs: {
    image: port.image,
    like: manual(
      optional(port.image, "The result gets the matrix, the position and the orientation of this image."),
    ),
  },
  outputs: { image: port.image },
  params: {
    matrix: list({
      integer: true,
      min: 1,
      maxLength: 3,
      placeholder: "unchanged",
      help: "The number of voxels along x, y and z, or one number for all.",
    }),
    spacing: list({
      min: 1e-6,
      maxLength: 3,
      unit: "mm",
      placeholder: "unchanged",
      help: "The size of the voxels along x, y and z, or one size for all.",
    }),
    method: interpolationParam,
  },
  run({ image, like }, params, context) {
    if (like && params.matrix.length + params.spacing.length > 0)
      throw new Error(
        "The grid is given both by an image and by numbers. Remove the wire to like, or empty matrix and spacing.",
      );
    if (like) return { image: moves.resampleLike(image, like, params.method, context) };
    const own = matrixOf(image);
    const before = params.spacing.length > 0 ? knownSpacing(image) : undefined;
    const spacing = before && alongLongAxes("spacing", params.spacing, image, before);
    const covering = perAxis((axis) =>
      before && spacing ? Math.max(1, Math.round((own[axis] * before[axis]) / spacing[axis])) : own[axis],
    );
    const matrix = checkedMatrix(alongLongAxes("matrix", params.matrix, image, covering));
    return { image: moves.resample(image, matrix, params.method, spacing) };
  },
});

export const deform = defineNode({
  ...IMAGE_NODE,
  type: "deform",
  title: "Warp image",
  summary: "Deforms an image or a mask with a field of displacements.",
  keywords: "warp deformation apply transform propagate",
  help:
    "$$y(r) = x(r + d(r))$$\n\n" +
    "The field comes from Register or Estimate motion. One image and a series of fields give a series. " +
    "Unlike the operator Warp, it keeps a real image real and can move labels without mixing them.",
  inputs: { image: port.image, field: manual(port.image) },
  outputs: { image: port.image },
  params: { method: interpolationParam },
  run: ({ image, field }, { method }) => ({
    // A field that was found across slices has them as its z.
    image: acrossSlices(image, sizeOf(field, "z") > 1, (whole) => moves.deform(whole, field, method)),
  }),
});
