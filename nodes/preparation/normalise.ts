import { scaledScan, times } from "../../mri/preparation/acquisition.ts";
import { meanInBox } from "../../mri/preparation/normalise.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const centre = number({
  default: 0,
  min: -0.5,
  max: 0.5,
  help: "The box's centre, in fields of view from the middle.",
});

export const normalise = defineNode({
  type: "normalise",
  version: 1,
  title: "Normalise",
  family: "Preparation",
  summary: "Scales an image, and its k-space, so that a region has a mean magnitude of 1.",
  keywords: "normalize scale intensity roi reference",
  help:
    "$$\\tilde x = \\frac{x}{m}, \\qquad m = \\frac{1}{|B|} \\sum_{r \\in B} |x(r)|$$\n\n" +
    "One factor serves all slices, echoes and frames, so their contrast stays. " +
    "Coil images count by their root sum of squares.",
  inputs: { image: port.image, data: manual(optional(port.kspace, "The scan that the image came from.")) },
  outputs: { image: port.image, kspace: output(port.kspace, { needs: ["data"] }), mean: port.number },
  params: {
    x: centre,
    y: centre,
    z: { ...centre, advanced: true },
    size: number({ default: 0.1, min: 0, max: 1, help: "The box's width, as a share of the field of view." }),
  },
  run({ image, data }, { x, y, z, size }) {
    const mean = meanInBox(image, { centre: [x, y, z], size });
    return {
      image: () => ({ ...image, unit: undefined, data: times(image.data, 1 / mean) }),
      kspace: () => scaledScan(data!, 1 / mean),
      mean,
    };
  },
});
