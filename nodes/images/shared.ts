// What the nodes that process images have in common.
import { INTERPOLATIONS } from "../../mri/analysis/images/interpolate.ts";
import type { Image } from "../../mri/data/image.ts";
import { type Matrix, perAxis } from "../../mri/data/matrix.ts";
import { choice, flag } from "../../runtime/params.ts";

export const IMAGE_NODE = { version: 1, family: "Images" };

export const acrossSlicesParam = flag({
  help: "Treats a stack of 2D slices as one volume. Otherwise each slice is treated by itself.",
});

export const interpolationParam = choice(INTERPOLATIONS, {
  label: "Interpolation",
  help:
    "Cubic splines blur least. Linear interpolation never overshoots. " +
    "Use nearest for masks and labels, whose values must not be mixed.",
});

export const lengthUnitParam = choice(["voxels", "mm"], {
  help: "In mm the size is the same in all directions, whatever the shape of the voxels.",
});

/** The size of an image's voxels. Throws if it has none. */
export function knownSpacing({ geometry }: Image): Matrix {
  if (!geometry)
    throw new Error(
      "The image does not say how large its voxels are. Give sizes in voxels, or load it from a file with a geometry.",
    );
  return geometry.spacing;
}

/** A length as voxels along x, y and z. */
export const inVoxels = (length: number, unit: "voxels" | "mm", image: Image): Matrix =>
  perAxis((axis) => (unit === "mm" ? length / knownSpacing(image)[axis] : length));
