// The parameters of generated trajectories. Each shows only for the patterns that use it.
import { PATTERNS } from "../../mri/sampling/generated.ts";
import { integer, number } from "../../runtime/params.ts";
import { seedParam } from "../shared-params.ts";

const usedBy = (names: string) => ({ when: { source: names.split(" ") } });
const SWINGING = "flat-cones sinusoids polar-lissajous seiffert-spiral";
const DRAWN = "random-walk travelling-salesman";

export const decayParam = number({
  default: 2,
  min: 0,
  max: 8,
  slider: [0, 5],
  help: "How fast the sampling thins out from the centre. The density is (1 + 8r)^(−decay), with r = 1 at the edge of k-space.",
});

export const patternParams = {
  spokes: integer({
    default: 64,
    min: 1,
    max: 1e6,
    slider: [4, 400],
    ...usedBy(
      "radial centre-out golden-angle tiny-golden-angle kooshball phyllotaxis golden-means wong-radial park-radial",
    ),
  }),
  arms: integer({ default: 16, min: 1, max: 1e4, slider: [1, 64], ...usedBy("spiral variable-spiral") }),
  shots: integer({
    default: 0,
    min: 0,
    max: 1e6,
    slider: [0, 128],
    ...usedBy(
      `epi rosette propeller rings lissajous phyllotaxis cones floret ${DRAWN} ` +
        `${SWINGING} fibonacci-spiral wong-radial park-radial turbine repi`,
    ),
    help: "The number of shots, which are this pattern's blades, rings or interleaves. With 0, the pattern chooses it.",
  }),
  undersampling: number({
    default: 1,
    min: 1,
    max: 64,
    slider: [1, 8],
    ...usedBy(
      "cartesian epi spiral variable-spiral rosette propeller rings lissajous waves random-walk cones floret shells wave-caipi " +
        `${SWINGING} fibonacci-spiral seiffert-shells turbine repi`,
    ),
    help: "The distance between neighbouring turns or lines, where 1 is full sampling. Other patterns take this many times fewer samples.",
  }),
  calibration: integer({
    default: 24,
    min: 0,
    max: 4096,
    slider: [0, 64],
    unit: "lines",
    ...usedBy("cartesian"),
    help: "The number of lines at the centre of k-space that are all sampled.",
  }),
  tiny: integer({
    default: 7,
    min: 1,
    max: 100,
    slider: [1, 12],
    label: "Order",
    ...usedBy("tiny-golden-angle"),
    help:
      "The spokes are 180° / (φ + N − 1) apart, where φ is the golden ratio and N is this number. " +
      "1 gives the golden angle, and 7 gives 23.6°.",
  }),
  thinning: number({
    default: 3,
    min: 1,
    max: 64,
    slider: [1, 8],
    ...usedBy("variable-spiral"),
    help: "How many times further apart the turns are at the edge than at the centre.",
  }),
  cycles: integer({
    default: 5,
    min: 1,
    max: 256,
    slider: [1, 16],
    ...usedBy(`rosette waves cones floret shells wave-caipi ${SWINGING} seiffert-shells`),
    help: "The number of petals, waves or turns in one readout.",
  }),
  amplitude: number({
    default: 2,
    min: 0,
    max: 256,
    slider: [0, 8],
    unit: "cells",
    ...usedBy("waves wave-caipi"),
  }),
  bladeWidth: integer({
    default: 16,
    min: 1,
    max: 1024,
    slider: [2, 48],
    unit: "lines",
    ...usedBy("propeller"),
  }),
  decay: { ...decayParam, ...usedBy(DRAWN) },
  cities: integer({
    default: 200,
    min: 2,
    max: 2000,
    slider: [10, 600],
    ...usedBy("travelling-salesman"),
    help: "The number of random points in k-space that each shot passes through.",
  }),
  seed: { ...seedParam, ...usedBy(DRAWN), help: "The same seed gives the same paths." },
  dwellTime: number({
    default: 4,
    min: 0.01,
    max: 1e4,
    slider: [1, 40],
    log: true,
    unit: "µs",
    when: { source: PATTERNS },
    help: "The time from one sample to the next. It sets the strength of the gradients, and the phase that off-resonance adds.",
  }),
  samples: integer({
    default: 0,
    min: 0,
    max: 2 ** 24,
    slider: [0, 2048],
    advanced: true,
    when: { source: PATTERNS.filter((name) => name !== "cartesian" && name !== "epi") },
    help: "The number of samples in each readout. With 0, it is twice what the matrix needs.",
  }),
};
