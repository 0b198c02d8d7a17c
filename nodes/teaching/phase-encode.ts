import { phaseEncoded } from "../../mri/simulation/teaching/phase-encode.ts";
import { defineNode } from "../../runtime/node.ts";
import { integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const phaseEncode = defineNode({
  type: "phase-encode",
  version: 1,
  title: "Phase encoding",
  family: "Teaching",
  summary: "Shows how an object looks in a scan with a given field of view and number of lines.",
  keywords: "fov resolution aliasing wrap fold-over ringing",
  help:
    "Samples $k_y$ in steps of $1/\\mathrm{FOV}$ and transforms back, on the object's own grid, " +
    "so that results can be compared. $x$ stays as it is. `voxel` is the field of view over the lines, in mm.",
  inputs: { image: port.image },
  outputs: { image: port.image, voxel: port.number },
  params: {
    fov: integer({ default: 240, min: 1, max: 2000, slider: [80, 400], unit: "mm", label: "Field of view" }),
    lines: integer({ default: 128, min: 1, max: 4096, slider: [16, 192] }),
  },
  run: ({ image }, { fov, lines }) => ({ image: phaseEncoded(image, fov, lines), voxel: fov / lines }),
});
