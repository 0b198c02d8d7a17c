import { paired } from "../../mri/preparation/acquisition.ts";
import { withoutSpikes } from "../../mri/preparation/spikes.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const spikes = defineNode({
  type: "spikes",
  version: 1,
  title: "Repair spikes",
  family: "Preparation",
  summary: "Finds samples that are far larger than their neighbours, and replaces them.",
  keywords: "despike herringbone corduroy stripes outlier artefact",
  help:
    "A spike at $k$ lays stripes $e^{2\\pi i\\, k \\cdot r / n}$ over the whole image. " +
    "A sample counts as one if it stands out both along its readout and from the readouts nearby, " +
    "and has no twin at $-k$, as the object's own peaks do.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, spikes: port.table },
  params: {
    threshold: number({
      default: 5,
      min: 1.5,
      slider: [2, 20],
      log: true,
      help: "A sample counts as a spike if it is this many times larger than its neighbours.",
    }),
    repair: choice(["predict", "zero"], {
      help: "Predicts the sample from those beside it in all coils, or sets it to zero.",
    }),
  },
  run: ({ data, trajectory }, params, context) =>
    context.drive(withoutSpikes(paired(data, trajectory), params, context)),
});
