import { BIN_METHODS, binReadouts } from "../../mri/motion/binning.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, integer, list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { trParam } from "./params.ts";

const beating = { method: BIN_METHODS.filter((name) => name.startsWith("cardiac")) };
const framed = { method: BIN_METHODS.filter((name) => name !== "cardiac") };
const edges = { min: 0, max: 100, maxLength: 257, unit: "%", placeholder: "even", advanced: true };

export const bin = defineNode({
  type: "bin",
  version: 1,
  title: "Bin",
  family: "Motion",
  summary: "Sorts readouts by cardiac phase, breathing or time.",
  keywords: "gating retrospective cine binning respiratory amplitude xd-grasp arrhythmia",
  help:
    "A readout's cardiac phase is the share of its beat that is over, " +
    "$(t - t_n) / (t_{n+1} - t_n)$ between two triggers. It becomes the counter `phase`. " +
    "Breathing, from out to in, or time becomes the counter `frame`.\n\n" +
    "Use both outputs from here on: Density then weights each bin by itself. " +
    "`counts` has the readouts in each bin.",
  inputs: {
    data: port.kspace,
    trajectory: port.trajectory,
    cardiac: manual(optional(port.signal, "The cardiac signal with its triggers, from a Rhythm node.")),
    breathing: manual(optional(port.signal, "The breathing signal. It must rise on breathing in.")),
  },
  outputs: { kspace: port.kspace, trajectory: port.trajectory, counts: port.table },
  params: {
    method: choice(BIN_METHODS),
    phases: integer({ default: 12, min: 1, max: 256, slider: [1, 40], when: beating }),
    frames: integer({ default: 4, min: 1, max: 4096, slider: [1, 20], when: framed }),
    equal: choice(["counts", "widths"], {
      when: framed,
      help: "With counts, all frames have equally many readouts. With widths, they span equal ranges of the signal or of the time.",
    }),
    acceptance: number({
      default: 100,
      min: 1,
      max: 100,
      unit: "%",
      help: "With a breathing signal, this share of the readouts is kept. Those nearest to the end of breathing out come first.",
    }),
    arrhythmia: number({
      default: 30,
      min: 0,
      slider: [0, 100],
      unit: "%",
      when: beating,
      help: "Beats that differ from the median length by more than this are left out.",
    }),
    phaseEdges: list({
      ...edges,
      when: beating,
      help: "The borders of cardiac phases of unequal length, as percentages of the beat, such as 0, 10, 20, 40, 100.",
    }),
    frameEdges: list({
      ...edges,
      when: framed,
      help: "The borders of frames of unequal width, as percentages of the signal's range or of the time.",
    }),
    tr: trParam,
  },
  missing({ method }, wired) {
    if (method.startsWith("cardiac") && !wired("cardiac"))
      return "Wire a Rhythm node's signal to its cardiac input.";
    if (method.endsWith("respiratory") && !wired("breathing")) return "Wire a signal to its breathing input.";
  },
  run: ({ data, trajectory, ...signals }, params, context) =>
    binReadouts(paired(data, trajectory), signals, params, context),
});
