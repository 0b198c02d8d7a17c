// The fields of TV and TGV in the kernels' memory, and their dual step. kernels/assembly/variation.ts has the maths.
import { product } from "../data/matrix.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { floatsAt } from "../kernels/heap.ts";
import { type Job, parallel } from "../kernels/parallel.ts";
import { Vector } from "../kernels/vector.ts";

export interface VariationAxis {
  size: number;
  /** What its differences are multiplied by. With 0 there are none. */
  weight: number;
  /** The last index is followed by the first. */
  cyclic?: boolean;
}

export interface VariationOptions {
  /** All axes of the array, the fastest first. */
  axes: VariationAxis[];
  /** The real numbers in a voxel, which share one norm. */
  channels: number;
  secondOrder: boolean;
  /** Gives each voxel a factor of its own for the first-order term. */
  shares?: boolean;
  /** For each channel, whether its penalty is β ‖∇u‖² / 2 instead. */
  quadratic?: boolean[];
}

/** The step of the field v, as a share of the image's. Any positive value converges, and this one did so fastest. */
const FIELD_STEP = 0.15;
/** Zeros between planes. The odd size keeps the rows of different planes off each other's cache lines. */
const MARGIN_BYTES = 320;

export interface StepSizes {
  tauU: number;
  tauV: number;
  sigma1: number;
  sigma0: number;
}

/** For each row and each axis with differences, the four words of the kernels' `Neighbours`. */
function neighboursOf(axes: VariationAxis[], rows: number, rowBytes: number): Int32Array {
  const table: number[] = [];
  for (let row = 0; row < rows; row++) {
    if (axes[0].weight > 0) table.push(4, -4, 1, 1);
    let stride = 1;
    for (const { size, weight, cyclic } of axes.slice(1)) {
      const index = Math.floor(row / stride) % size;
      // At a border this wraps round to a row where the duals are zero.
      const towards = (step: number) => (((index + step + size) % size) - index) * stride * rowBytes;
      if (weight > 0)
        table.push(towards(1), towards(-1), Number(cyclic || index + 1 < size), Number(cyclic || index > 0));
      stride *= size;
    }
  }
  return Int32Array.from(table);
}

export class Variation {
  /** Of the kernels' record. */
  readonly address: number;
  /** The image or the maps, a plane for each channel. */
  readonly u: Vector;
  readonly shares?: Vector;
  /** Floats from one row to the next, and from one plane to the next. */
  readonly rowFloats: number;
  readonly planeFloats: number;
  /** A job over the rows, with two rows of scratch for each channel. */
  readonly rows: Job;
  private readonly pairs: number;

  constructor(
    private readonly arena: Arena,
    private readonly options: VariationOptions,
  ) {
    const { axes, channels, secondOrder } = options;
    const width = axes[0].size;
    const rows = product(axes.slice(1).map(({ size }) => size));
    const weights = axes.map(({ weight }) => weight).filter((weight) => weight > 0);
    const rowBytes = 16 * Math.ceil(width / 4);
    this.rowFloats = rowBytes / 4;
    this.planeFloats = (rows * rowBytes + MARGIN_BYTES) / 4;
    this.rows = { items: rows, grain: Math.ceil(2048 / width), scratchBytes: 2 * channels * rowBytes + 32 };
    this.pairs = (weights.length * (weights.length + 1)) / 2;
    this.u = this.field(channels);
    this.shares = options.shares ? this.field(1) : undefined;
    this.shares?.values.fill(1);
    const ofSecondOrder = (components: number) => this.field(secondOrder ? components * channels : 0).address;
    this.address = arena.record("Variation", {
      axes: weights.length,
      channels,
      secondOrder: Number(secondOrder),
      quadratic: (options.quadratic ?? []).reduce((bits, own, channel) => bits | (Number(own) << channel), 0),
      alongRows: Number(axes[0].weight > 0),
      width,
      rowBytes,
      planeBytes: 4 * this.planeFloats,
      neighbours: arena.words(neighboursOf(axes, rows, rowBytes)),
      weights: arena.floats(weights),
      shares: this.shares?.address ?? 0,
      zeros: arena.zeros(rowBytes),
      u: this.u.address,
      uBar: this.field(channels).address,
      v: ofSecondOrder(weights.length),
      vBar: ofSecondOrder(weights.length),
      q: this.field(weights.length * channels).address,
      r: ofSecondOrder(this.pairs),
    });
  }

  /** Planes of real zeros. As a vector they can be added and scaled. */
  field(planes: number): Vector {
    const address = this.arena.zeros(4 * planes * this.planeFloats + MARGIN_BYTES);
    return new Vector(address + MARGIN_BYTES, (planes * this.planeFloats) / 2);
  }

  /** Each block of the operator [∇ -I; 0 E] gets a step of its own. `bound` is at least ‖∇‖² and ‖E‖². */
  stepSizes(tauU: number, bound: number): StepSizes {
    const { secondOrder } = this.options;
    const tauV = secondOrder ? tauU * FIELD_STEP : 0;
    return {
      tauU,
      tauV,
      sigma1: 1 / (bound * tauU + 2 * tauV),
      sigma0: secondOrder ? 1 / (2 * bound * tauV) : 0,
    };
  }

  dualStep({ sigma1, sigma0 }: StepSizes, alpha1: number, alpha0: number, beta = 0): void {
    const { axes, channels } = this.options;
    const job = { ...this.rows, scratchBytes: 4 * axes.length * channels * this.rowFloats };
    parallel("variationDualStep", job, this.address, sigma1, sigma0, alpha1, alpha0, beta);
  }

  /** ‖∇u - v‖₁ + ratio ‖Ev‖₁ for the planes `u`, with the field v as it stands. */
  value(u: Vector, ratio: number): number {
    const job = { ...this.rows, scratchBytes: 4 * this.pairs * this.options.channels * this.rowFloats };
    return withArena((arena) => {
      const sums = arena.zeros(4 * job.items);
      parallel("variationValue", job, this.address, u.address, ratio, sums);
      return floatsAt(sums, job.items).reduce((sum, row) => sum + row, 0);
    });
  }
}
