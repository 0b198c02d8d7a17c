// A denoiser D as a penalty: plug-and-play (Venkatakrishnan, Bouman and Wohlberg, 2013) puts it in the place of the
// proximal map, and regularisation by denoising (Romano, Elad and Milanfar, 2017) takes x - D(x) for a gradient.
import { describeShape } from "../data/array.ts";
import { type Matrix, toMatrix } from "../data/matrix.ts";
import { itemCount } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { inBlocks } from "./blocks.ts";
import { applyNetwork, type Network } from "./denoisers/network.ts";
import { nonLocalMeans } from "./denoisers/non-local-means.ts";
import { type Axes, type Functional, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";

export const DENOISER_METHODS = ["plug-and-play", "red"] as const;

interface Settings {
  method: (typeof DENOISER_METHODS)[number];
  /** The standard deviation of the noise that D removes, in an image whose 99th percentile is 1. */
  noise: number;
  /** Without one, D is non-local means. */
  network?: Network;
}

/** Draws the image towards its denoised self along up to three `axes`, with the strength λ / noise². */
export function denoiser(
  lambda: number,
  {
    axes = "space",
    method = "plug-and-play",
    noise = 0.05,
    network,
  }: Partial<Settings> & { axes?: Axes } = {},
): Penalty {
  if (!(noise > 0)) throw new Error(`A denoiser cannot be made for a noise of ${noise}. Make it positive.`);
  return penaltyOf({
    type: "denoiser",
    name: "denoiser",
    lambda,
    axes,
    settings: { method, noise, network },
  });
}

/** D(values), for one complex image. */
export const denoised = (
  values: Float32Array,
  matrix: Matrix,
  { noise, network }: Omit<Settings, "method">,
): Float32Array => (network ? applyNetwork(network, values, matrix) : nonLocalMeans(values, matrix, noise));

/** A proximal map of strength s removes noise of variance s. A denoiser for more than that is applied in part. */
function plugAndPlay(
  arena: Arena,
  length: number,
  apply: (values: Float32Array) => Float32Array,
  noise: number,
): Functional {
  const clean = arena.vector(length);
  return {
    prox(z, strength) {
      const share = Math.min(1, strength / noise ** 2);
      const values = apply(z.toArray());
      clean.values.set(values);
      z.assign(1 - share, z, share, clean);
    },
  };
}

/** u = (z + s D(u)) / (1 + s), of which each call takes one step from the last call's u. */
function red(
  arena: Arena,
  length: number,
  apply: (values: Float32Array) => Float32Array,
  noise: number,
): Functional {
  const clean = arena.vector(length);
  let last: Float32Array | undefined;
  return {
    prox(z, strength) {
      const s = strength / noise ** 2;
      const values = apply(last ?? z.toArray());
      clean.values.set(values);
      last = z.assign(1 / (1 + s), z, s / (1 + s), clean).toArray();
    },
  };
}

export const DENOISER: PenaltyKind<Settings> = {
  degree: 2,
  plan: (arena, { shape, along }, { settings }) =>
    inBlocks(arena, shape, along, (block) => {
      if (block.axes.length > 3)
        throw new Error(
          `A denoiser works along three axes at most, and these are ${describeShape(block)}. Set axes to fewer.`,
        );
      const apply = (values: Float32Array) => denoised(values, toMatrix(block.shape.toReversed()), settings);
      return (settings.method === "red" ? red : plugAndPlay)(arena, itemCount(block), apply, settings.noise);
    }),
};
