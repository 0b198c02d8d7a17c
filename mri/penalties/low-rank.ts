import { describeShape } from "../data/array.ts";
import { isSpatial } from "../data/image.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { chosenAxes, itemCount, type Shape, spatialSizes } from "../data/shape.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { floatsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { inBlocks } from "./blocks.ts";
import { type Axes, type Functional, type Penalty, type PenaltyKind, penaltyOf } from "./penalty.ts";
import { NO_SHIFT, shiftsBelow } from "./shifts.ts";

interface Settings {
  /** The width of a block in voxels. One as wide as the image makes the penalty global. */
  block: number;
  /** Moves the blocks in each iteration, unless `normalise` is off. */
  shifts: boolean;
  /** Also takes as columns the slices that were recorded together. */
  bands?: boolean;
  /** Whether the mean of the columns is taken out of them first. "auto" leaves that to the solver, which knows the sampling. */
  mean?: "auto" | "penalised" | "free";
}

/**
 * λ Σ_B (√voxels + √columns) ‖x_B‖_*, the nuclear norms of spatial blocks B, each a matrix with a column for every
 * index of the `axes`. Those are, unless they are given, all but space and slice. The factor is the largest singular
 * value of unit noise, so that one λ suits all sizes of blocks.
 */
export function lowRank(
  lambda: number,
  { axes = "", block = 8, shifts = true, bands, mean = "auto" }: Partial<Settings> & { axes?: Axes } = {},
): Penalty {
  if (!Number.isInteger(block) || block < 1)
    throw new Error(`A block cannot be ${block} voxels wide. Give a whole number.`);
  return penaltyOf({
    type: "low-rank",
    name: "low rank",
    lambda,
    axes,
    settings: { block, shifts, bands, mean },
  });
}

function nuclearNorms(series: Shape, { block: side, shifts }: Settings): Functional {
  const matrix = spatialSizes(series);
  const frames = itemCount(series) / product(matrix);
  if (frames < 2)
    throw new Error(
      `Low rank needs several frames, phases or echoes, but the image has ${describeShape(series)}. ` +
        "Split the scan into frames, or leave low rank out.",
    );
  const columnBytes = 32 * Math.ceil(product(matrix.map((size) => Math.min(size, side))) / 4);
  const nextShift = shiftsBelow(
    matrix,
    perAxis((axis) => (matrix[axis] > side ? side : 0)),
  );
  function tiled(arena: Arena, shift: Matrix) {
    const [nx, ny, nz] = matrix;
    const [shiftX, shiftY, shiftZ] = shift;
    const blocks = perAxis((axis) => Math.ceil((matrix[axis] + shift[axis]) / side));
    const [blocksX, blocksY] = blocks;
    return {
      job: { items: product(blocks), grain: 4, scratchBytes: (frames + 2) * columnBytes + 4 * frames },
      tiling: arena.record("Tiling", {
        nx,
        ny,
        nz,
        frames,
        side,
        blocksX,
        blocksY,
        shiftX,
        shiftY,
        shiftZ,
        columnBytes,
      }),
    };
  }
  return {
    random: shifts,
    prox: (x, strength) =>
      withArena((arena) => {
        const { job, tiling } = tiled(arena, shifts ? nextShift() : NO_SHIFT);
        parallel("shrinkBlocks", job, tiling, x.address, strength);
      }),
    value: (x) =>
      withArena((arena) => {
        const { job, tiling } = tiled(arena, NO_SHIFT);
        const norms = arena.zeros(4 * job.items);
        parallel("blockNorms", job, tiling, x.address, norms);
        return floatsAt(norms, job.items).reduce((sum, norm) => sum + norm, 0);
      }),
  };
}

/** g(x - x̄) for the mean x̄ of the images. Shrinking singular values keeps a mean of zero, so the proximal map stays exact. */
function aboutTheMean(arena: Arena, g: Functional, series: Shape): Functional {
  const mean = arena.vector(product(spatialSizes(series)));
  function centred(x: Vector): Vector {
    const images = x.split(x.length / mean.length);
    mean.clear();
    for (const image of images) mean.addScaled(1 / images.length, image);
    for (const image of images) image.subtract(mean);
    return x;
  }
  return {
    random: g.random,
    prox(x, strength) {
      g.prox(centred(x), strength);
      for (const image of x.split(x.length / mean.length)) image.add(mean);
    },
    value: (x) => withArena((scratch) => g.value?.(centred(scratch.vector(x.length).copy(x))) ?? 0),
  };
}

export const LOW_RANK: PenaltyKind<Settings> = {
  degree: 1,
  axesIn: (domain, { axes }) =>
    axes?.length
      ? chosenAxes(axes, domain, "The penalty low rank")
      : domain.axes.filter((axis) => axis !== "slice"),
  plan(arena, { shape, along }, { settings }) {
    const together = shape.axes.filter((axis) => settings.bands || isSpatial(axis) || along.includes(axis));
    return inBlocks(arena, shape, together, (series) => {
      const norms = nuclearNorms(series, settings);
      return settings.mean === "free" ? aboutTheMean(arena, norms, series) : norms;
    });
  },
};
