import { extent } from "../../mri/data/statistics.ts";
import { retime as retimed } from "../../mri/sampling/retime.ts";
import { defineNode } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { fieldOfView, limitParams } from "./gradients.ts";

export const retime = defineNode({
  type: "retime",
  version: 1,
  title: "Retime",
  family: "Sampling",
  summary: "Plays a trajectory as fast as the scanner's gradients allow, and lets it be saved as Pulseq.",
  keywords: "time optimal slew limit hardware constraint waveform seq export lustig",
  help:
    "$$\\min T \\quad \\text{with} \\quad \\|\\dot k\\| \\le \\frac{\\gamma}{2\\pi} G, " +
    "\\quad \\|\\ddot k\\| \\le \\frac{\\gamma}{2\\pi} S$$\n\n" +
    "Each shot keeps its path, starts and ends at rest, and is sampled anew. " +
    "The limits hold for the length of the gradient vector, and so in any orientation. " +
    "`duration` is that of the longest readout, in ms.\n\n" +
    "Saved as `.seq`, it is a plain gradient echo of 10° without spoiling. Check it with the scanner's own tools before you play it.",
  inputs: { trajectory: port.trajectory },
  outputs: { trajectory: port.trajectory, duration: port.number },
  params: {
    ...limitParams,
    dwellTime: number({
      default: 4,
      min: 0.1,
      max: 1000,
      slider: [1, 20],
      unit: "µs",
      help: "The time from one sample to the next. It is rounded to a tenth of a µs.",
    }),
  },
  async run({ trajectory }, params, { drive, note }) {
    const dwellTime = Math.round(10 * params.dwellTime) / 10;
    const played = await drive(retimed(trajectory, fieldOfView(trajectory, note), { ...params, dwellTime }));
    return { trajectory: played, duration: extent(played.timesMs!)[1] + dwellTime / 1000 };
  },
});
