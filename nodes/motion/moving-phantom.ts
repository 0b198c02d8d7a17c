import { stackImage } from "../../mri/data/image.ts";
import { movingScan, torsoSpacing, withNavigators } from "../../mri/motion/moving-scan.ts";
import { seriesMaps } from "../../mri/simulation/series-coils.ts";
import { defineNode, once, output } from "../../runtime/node.ts";
import { integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";

export const movingPhantom = defineNode({
  type: "moving-phantom",
  version: 1,
  title: "Moving phantom",
  family: "Motion",
  summary: "Scans a chest that beats and breathes, each readout at its own time.",
  keywords: "simulate heart cardiac cine torso free breathing ecg",
  help:
    "The chest is made of ellipsoids, and its k-space is taken in closed form. " +
    "The scan lasts for the trajectory's readouts times TR, and comes with an ECG and a breathing belt. " +
    "True cine gives the images to score against.\n\n" +
    "Navigators add readouts: go on with this node's `trajectory` output.",
  inputs: { trajectory: port.trajectory },
  outputs: {
    kspace: port.kspace,
    trajectory: output(port.trajectory, { uses: ["trajectory", "navigatorEvery"], light: true }),
    maps: output(port.maps, { uses: ["trajectory", "coils"] }),
    waveforms: port.signal,
  },
  params: {
    tr: number({ default: 8, min: 0.1, max: 1000, slider: [2, 30], unit: "ms", label: "TR" }),
    heartRate: number({ default: 70, min: 20, max: 600, slider: [45, 150], unit: "/min" }),
    breathingRate: number({ default: 15, min: 2, max: 200, slider: [6, 30], unit: "/min" }),
    depth: number({
      default: 15,
      min: 0,
      max: 25,
      unit: "mm",
      help: "How far a breath moves the liver. 0 is a held breath.",
    }),
    irregularity: number({
      default: 4,
      min: 0,
      max: 30,
      unit: "%",
      help: "The standard deviation of the lengths of beats and breaths.",
    }),
    coils: integer({ default: 8, min: 1, max: 128, slider: [1, 32] }),
    noise: number({
      default: 0.02,
      min: 0,
      slider: [1e-4, 1],
      log: true,
      help: "The standard deviation of the noise. Blood has an intensity of 1.",
    }),
    navigatorEvery: integer({
      default: 0,
      min: 0,
      slider: [0, 50],
      unit: "readouts",
      advanced: true,
      help: "The number of readouts from one head-to-foot navigator to the next. With 0 there are no navigators.",
    }),
    settling: number({
      default: 0,
      min: 0,
      slider: [0, 1000],
      unit: "ms",
      advanced: true,
      help: "The signal starts three times too high, and falls to its steady state with this time constant.",
    }),
    delay: number({
      default: 0,
      min: -4,
      max: 4,
      slider: [-1, 1],
      unit: "samples",
      label: "Gradient delay",
      advanced: true,
      help: "A gradient delay, which makes the central sample vary with the spoke's angle.",
    }),
    seed: { ...seedParam, advanced: true, help: "The same seed gives the same rhythm and noise." },
  },
  run({ trajectory }, params, { drive, own }) {
    const scan = once(async () => drive(movingScan(await own("trajectory"), params)));
    return {
      kspace: scan,
      trajectory: () => withNavigators(trajectory, params.navigatorEvery),
      maps() {
        const { matrix } = trajectory;
        const { coils } = params;
        return stackImage(seriesMaps(coils, matrix), {
          matrix,
          coils,
          geometry: { spacing: torsoSpacing(matrix) },
        });
      },
      waveforms: async () => (await scan()).waveforms!,
    };
  },
});
