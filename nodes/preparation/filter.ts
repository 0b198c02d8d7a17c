import { paired } from "../../mri/preparation/acquisition.ts";
import { filtered, WINDOWS } from "../../mri/preparation/filter.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const filter = defineNode({
  type: "filter",
  version: 1,
  title: "Filter k-space",
  family: "Preparation",
  summary: "Weights the samples by their distance from the centre of k-space.",
  keywords: "window apodise gibbs ringing hann hamming tukey gaussian fermi low high pass",
  help:
    "With $r = 1$ at the cut-off:\n\n" +
    "| Window | Gain |\n| --- | --- |\n| `hann` | $\\cos^2(\\pi r / 2)$, " +
    "up to $r = 1$ |\n| `hamming` | $0.54 + 0.46 \\cos \\pi r$, up to $r = 1$ |\n| `tukey` | 1, " +
    "then Hann's fall over the taper |\n| `gaussian` | $2^{-4 r^2}$ |\n| `fermi` | $1 / (1 + e^{(r - 1) " +
    "/ \\text{width}})$ |\n| `box` | 1, up to $r = 1$ |\n\n" +
    "A smooth window trades sharpness for less ringing and noise. " +
    "A high pass is 1 minus the window, and leaves the edges.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    window: choice(WINDOWS),
    cutoff: number({
      default: 1,
      min: 1e-3,
      max: 4,
      slider: [0.02, 1.5],
      label: "Cut-off",
      help: "The distance from the centre of k-space at which the window ends, where 1 is the edge of the matrix.",
    }),
    pass: choice(["low", "high"]),
    shape: choice(["radial", "separable"], {
      help: "Whether the window is a function of the distance from the centre, or the product of one window for each axis.",
    }),
    taper: number({
      default: 0.5,
      min: 0,
      max: 1,
      when: { window: ["tukey"] },
      help: "The fraction of the Tukey window over which it falls to zero. 0 gives a box, and 1 gives the Hann window.",
    }),
    width: number({
      default: 0.05,
      min: 1e-3,
      max: 1,
      slider: [0.005, 0.3],
      when: { window: ["fermi"] },
      help: "The width of the window's edge, as a fraction of the cut-off.",
    }),
  },
  inParts: sliceBySlice,
  run: ({ data, trajectory }, params) => filtered(paired(data, trajectory), params),
});
