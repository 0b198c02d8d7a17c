import { centreSignal, projectionSignal } from "../../mri/motion/self-gating.ts";
import { WAVEFORM_IDS, waveformSignal } from "../../mri/motion/signal.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import { defineNode, optional } from "../../runtime/node.ts";
import { choice, files, integer, number, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { needsFile } from "../shared-params.ts";
import { trParam } from "./params.ts";

const fromData = { method: ["centre", "projections"] };
const fromFile = { method: ["file"] };

export const signal = defineNode({
  type: "signal",
  version: 1,
  title: "Motion signal",
  family: "Motion",
  summary: "Extracts a signal of heartbeat and breathing from the data, the scan's waveforms or a CSV file.",
  keywords: "self-gating navigator physiological ecg pulse belt respiratory superior inferior csv",
  help:
    "`centre` takes each coil's sample at the centre of k-space, less whatever depends on the readout's " +
    "direction. `projections` takes the navigators, or the centres of a stack of stars. " +
    "Both give principal components, plotted one below the other.\n\n" +
    "`waveform` takes a recording that came with the scan, and `file` one from a CSV file, " +
    "whose times count from the first readout of the wired scan.\n\n" +
    "A Rhythm node then makes one curve of the channels.",
  inputs: {
    data: optional(port.kspace),
    trajectory: optional(port.trajectory),
    waveforms: optional(port.signal, "Without a wire here, it takes the waveforms that came with the data."),
  },
  outputs: { signal: port.signal },
  params: {
    method: choice(["centre", "projections", "waveform", "file"]),
    components: integer({ default: 6, min: 1, max: 32, slider: [1, 12], when: fromData }),
    harmonics: integer({
      default: 5,
      min: 0,
      max: 10,
      when: fromData,
      help: "Gradient errors make the signal vary with the spoke's angle. So many harmonics of that angle are removed, and 0 removes none.",
    }),
    waveform: choice(Object.keys(WAVEFORM_IDS) as (keyof typeof WAVEFORM_IDS)[], {
      when: { method: ["waveform"] },
    }),
    file: files({ when: fromFile }),
    column: text({
      placeholder: "all",
      when: { method: ["waveform", "file"] },
      help: "A file's column, by its heading or its number from 1, or a waveform's channel, from 0.",
    }),
    timeUnit: choice(["auto", "ms", "s"], { when: fromFile }),
    sampleRate: number({
      default: 0,
      min: 0,
      slider: [0, 1000],
      unit: "Hz",
      when: fromFile,
      help: "The rate at which the file was sampled. It is needed only if the file has no column of times.",
    }),
    start: number({
      default: 0,
      slider: [-5000, 5000],
      unit: "ms",
      when: fromFile,
      help: "The time from the first readout to the file's time 0.",
    }),
    tr: { ...trParam, when: fromData },
  },
  missing(params, wired) {
    if (params.method === "file") return needsFile(params);
    if (params.method === "waveform")
      return wired("waveforms") || wired("data") ? undefined : "Wire a scan, or its waveforms.";
    return wired("data") && wired("trajectory") ? undefined : "Wire k-space and its trajectory.";
  },
  async run({ data, trajectory, waveforms }, params, context) {
    const { method, file, waveform, column } = params;
    if (method === "file") {
      const { readSignalFile } = await import("../../mri/motion/signal-file.ts");
      return {
        signal: readSignalFile((await context.open(file))[0], params, context, data?.readouts.timeMs),
      };
    }
    if (method === "waveform")
      return { signal: waveformSignal(waveforms ?? data!.waveforms, waveform, column) };
    return {
      signal: (method === "centre" ? centreSignal : projectionSignal)(paired(data!, trajectory!), params),
    };
  },
});
