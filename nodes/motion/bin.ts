import { readoutCount } from "../../mri/data/kspace.ts";
import { BIN_METHODS, binByMasks, binReadouts } from "../../mri/motion/binning.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, files, flag, integer, list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { needsFile, variableParam } from "../shared-params.ts";
import { trParam } from "./params.ts";

const beating = { method: BIN_METHODS.filter((name) => name.startsWith("cardiac")) };
const framed = { method: BIN_METHODS.filter((name) => name !== "cardiac" && name !== "file") };
const bySignal = { method: BIN_METHODS.filter((name) => name !== "file") };
const fromFile = { method: ["file"] };
const edges = { min: 0, max: 100, maxLength: 257, unit: "%", placeholder: "even", advanced: true };

export const bin = defineNode({
  type: "bin",
  version: 1,
  title: "Bin",
  family: "Motion",
  summary: "Sorts readouts by cardiac phase, breathing or time, or as a file says.",
  keywords:
    "gating retrospective cine binning respiratory amplitude xd-grasp arrhythmia soft overlap sliding window mask",
  help:
    "A readout's cardiac phase is the share of its beat that is over, " +
    "$(t - t_n) / (t_{n+1} - t_n)$ between two triggers. It becomes the counter `phase`. " +
    "Breathing, from out to in, or time becomes the counter `frame`.\n\n" +
    "Use both outputs from here on: Density then weights each bin by itself. " +
    "`counts` has the readouts in each bin. A readout that belongs to several bins is copied into each, " +
    "and its soft weight there becomes a factor of its density weight.",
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
    overlap: number({
      default: 0,
      min: 0,
      max: 400,
      slider: [0, 100],
      unit: "%",
      when: bySignal,
      help: "Each bin reaches beyond both of its edges by this share of its width, and takes those readouts too.",
    }),
    soft: flag({
      when: bySignal,
      help: "The readouts that a bin takes from beyond its edges count less the further out they lie, down to 0.",
    }),
    file: files({
      when: fromFile,
      help:
        "A matrix with a row for each bin and a column for each readout, in a MATLAB, " +
        "NumPy, HDF5, BART or CSV file. Its values are weights from 0 to 1.",
    }),
    variable: { ...variableParam, when: fromFile },
    axis: choice(["frame", "phase"], {
      when: fromFile,
      help: "The counter that the file's bins become. The last phase is followed by the first, as in a heartbeat.",
    }),
    acceptance: number({
      when: bySignal,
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
  missing({ method, file }, wired) {
    if (method === "file") return needsFile({ file });
    if (method.startsWith("cardiac") && !wired("cardiac"))
      return "Wire a Rhythm node's signal to its cardiac input.";
    if (method.endsWith("respiratory") && !wired("breathing")) return "Wire a signal to its breathing input.";
  },
  async run({ data, trajectory, ...signals }, params, context) {
    const scan = paired(data, trajectory);
    if (params.method !== "file") {
      if (params.soft && params.overlap === 0)
        context.warn("Soft weights apply only beyond a bin's edges. Raise overlap above 0.");
      return binReadouts(scan, signals, params, context);
    }
    const { readBinFile } = await import("../../mri/motion/bin-file.ts");
    const masks = await readBinFile(
      await context.open(params.file),
      params.variable,
      readoutCount(scan.trajectory),
    );
    return binByMasks(scan, masks, params.axis, context);
  },
});
