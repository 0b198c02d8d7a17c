import { slicesAsVolume, volumeAsSlices } from "../../mri/analysis/images/volumes.ts";
import type { Image } from "../../mri/data/image.ts";
import { CONTRASTS } from "../../mri/motion/registration/intensities.ts";
import { REGISTRATIONS } from "../../mri/motion/registration/pair.ts";
import { REFERENCES, register as align } from "../../mri/motion/registration/register.ts";
import { warp } from "../../mri/operators/warp.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { acrossSlicesParam, IMAGE_NODE } from "./shared.ts";

export const register = defineNode({
  ...IMAGE_NODE,
  type: "register",
  title: "Register",
  summary: "Aligns an image with another, or the images of a series with each other.",
  keywords: "registration align realign motion correction rigid affine deformable coregister",
  help:
    "$$\\min_{T,\\, g} \\sum_r \\big( m(T r) - g(f(r)) \\big)^2$$\n\n" +
    "It looks for the transform $T$ that takes each voxel of the fixed image $f$ to its tissue in the moving image $m$. " +
    "The function $g$ makes up for their different intensities. Magnitudes are compared, from coarse to fine.\n\n" +
    "`image` is the moving image once it is aligned. `operator` does the same to any other image, and `field` holds $T r - r$ in voxels. " +
    "`motion` says how far the tissue had moved: a turn about the voxel $\\lfloor n/2 \\rfloor$, and then a shift.",
  inputs: {
    moving: port.image,
    fixed: manual(
      optional(
        port.image,
        "The image to align with. Without it, a series is aligned with its own reference.",
      ),
    ),
    mask: manual(
      optional(port.image, "Only these voxels of the fixed image are compared, such as those of one organ."),
    ),
  },
  outputs: {
    image: port.image,
    operator: output(port.operator, { light: true }),
    motion: port.table,
    field: port.image,
  },
  params: {
    method: choice(REGISTRATIONS, {
      help:
        "Rigid turns and shifts. Affine also stretches and shears. " +
        "Deformable lets each voxel move by itself, smoothly. Translation only shifts.",
    }),
    reference: choice(REFERENCES, {
      help:
        "What a series is aligned with if no fixed image is wired in. " +
        "With neighbour, each image is compared with the one before, and the steps are added up to the first. " +
        "That suits a series whose contrast changes slowly.",
    }),
    contrast: choice(CONTRASTS, {
      help:
        "With same, the images may differ in scale and offset. With different, " +
        "each tissue may have any other intensity, as in T1 and T2 weighting.",
    }),
    stiffness: number({
      default: 0.03,
      min: 1e-5,
      slider: [1e-3, 1],
      log: true,
      when: { method: ["deformable"] },
      help: "A larger value gives a smoother deformation, which follows noise less, and small structures too.",
    }),
    acrossSlices: acrossSlicesParam,
  },
  async run(inputs, { acrossSlices, ...params }, context) {
    const joined = (image: Image) => (acrossSlices ? slicesAsVolume(image) : image);
    const { moving, fixed, mask } = inputs;
    const { image, field, motion } = await context.drive(
      align(
        joined(moving),
        { ...params, fixed: fixed && joined(fixed), mask: mask && joined(mask) },
        context,
      ),
    );
    return {
      image: acrossSlices ? volumeAsSlices(image, fixed ?? moving) : image,
      operator: () => warp(field),
      motion,
      field,
    };
  },
});
