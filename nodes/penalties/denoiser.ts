// The nodes that use a denoiser: as a penalty, and on an image.
import { denoiseImage } from "../../mri/analysis/denoise.ts";
import { denoiser, DENOISER_METHODS } from "../../mri/penalties/denoiser.ts";
import type { Network } from "../../mri/penalties/denoisers/network.ts";
import { describeModel } from "../../mri/penalties/denoisers/onnx-file.ts";
import { loadOnnxRuntime } from "../../mri/penalties/denoisers/onnx-runtime.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { type Context, defineNode, NO_FILE, type Settings } from "../../runtime/node.ts";
import { choice, files, flag, integer, number } from "../../runtime/params.ts";
import { alongParam } from "../operators/shared.ts";
import { port } from "../ports.ts";
import { lambdaParam } from "../solvers/params.ts";
import { PENALTY_NODE } from "./shared.ts";

const when = { denoiser: ["onnx"] };
const params = {
  denoiser: choice(["non-local-means", "onnx"], {
    help: "The built-in classical denoiser, or a neural network of your own.",
  }),
  file: files({
    when,
    help: "An .onnx file of a model that takes an image and gives it back without its noise.",
  }),
  noise: number({
    default: 0.05,
    min: 1e-6,
    slider: [0.005, 0.5],
    log: true,
    help: "The standard deviation of the noise that the denoiser removes, in an image whose 99th percentile is 1.",
  }),
  complex: choice(["parts", "magnitude"], {
    when,
    help: "What a model of one channel sees: the real and the imaginary part in turn, or the magnitude, whose phase is kept.",
  }),
  tile: integer({
    default: 512,
    min: 8,
    max: 4096,
    unit: "voxels",
    advanced: true,
    when,
    help: "A larger image is cut into tiles of this size, unless the model has a size of its own.",
  }),
  margin: integer({
    default: 16,
    min: 0,
    max: 1024,
    unit: "voxels",
    advanced: true,
    when,
    help: "So much of each tile's border is left out, and at most a quarter of the tile. It should cover the model's reach.",
  }),
};
type Chosen = Settings<typeof params>;

const MODEL_HELP =
  "A model takes float32 numbers of the shape (1, channels, height, width), or with a depth before the height, and gives " +
  "the same shape. Two channels are the real and the imaginary part. Sizes that it leaves free are filled up to a " +
  "multiple of 16 by mirroring, and a larger image is cut into overlapping tiles.";

const missing = ({ denoiser: kind, file }: Chosen) =>
  kind === "onnx" && file.length === 0 ? NO_FILE : undefined;

async function networkOf(
  chosen: Chosen,
  { open }: Pick<Context<unknown>, "open">,
): Promise<Network | undefined> {
  if (chosen.denoiser !== "onnx") return undefined;
  const [file, another] = await open(chosen.file);
  if (another)
    throw new Error("A model is one .onnx file. Export it without external data, and give only that file.");
  const bytes = file.read(0, file.size);
  const model = { ...describeModel(file.name, bytes), name: file.name, bytes };
  await loadOnnxRuntime();
  return { model, complex: chosen.complex, tile: chosen.tile, margin: chosen.margin };
}

export const penaltyDenoiser = defineNode({
  ...PENALTY_NODE,
  type: "penalty-denoiser",
  title: "Denoiser penalty",
  summary: "Favours images that a denoiser leaves as they are.",
  keywords:
    "plug and play pnp red regularisation by denoising onnx neural network deep learning non-local means nlm",
  help:
    "Plug-and-play puts the denoiser $D$, made for noise of deviation $\\sigma$, in the place of a proximal map of step $t$:\n\n" +
    "$$z \\leftarrow z + \\min(1,\\, t \\lambda / \\sigma^2)\\, (D(z) - z)$$\n\n" +
    "RED adds the gradient $(\\lambda / \\sigma^2)\\, (x - D(x))$ to that of the data. " +
    "Neither has a value in the table of convergence, and only RED's result is the same for every algorithm. " +
    "$D$ sees the image scaled to a 99th percentile of about 1.\n\n" +
    MODEL_HELP,
  params: {
    lambda: lambdaParam(0.001),
    method: choice(DENOISER_METHODS),
    ...params,
    axes: alongParam("space"),
  },
  missing,
  run: async ({ penalty }, chosen, context) => ({
    penalty: addPenalties(
      penalty,
      denoiser(chosen.lambda, { ...chosen, network: await networkOf(chosen, context) }),
    ),
  }),
});

export const denoise = defineNode({
  type: "denoise",
  version: 1,
  title: "Denoise",
  family: "Arrays",
  summary: "Applies non-local means, or a neural network of your own, to an image.",
  keywords: "onnx model inference deep learning nlm filter noise",
  help:
    "Non-local means averages the voxels nearby with the weights $e^{-d / 2\\sigma^2}$, " +
    "where $d$ is the mean squared difference between their patches.\n\n" +
    MODEL_HELP,
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {
    ...params,
    noise: { ...params.noise, when: { denoiser: ["non-local-means"] } },
    normalise: flag({
      default: true,
      help: "Scales the image to a 99th percentile of 1 for the denoiser, and back afterwards.",
    }),
  },
  missing,
  async run({ image }, chosen, context) {
    const settings = { noise: chosen.noise, network: await networkOf(chosen, context) };
    return { image: await context.drive(denoiseImage(image, settings, chosen.normalise)) };
  },
});
