import { repeatedLike, slicesAsVolume } from "../../mri/analysis/images/volumes.ts";
import { describeShape, sizeOf } from "../../mri/data/array.ts";
import { withOverlay } from "../../mri/data/overlay.ts";
import { fills } from "../../mri/data/shape.ts";
import { warp } from "../../mri/operators/warp.ts";
import { defineNode, manual, output } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const showField = defineNode({
  type: "show-field",
  version: 1,
  title: "Show deformation",
  family: "View",
  summary: "Draws a deformation over an image, as arrows or as a bent grid.",
  keywords: "quiver arrows grid vector field motion overlay",
  help:
    "Each arrow runs from a voxel of the fixed image to where its tissue lies in the other image. The grid is moved in the same way. " +
    "A plane of a volume shows the two components that lie in it. Wire its output to a Display.",
  inputs: { image: port.image, field: manual(port.image) },
  outputs: { image: output(port.image, { light: true }) },
  params: {
    style: choice(["arrows", "grid"]),
    step: integer({
      default: 0,
      min: 0,
      slider: [0, 32],
      unit: "voxels",
      help: "The distance between arrows or lines. With 0 there are about twenty across the image.",
    }),
    gain: number({
      default: 1,
      min: 0,
      slider: [0, 10],
      help: "The displacements are drawn so many times as large as they are.",
    }),
  },
  run({ image: given, field }, params) {
    const places = warp(field).domain;
    const volume = sizeOf(field, "z") > 1 ? slicesAsVolume(given) : given;
    // One image under a series of fields is repeated, so that the figure gets a slider.
    const image = repeatedLike(volume, places);
    if (!fills(places, image))
      throw new Error(
        `The field has ${describeShape(field)}, and the image ${describeShape(given)}. ` +
          `Wire in the fixed image that the field was found for.`,
      );
    return { image: withOverlay(image, { ...params, values: field }) };
  },
});
