// The checks before a registration, and the moving image on the fixed image's grid.
import { resampleLike } from "../../analysis/images/resample.ts";
import { checkFinite, intensityOf, repeatedLike } from "../../analysis/images/volumes.ts";
import { describeShape, matrixOf, sizeOf } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import type { Report } from "../../data/report.ts";
import { fills } from "../../data/shape.ts";
import { extent } from "../../data/statistics.ts";

function checkImage(image: Image): void {
  checkFinite(image, "Registration");
  if (sizeOf(image, "coil") > 1)
    throw new Error("Registration takes one image for all coils. Combine the coils first.");
  const [low, high] = extent(intensityOf(image).data);
  if (low === high)
    throw new Error(
      "An image has the same value everywhere, so nothing in it can be aligned. Check the nodes before this one.",
    );
}

/** Whether the voxels of two images correspond, apart from a shift. What only one of them says is taken to hold for both. */
function onOneGrid(fixed: Image, moving: Image): boolean {
  const matrix = matrixOf(fixed);
  if (String(matrix) !== String(matrixOf(moving))) return false;
  if (sizeOf(fixed, "slice") > 1 && sizeOf(fixed, "slice") !== sizeOf(moving, "slice")) return false;
  const [own, other] = [fixed, moving].map(({ geometry }) => [
    ...(geometry?.spacing.filter((_, axis) => matrix[axis] > 1).map(Math.log) ?? []),
    ...(geometry?.directions?.flat() ?? []),
  ]);
  return own.every((value, i) => Math.abs(value - (other[i] ?? value)) < 1e-3);
}

/** The moving image on the fixed image's grid, and repeated if that is a series. Throws if they cannot be registered. */
export function prepared(
  given: Image,
  fixed: Image | undefined,
  mask: Image | undefined,
  report: Report,
): Image {
  checkImage(given);
  let moving = given;
  if (fixed) {
    checkImage(fixed);
    if (!onOneGrid(fixed, given)) {
      report.note(
        "The moving image was first resampled onto the fixed image's grid. The motion and the operator refer to that grid.",
      );
      moving = resampleLike(given, fixed, "cubic", report);
    } else if (fixed.geometry && sizeOf(fixed, "slice") === sizeOf(given, "slice")) {
      moving = { ...given, geometry: fixed.geometry };
    }
    moving = repeatedLike(moving, fixed);
  }
  for (const [name, image] of Object.entries({ "fixed image": fixed, mask }))
    if (image && !fills(image, moving))
      throw new Error(
        `The ${name} has ${describeShape(image)}, and the moving image ${describeShape(moving)}. Select one image of the ${name}.`,
      );
  if (mask?.data.every((value) => value === 0))
    throw new Error("The mask is empty, so there is nothing to compare. Check the nodes that make it.");
  return moving;
}
