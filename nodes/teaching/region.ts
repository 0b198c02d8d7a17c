import { measureRegion } from "../../mri/simulation/teaching/region.ts";
import { defineNode } from "../../runtime/node.ts";
import { integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const offset = (help: string) => integer({ default: 0, slider: [-64, 64], unit: "voxels", help });

export const region = defineNode({
  type: "region",
  version: 1,
  title: "Region",
  family: "Teaching",
  summary: "Measures the mean and the standard deviation of an image within a disc.",
  keywords: "roi snr measure noise",
  help: "Complex images count by their magnitudes. `image` shows the disc as a ring, and `deviation` divides by $n - 1$.",
  inputs: { image: port.image },
  outputs: { image: port.image, mean: port.number, deviation: port.number },
  params: {
    x: offset("How far the disc lies to the right of the image's centre."),
    y: offset("How far the disc lies below the image's centre."),
    radius: integer({ default: 8, min: 1, slider: [1, 32], unit: "voxels" }),
  },
  run: ({ image }, params) => measureRegion(image, params),
});
