import { axesNamed, windowImage } from "../../mri/analysis/axes.ts";
import { sizeOf } from "../../mri/data/array.ts";
import { defineNode, output } from "../../runtime/node.ts";
import { list, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const resize = defineNode({
  type: "resize",
  version: 1,
  title: "Crop or pad",
  family: "Arrays",
  summary: "Cuts axes down to a size, or fills them up with zeros.",
  keywords: "resize zero fill",
  inputs: { image: port.array },
  outputs: { image: output(port.array, { like: "image" }) },
  params: {
    axes: text({ default: "x, y" }),
    size: list({
      integer: true,
      min: 1,
      maxLength: 8,
      placeholder: "unchanged",
      help: "The new size of each axis, or one size for all of them.",
    }),
    start: list({
      integer: true,
      maxLength: 8,
      placeholder: "centred",
      help: "The index at which the result begins. A negative one adds zeros in front.",
    }),
  },
  run({ image }, params) {
    const axes = axesNamed(image, params.axes);
    const along = (name: "size" | "start", i: number): number | undefined => {
      const values = params[name];
      if (values.length > 1 && values.length !== axes.length)
        throw new Error(
          `${name} has ${values.length} numbers for ${axes.length} axes. Give one for each, or one for all.`,
        );
      return values[i] ?? values[0];
    };
    const resized = axes.reduce((part, axis, i) => {
      const size = along("size", i) ?? sizeOf(part, axis);
      return windowImage(part, axis, along("start", i) ?? (sizeOf(part, axis) >> 1) - (size >> 1), size);
    }, image);
    return { image: resized };
  },
});
