import { painted } from "../../mri/simulation/teaching/paint.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { BRUSH_GAINS } from "./brushes.ts";

export const paint = defineNode({
  type: "paint",
  version: 1,
  title: "Paint",
  family: "Teaching",
  summary: "Erases, restores or boosts parts of an array, such as k-space, with a brush.",
  keywords: "draw mask brush k-space",
  help:
    "Drag on its picture in a display, the inspector or the notebook. " +
    "Put it between a Fourier transform and its adjoint to paint on k-space. " +
    "`kept` is the percentage that is not erased.",
  editor: { paintable: true },
  inputs: { image: port.image },
  outputs: { image: port.image, kept: port.number },
  params: {
    brush: choice(["erase", "restore", "boost"], {
      view: true,
      help: `What the brush does. Boost multiplies the values by ${BRUSH_GAINS.boost}.`,
    }),
    radius: number({
      default: 6,
      min: 0,
      max: 1000,
      slider: [0, 32],
      integer: true,
      unit: "cells",
      view: true,
    }),
    start: choice(["full", "empty"], {
      help: "Whether the array starts with all of its values, or with none.",
    }),
    strokes: list({
      maxLength: 40_000,
      placeholder: "none yet",
      help: "The marks of the brush, which can also be typed. Each has four numbers: x and y from the centre, the radius and the gain.",
    }),
  },
  run({ image }, { start, strokes }) {
    const result = painted(image, strokes, start === "full" ? 1 : 0);
    return { image: result.image, kept: 100 * result.kept };
  },
});
