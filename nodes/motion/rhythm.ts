import { BANDS, findRhythm, type RhythmKind } from "../../mri/motion/rhythm.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, flag, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const edge = (label: string, side: number) =>
  number({
    default: 0,
    min: 0,
    slider: [0, 5],
    unit: "Hz",
    label,
    help: `This end of the band of frequencies that the filter passes. With 0, it is ${Object.entries(BANDS)
      .map(([name, band]) => `${band[side]} for ${name}`)
      .join(", ")}.`,
  });

export const rhythm = defineNode({
  type: "rhythm",
  version: 1,
  title: "Rhythm",
  family: "Motion",
  summary: "Filters a signal to the heartbeat or the breathing, and finds its triggers and its rate.",
  keywords: "gating trigger detection band-pass r wave heart rate peaks",
  help:
    "Filters each channel without delay and mixes them into one curve. " +
    "Display its `signal` to check the triggers.\n\n" +
    "`cardiac` is for self-gating and pulse signals, and triggers on the rising edge. " +
    "`ecg` triggers on the R wave. `respiratory` points up when breathing in, and triggers on the peaks.\n\n" +
    "`rate` is per minute, and `variation` is the standard deviation of the cycles' lengths in per cent.",
  inputs: { signal: port.signal },
  outputs: { signal: port.signal, rate: port.number, variation: port.number },
  params: {
    method: choice(Object.keys(BANDS) as RhythmKind[]),
    low: edge("Band from", 0),
    high: edge("Band to", 1),
    invert: flag({ help: "Turns the curve over, where its direction was guessed wrongly." }),
  },
  run: ({ signal }, params, context) => findRhythm(signal, params, context),
});
