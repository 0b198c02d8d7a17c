import type { Arena } from "../kernels/arena.ts";
import { borrow, floatsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { type CoilGroup, type Coils, imageArguments } from "./coil-groups.ts";
import {
  DEFAULT_GRIDDING,
  type Gridding,
  type GridPlan,
  oddLines,
  planGrid,
  type Sampling,
  TAP_BYTES,
} from "./grid-plan.ts";
import { CELL, planAxis, planLine } from "./line-plan.ts";

/** For the samples that kernels/assembly/spreading.ts fetches at a time. */
const BATCH_BYTES = 32 * CELL;
const SLAB_VOXELS = 2 ** 14;
const PAGE_FLOATS = 1024;

/** The leading arguments of the kernel exchangeRows. */
type Cells = [plan: number, toImage: boolean, cells: number, rowBytes: number, planeBytes: number];
type Take = (group: CoilGroup, ...cells: Cells) => void;

/**
 * y(k) = N^(-1/2) Σ x(r) exp(-2πi Σ_d k_d (r_d - ⌊n_d/2⌋) / n_d) and its exact adjoint. Along an axis whose
 * samples lie on the grid this is a plain FFT. Coils pass through four at a time.
 */
export class Nufft {
  readonly grid: GridPlan;
  /** The FFTs along x, y and z. */
  private readonly lines: { address: number; bytes: number }[];

  constructor(
    arena: Arena,
    readonly sampling: Sampling,
    gridding: Gridding = DEFAULT_GRIDDING,
  ) {
    this.grid = planGrid(arena, sampling, gridding);
    const planned = new Map<string, Nufft["lines"][number]>();
    this.lines = this.grid.axes.map(({ size, voxels }) => {
      const key = `${size} ${voxels}`;
      if (planned.has(key)) return planned.get(key)!;
      const line = planLine(arena, size);
      return planned.set(key, { address: planAxis(arena, line, voxels), bytes: line.room * CELL }).get(key)!;
    });
  }

  forward(image: Vector, data: Vector, coils: Coils): void {
    const { address, samples, axes, rowBytes, planeBytes } = this.grid;
    const [x, y, z] = axes;
    const job = { items: samples, grain: 512, scratchBytes: TAP_BYTES };
    borrow(planeBytes * z.size, (cells) => {
      for (const group of coils.groups) {
        parallel(
          "exchangeRows",
          this.rows,
          address,
          false,
          cells,
          rowBytes,
          planeBytes,
          0,
          ...imageArguments(image, coils, group),
        );
        // Each pass skips the lines that are still all padding.
        this.pass(2, x.voxels * y.voxels, false, cells, planeBytes, x.voxels, CELL, rowBytes);
        this.pass(1, x.voxels * z.size, false, cells, rowBytes, x.voxels, CELL, planeBytes);
        this.pass(0, y.size * z.size, false, cells, CELL, y.size, rowBytes, planeBytes);
        parallel(
          "interpolate",
          job,
          address,
          cells,
          data.address + group.first * samples * 8,
          group.lanes,
          samples,
        );
      }
    });
  }

  adjoint(data: Vector, image: Vector, coils: Coils): void {
    if (coils.groups[0].maps) image.clear();
    this.toCells(data, coils, (group, ...cells) =>
      parallel("exchangeRows", this.rows, ...cells, 0, ...imageArguments(image, coils, group)),
    );
  }

  /** Without maps: as many coil images as `out` holds, a slab at a time, so that none is whole in the kernels' memory. */
  coilImages(data: Vector, out: Float32Array, coils: Coils): void {
    const width = this.grid.axes[0].voxels;
    const rows = this.rows.items;
    const height = Math.ceil(SLAB_VOXELS / width);
    const take: Take = ({ first, lanes }, ...cells) =>
      borrow(8 * lanes * height * width, (slab) => {
        for (let row = 0; row < rows; row += height) {
          const items = Math.min(height, rows - row);
          const voxels = items * width;
          parallel("exchangeRows", { ...this.rows, items }, ...cells, row, slab, 0, lanes, voxels);
          for (let lane = 0; lane < lanes; lane++) {
            const at = 2 * ((first + lane) * coils.voxels + row * width);
            if (at < out.length) out.set(floatsAt(slab + 8 * lane * voxels, 2 * voxels), at);
          }
        }
      });
    // The first write to a page is slow, and only this thread can write here, so it does that while others spread.
    this.toCells(data, coils, take, ({ first, lanes }) => {
      const end = Math.min(out.length, 2 * (first + lanes) * coils.voxels);
      for (let at = 2 * first * coils.voxels; at < end; at += PAGE_FLOATS) out[at] = 0;
    });
  }

  /** All of the adjoint but its last step, which `take` does for each group of coils. */
  private toCells(data: Vector, coils: Coils, take: Take, meanwhile?: (group: CoilGroup) => void): void {
    const { address, samples, axes } = this.grid;
    const [x, y, z] = axes;
    const [alongX, alongY] = this.lines;
    const rowBytes = oddLines(x.voxels * CELL);
    const planeBytes = oddLines(rowBytes * y.voxels);
    const scratchBytes =
      TAP_BYTES +
      BATCH_BYTES +
      z.kernel.width * this.grid.planeBytes +
      Math.max(alongX.bytes, alongY.bytes, z.kernel.width * y.kernel.width * this.grid.rowBytes);
    const job = { items: z.size, grain: 16, scratchBytes };
    borrow(planeBytes * z.size, (cells) => {
      for (const group of coils.groups) {
        parallel(
          "spread",
          { ...job, meanwhile: () => meanwhile?.(group) },
          address,
          alongX.address,
          alongY.address,
          cells,
          rowBytes,
          planeBytes,
          data.address + group.first * samples * 8,
          group.lanes,
          samples,
        );
        this.pass(2, x.voxels * y.voxels, true, cells, planeBytes, x.voxels, CELL, rowBytes);
        take(group, address, true, cells, rowBytes, planeBytes);
      }
    });
  }

  private get rows() {
    return { items: this.grid.axes[1].voxels * this.grid.axes[2].voxels, grain: 32 };
  }

  private pass(
    axis: number,
    lines: number,
    inverse: boolean,
    ...layout: [cells: number, stride: number, innerCount: number, innerStride: number, outerStride: number]
  ): void {
    const { address, bytes } = this.lines[axis];
    if (this.grid.axes[axis].size > 1)
      parallel("fftGrid", { items: lines, grain: 16, scratchBytes: bytes }, address, inverse, ...layout);
  }
}
