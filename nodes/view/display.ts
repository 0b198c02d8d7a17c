import { defineNode, output } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const PARTS = ["magnitude", "phase", "real", "imaginary", "log"] as const;
export const COLOUR_MAPS = ["grey", "viridis", "magma", "turbo", "diverging", "cyclic"] as const;

export const display = defineNode({
  type: "display",
  version: 1,
  title: "Display",
  family: "View",
  summary: "Shows an image, k-space, a trajectory, a table or a number.",
  keywords: "view plot show figure",
  help: "Follows a solver's iterations as they come. Double-click it for the full viewer.",
  editor: { figure: "value" },
  inputs: { value: port.viewable },
  outputs: { value: output(port.viewable, { like: "value", light: true }) },
  params: {
    part: choice(["auto", ...PARTS], { view: true }),
    colours: choice(["auto", ...COLOUR_MAPS], { view: true }),
  },
  inParts: sliceBySlice,
  run: ({ value }) => ({ value }),
});
