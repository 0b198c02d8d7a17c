import { withDelays, withEstimatedDelays } from "../../mri/preparation/delays.ts";
import { defineNode, optional, output } from "../../runtime/node.ts";
import { choice, list, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

const when = { mode: ["manual"] };
const delay = number({
  default: 0,
  min: -64,
  max: 64,
  slider: [-3, 3],
  unit: "samples",
  when,
  help: "The delay of the gradient along this axis. It is positive if the gradient is late.",
});

export const delays = defineNode({
  type: "delays",
  version: 1,
  revision: 2,
  title: "Gradient delays",
  family: "Preparation",
  summary: "Corrects the positions of spokes and echo-planar lines for the delays of the gradients.",
  keywords: "radial trajectory correction eddy ring estdelay shading epi ghost",
  help:
    "$$k = k_0 - S\\, \\Delta k$$\n\n" +
    "$\\Delta k$ is the step from one sample to the next, and $S$ a symmetric matrix of delays. " +
    "The estimate is the $S$ under which the spokes agree best where they cross. " +
    "For echo-planar lines it is the delay along them that leaves the least ghost, " +
    "together with a constant phase between the two directions, which the trajectory hands on to the " +
    "reconstruction.\n\n" +
    "`auto` corrects the spokes and echo-planar lines of a Pulseq file and passes on anything else " +
    "unchanged, since a stored trajectory may be measured or corrected already. " +
    "`estimate` corrects them wherever they come from. " +
    "`manual` moves any trajectory: simulate a scan along its output to see what delays do.",
  inputs: {
    data: optional(port.kspace, "The scan to estimate from. Manual delays need none."),
    trajectory: port.trajectory,
  },
  outputs: { trajectory: port.trajectory, delays: output(port.table, { common: true }) },
  params: {
    mode: choice(["auto", "estimate", "manual"]),
    x: delay,
    y: delay,
    z: { ...delay, advanced: true },
    cross: list({
      min: -64,
      max: 64,
      maxLength: 3,
      unit: "samples",
      placeholder: "0",
      advanced: true,
      when,
      help: "The terms xy, xz and yz of the matrix of delays. Oblique slices have them.",
    }),
  },
  missing: ({ mode }, wired) =>
    mode === "manual" || wired("data") ? undefined : "Wire k-space to its data input.",
  inParts: (inputs, { mode }) => mode !== "estimate" && sliceBySlice(inputs),
  run: ({ data, trajectory }, { mode, x, y, z, cross: [xy = 0, xz = 0, yz = 0] }, context) =>
    mode === "manual"
      ? withDelays(trajectory, [x, y, z, xy, xz, yz], data)
      : context.drive(withEstimatedDelays(data!, trajectory, mode, context)),
});
