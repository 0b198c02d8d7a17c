import { dropReadouts } from "../../mri/motion/navigators.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode } from "../../runtime/node.ts";
import { flag, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { trParam } from "./params.ts";

export const steadyState = defineNode({
  type: "steady-state",
  version: 1,
  title: "Steady state",
  family: "Motion",
  summary: "Drops the shots before the steady state, and takes navigators out of the image.",
  keywords: "dummy discard transient navigator superior inferior",
  help:
    "Navigators are the readouts along one path that the scan keeps returning to. " +
    "They are set aside, where Motion signal still finds them.\n\n" +
    "Use both outputs from here on: the old trajectory no longer fits.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    settling: number({ default: 0, min: 0, slider: [0, 3000], unit: "ms", label: "Drop the first" }),
    shots: integer({
      default: 0,
      min: 0,
      slider: [0, 100],
      help: "The number of shots to drop from the start of the scan.",
    }),
    navigators: flag({ default: true, label: "Drop navigators" }),
    shotLength: integer({
      default: 0,
      min: 0,
      slider: [0, 64],
      unit: "readouts",
      advanced: true,
      help:
        "The number of readouts in a shot, of which the first counts as its navigator. " +
        "With 0, each navigator that is found starts a shot.",
    }),
    tr: trParam,
  },
  run: ({ data, trajectory }, params, context) => dropReadouts(paired(data, trajectory), params, context),
});
