import { WAVELET_NAMES } from "../../mri/operators/wavelet.ts";
import { choice, flag, integer, number } from "../../runtime/params.ts";

export const iterationsParam = (count: number) =>
  integer({ default: count, min: 1, max: 100_000, slider: [1, 200], help: "Maximum number of iterations." });

export const toleranceParam = (value: number, measure: string) =>
  number({
    default: value,
    min: 0,
    max: 1,
    slider: [1e-6, 0.1],
    log: true,
    advanced: true,
    help: `It stops early when ${measure} falls below this.`,
  });

export const cyclicParam = flag({
  default: true,
  advanced: true,
  help: "The last cardiac phase is followed by the first. Turn it off if the phases cover only part of the beat.",
});

export const lambdaParam = (value: number) =>
  number({
    default: value,
    min: 0,
    slider: [1e-4, 1],
    log: true,
    label: "λ",
    help: "The weight of the penalty. A larger value removes more streaks and noise, and too large a value also removes detail.",
  });

export const rhoParam = number({
  default: 0.1,
  min: 1e-6,
  slider: [1e-3, 10],
  log: true,
  label: "ρ",
  advanced: true,
  when: { algorithm: ["admm"] },
  help: "How strongly ADMM ties its copies of the image together. It sets the speed, not the answer.",
});

export const ratioParam = number({
  default: 2,
  min: 0.01,
  max: 100,
  slider: [0.5, 10],
  log: true,
  label: "α₀ / α₁",
  advanced: true,
  help: "The weight of second derivatives relative to first ones. A large value makes TGV act like TV.",
});

export const timeWeightParam = (value: number) =>
  number({
    default: value,
    min: 0.01,
    max: 100,
    slider: [0.25, 16],
    log: true,
    label: "Time weight β",
    help: "The weight of a change from one frame to the next, relative to a change from one voxel to the next.",
  });

export const familyParam = choice(WAVELET_NAMES, { advanced: true, label: "Wavelet family" });

export const blockParam = integer({
  default: 8,
  min: 2,
  max: 4096,
  slider: [2, 32],
  unit: "voxels",
  advanced: true,
  help: "The width of the blocks of voxels that the low-rank penalty works on. A block as wide as the image gives global low rank.",
});

export const shiftsParam = flag({
  default: true,
  advanced: true,
  help: "Moves the wavelets and blocks in each iteration, so that their grid does not show.",
});
