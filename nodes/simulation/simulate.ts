import { stackImage } from "../../mri/data/image.ts";
import { birdcage } from "../../mri/simulation/birdcage.ts";
import { repeatedTrajectory, simulateScan } from "../../mri/simulation/scan.ts";
import { seriesMaps } from "../../mri/simulation/series-coils.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, integer, list, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";

export const simulate = defineNode({
  type: "simulate",
  version: 1,
  title: "Simulate scan",
  family: "Simulation",
  summary: "Scans an image along a trajectory, with coils, off-resonance and noise.",
  keywords: "birdcage acquire noise snr analytic echoes averages b0",
  help:
    "$$y_c(t) = \\frac{1}{\\sqrt N} \\sum_r S_c(r)\\, x(r)\\, e^{-2\\pi i\\, " +
    "(k(t) \\cdot r / n + f(r)\\, t)} + n_c$$\n\n" +
    "The coils are the rungs of a birdcage unless maps are wired. " +
    "The noise is complex and Gaussian; a fully sampled Cartesian image would show it with the same " +
    "standard deviation.\n\n" +
    "The `analytic` model takes a phantom's ellipses in closed form, with smooth coils of its own. " +
    "Its edges ring as real ones do, and the data are not made by the operator that inverts them.\n\n" +
    "Echoes and averages repeat the readouts: reconstruct with this node's `trajectory` output.",
  inputs: {
    image: port.image,
    trajectory: port.trajectory,
    maps: manual(optional(port.maps)),
    field: manual(optional(port.image, "Off-resonance in Hz.")),
  },
  outputs: {
    kspace: port.kspace,
    maps: output(port.maps, { uses: ["trajectory", "maps", "coils", "model"] }),
    trajectory: output(port.trajectory, { uses: ["trajectory", "echoTimes", "averages"], light: true }),
  },
  params: {
    model: choice(["voxels", "analytic"]),
    coils: integer({ default: 8, min: 1, max: 128, slider: [1, 32] }),
    noise: number({
      default: 0.01,
      min: 0,
      slider: [1e-4, 1],
      log: true,
      help: "The standard deviation of the noise, in the image's units.",
    }),
    snr: number({
      default: 0,
      min: 0,
      slider: [0, 100],
      label: "SNR",
      help: "The signal-to-noise ratio that one fully sampled Cartesian scan would have. It overrules noise, unless it is 0.",
    }),
    correlation: number({
      default: 0,
      min: 0,
      max: 0.99,
      help: "The correlation of the noise in neighbouring coils. For coils that are n apart, it is this to the power of n.",
    }),
    averages: integer({ default: 1, min: 1, max: 256, slider: [1, 16] }),
    echoTimes: list({
      min: 0,
      maxLength: 64,
      unit: "ms",
      placeholder: "one echo",
      help: "When each echo passes the centre of k-space, such as 4,6.",
    }),
    seed: seedParam,
  },
  run: ({ image, trajectory, maps, field }, params, { drive, own }) => ({
    maps() {
      const { matrix, geometry } = trajectory;
      const { coils, model } = params;
      if (maps && model === "analytic")
        throw new Error("The analytic model has coils of its own. Unwire the maps, or set model to voxels.");
      const made = model === "analytic" ? seriesMaps : birdcage;
      return maps ?? stackImage(made(coils, matrix), { matrix, coils, geometry });
    },
    trajectory: () => repeatedTrajectory(trajectory, params),
    kspace: async () => drive(simulateScan({ image, field, maps: await own("maps") }, trajectory, params)),
  }),
});
