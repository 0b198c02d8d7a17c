import { isEmpty } from "../../data/frames.ts";
import type { Image } from "../../data/image.ts";
import type { Parts } from "./parts.ts";

/** A black image must not pass for a result. */
export function checkHasSamples({ list }: Parts): void {
  if (list.every(({ frames }) => frames.every(isEmpty)))
    throw new Error(
      "No sample is left to make an image from. Check the trajectory's matrix, and any selection or mask before this node.",
    );
}

/** `mend` says what the user can check. */
export function checkNotBlack(image: Image, mend: string): void {
  if (!image.data.some((value) => value !== 0)) throw new Error(`The image is zero everywhere. ${mend}`);
}
