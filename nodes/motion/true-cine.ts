import { trueCine as truthOf } from "../../mri/motion/true-cine.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode } from "../../runtime/node.ts";
import { port } from "../ports.ts";

export const trueCine = defineNode({
  type: "true-cine",
  version: 1,
  title: "True cine",
  family: "Motion",
  summary: "Gives the true image for each bin of a Moving phantom's scan.",
  keywords: "truth reference simulation score",
  help:
    "For each bin, the phantom is held still at the mean cardiac phase and the median breath of the " +
    "bin's readouts, and scanned in full without noise. " +
    "Blur from motion within a bin counts as error; where in the beat the triggers fall does not. " +
    "Bins that each span the whole beat have no such typical state.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { image: port.image },
  params: {},
  run: async ({ data, trajectory }, _, { drive }) => ({
    image: await drive(truthOf(paired(data, trajectory))),
  }),
});
