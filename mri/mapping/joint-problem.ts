// The fields of one linearised problem, and the kernels on them. kernels/assembly/joint.ts has the maths.
import { product } from "../data/matrix.ts";
import type { Arena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { differenceWeights, type Grid } from "../operators/differences.ts";
import { Variation, type VariationAxis } from "../penalties/variation.ts";

export const PENALTIES = ["tgv", "tv", "h1"] as const;
export type Penalty = (typeof PENALTIES)[number];

/**
 * The voxels of `images` images that are fitted together, such as the slices of a multiband scan. Each has its own
 * penalty.
 */
export interface MapGrid extends Grid {
  images?: number;
  /** Makes these images so many slices, with this weight on the differences from one to the next. */
  slices?: { count: number; weight: number };
}

/** α0 / α1. */
const RATIO = 2;
/** H1 pulls as hard as TV does on a step of one over this, so that one λ suits both. */
const H1_GAIN = 20;
/** A step of the scaled maps that counts as half an edge. */
const EDGE = 0.03;

function axesOf(grid: MapGrid): VariationAxis[] {
  const weights = differenceWeights(grid);
  const long = grid.matrix
    .map((size, axis) => ({ size, weight: weights[axis] }))
    .filter(({ size }) => size > 1);
  const { count, weight } = grid.slices ?? { count: 1, weight: 0 };
  const within = long.length > 0 ? long : [{ size: 1, weight: 1 }];
  return [
    ...within,
    { size: (grid.images ?? 1) / count, weight: 0 },
    { size: count, weight: count > 1 ? weight : 0 },
  ];
}

export class JointProblem {
  /** Floats from one plane of a field to the next. */
  readonly pitch: number;
  /** Where each voxel lies in a plane, whose rows are padded. */
  readonly offsets: Uint32Array;
  readonly x: Vector;
  readonly f: Vector;
  readonly low: Vector;
  readonly high: Vector;
  readonly inverse: Vector;
  readonly jacobian: Vector;
  private readonly axes: VariationAxis[];
  private readonly variation: Variation;
  private readonly address: number;

  constructor(
    arena: Arena,
    grid: MapGrid,
    maps: number,
    contrasts: number,
    penalty: Penalty,
    smooth: boolean[] = [],
  ) {
    this.axes = axesOf(grid);
    this.variation = new Variation(arena, {
      axes: this.axes,
      channels: maps,
      secondOrder: penalty === "tgv",
      shares: true,
      quadratic: Array.from({ length: maps }, (_, map) => penalty === "h1" || smooth[map]),
    });
    const { rowFloats, planeFloats, rows, u, address } = this.variation;
    const width = this.axes[0].size;
    this.pitch = planeFloats;
    this.offsets = new Uint32Array(rows.items * width).map(
      (_, voxel) => Math.floor(voxel / width) * rowFloats + (voxel % width),
    );
    this.x = u;
    this.f = this.field(maps);
    this.low = this.field(maps);
    this.high = this.field(maps);
    this.inverse = this.field(maps * maps);
    this.jacobian = this.field(2 * maps * contrasts);
    this.address = arena.record("Joint", {
      variation: address,
      rows: rows.items,
      contrasts,
      f: this.f.address,
      low: this.low.address,
      high: this.high.address,
      multipliers: this.field(maps).address,
      inverse: this.inverse.address,
      jacobian: this.jacobian.address,
    });
  }

  field(planes: number): Vector {
    return this.variation.field(planes);
  }

  forward(maps: Vector, series: Vector): void {
    parallel("jacobianForward", this.variation.rows, this.address, maps.address, series.address);
  }

  addAdjoint(series: Vector, maps: Vector): void {
    parallel("jacobianAdjoint", this.variation.rows, this.address, series.address, maps.address);
  }

  /** Lifts up to `share` of the first-order penalty where the maps now have an edge, which then keeps its height. */
  spareEdges(share: number): void {
    const { pitch, offsets } = this;
    const x = this.x.values;
    const squares = new Float32Array(pitch);
    this.axes.forEach(({ size, weight }, axis) => {
      const stride = product(this.axes.slice(0, axis).map((before) => before.size));
      for (let voxel = 0; weight > 0 && voxel < offsets.length; voxel++) {
        if (Math.floor(voxel / stride) % size === size - 1) continue;
        for (let plane = 0; plane < x.length; plane += pitch)
          squares[offsets[voxel]] +=
            (weight * (x[plane + offsets[voxel + stride]] - x[plane + offsets[voxel]])) ** 2;
      }
    });
    this.variation.shares?.values.set(
      squares.map((square) => Math.max(1e-3, 1 - (share * square) / (square + EDGE ** 2))),
    );
  }

  /** Carries on from the last call. `inverse` must have been made for this τ. */
  descend(strength: number, tau: number, steps: number): void {
    const { variation, axes } = this;
    // ‖∇‖² and ‖E‖² are at most 4 for each axis with differences.
    const sizes = variation.stepSizes(tau, 4 * axes.filter(({ weight }) => weight > 0).length);
    for (let step = 0; step < steps; step++) {
      parallel("jointPrimalStep", variation.rows, this.address, sizes.tauU, sizes.tauV);
      variation.dualStep(sizes, strength, RATIO * strength, H1_GAIN * strength);
    }
  }
}
