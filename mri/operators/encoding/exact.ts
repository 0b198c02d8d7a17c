import { product } from "../../data/matrix.ts";
import { type Arena, withArena } from "../../kernels/arena.ts";
import { parallel } from "../../kernels/parallel.ts";
import { type Plan, makePlan } from "../plan.ts";
import type { Sampling } from "../../fourier/grid-plan.ts";

/** Terms of one transform: about a minute's work. */
const MAX_TERMS = 5e10;

/** The sum that the NUFFT approximates, term by term in float64, for `images` images one by one. */
export function exactFourier(arena: Arena, { matrix, points }: Sampling, images = 1): Plan {
  const voxels = product(matrix);
  const samples = points.length / 3;
  if (voxels * samples * images > MAX_TERMS)
    throw new Error(
      `The exact sum would have ${(voxels * samples * images).toExponential(1)} terms, ` +
        `and the limit is ${MAX_TERMS.toExponential(0)}. Use gridding, or a smaller matrix.`,
    );
  const address = arena.floats(points);
  const scratchBytes = 32 * matrix[0];
  return makePlan({
    domain: images * voxels,
    range: images * samples,
    forward(input, out) {
      const data = out.split(images);
      input
        .split(images)
        .forEach((image, i) =>
          parallel(
            "exactForward",
            { items: samples, grain: 16, scratchBytes },
            data[i].address,
            image.address,
            address,
            ...matrix,
          ),
        );
    },
    adjoint(input, out) {
      const data = input.split(images);
      const rows = { items: matrix[1] * matrix[2], grain: 32, scratchBytes };
      out
        .split(images)
        .forEach((image, i) =>
          withArena((sums) =>
            parallel(
              "exactAdjoint",
              rows,
              image.address,
              sums.zeros(16 * voxels),
              data[i].address,
              samples,
              address,
              ...matrix,
            ),
          ),
        );
    },
  });
}
