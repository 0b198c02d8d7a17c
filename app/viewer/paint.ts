import type { PlaneView, Range } from "../../workers/views/types.ts";
import { type ColourMap, colourMapFor, colourTable } from "./colours.ts";

/** One pixel of the canvas for each of the plane's. */
export function paint(
  canvas: HTMLCanvasElement,
  plane: PlaneView,
  [low, high]: Range = plane.window,
  map: ColourMap = colourMapFor(plane),
): HTMLCanvasElement {
  const { width, height, values } = plane;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const image = new ImageData(width, height);
  const table = colourTable(map);
  const scale = 256 / (high - low);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < values.length; i++) {
    const level = (values[i] - low) * scale;
    pixels[i] = table[level >= 255 ? 255 : level > 0 ? level | 0 : 0];
  }
  canvas.getContext("2d")!.putImageData(image, 0, 0);
  return canvas;
}

/** Width over height, as the plane is in the world. */
export const aspectOf = ({ width, height, pixel }: PlaneView): number =>
  (width * pixel[0]) / (height * pixel[1]);
