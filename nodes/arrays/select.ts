import { axesNamed, select as selectAlong } from "../../mri/analysis/axes.ts";
import { defineNode, output } from "../../runtime/node.ts";
import { integer, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const select = defineNode({
  type: "select",
  version: 1,
  title: "Select",
  family: "Arrays",
  summary: "Takes one index, or a run of them, along an axis.",
  keywords: "slice index pick",
  inputs: { image: port.array },
  outputs: { image: output(port.array, { like: "image" }) },
  params: {
    axis: text({ placeholder: "the first", help: "The axis to select along, such as coil, slice or z." }),
    index: integer({
      default: 0,
      slider: [0, 63],
      help: "The first index to take, counted from 0. A negative one counts from the end.",
    }),
    count: integer({
      default: 1,
      min: 1,
      slider: [1, 64],
      help: "The number of indices to take. With 1, the axis is dropped from the result.",
    }),
  },
  run({ image }, { axis, index, count }) {
    const axes = axesNamed(image, axis.trim() || (image.axes[0] ?? "x"));
    return { image: axes.reduce((part, name) => selectAlong(part, name, index, count), image) };
  },
});
