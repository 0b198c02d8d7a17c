// Lines that figures draw over an image.
import { fingerprintOf } from "./floats.ts";
import type { Image, Overlay } from "./image.ts";

const identify = ({ shape, data }: Image) => `${shape} ${fingerprintOf(data)}`;

export const withOverlay = (image: Image, overlay: Omit<Overlay, "drawnFor">): Image => ({
  ...image,
  overlay: { ...overlay, drawnFor: identify(image) },
});

/** An image's overlay, unless the image has been changed since it was given one, so that the lines would no longer fit. */
export const overlayOf = (image: Image): Overlay | undefined =>
  image.overlay && image.overlay.drawnFor === identify(image) ? image.overlay : undefined;
