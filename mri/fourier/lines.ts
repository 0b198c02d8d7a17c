// Cartesian lines that are sampled in full; see kernels/assembly/lines.ts.
import { type Matrix, modulo, product } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { floatsAt, wordsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { liesOnGrid, type Sampling } from "./grid-plan.ts";
import { CELL, LANES, planLine } from "./line-plan.ts";

/** The samples of a scan as whole lines along one axis. */
export interface Lines {
  matrix: Matrix;
  /** The axis along which they run, and then the two others. */
  axes: Matrix;
  count: number;
  /** The index along the readout of each sample of a line, from 0 at the lowest frequency. */
  order: Int32Array;
}

/** Gives nothing unless the samples come line by line, each line with every cell of one axis and with one weight. */
export function linesOf(sampling: Sampling, weights?: Float32Array): Lines | undefined {
  const { matrix, points } = sampling;
  const along =
    [0, 1, 2].find((axis) => matrix[axis] > 1 && Math.abs(points[3 + axis] - points[axis]) > 0.5) ?? 0;
  const [first, second] = [0, 1, 2]
    .filter((axis) => axis !== along)
    .sort((a, b) => Number(matrix[a] === 1) - Number(matrix[b] === 1));
  const length = matrix[along];
  const count = points.length / (3 * length);
  if (!Number.isInteger(count) || count === 0 || length === 1 || matrix[first] === 1) return undefined;
  const order = Int32Array.from({ length }, (_, i) =>
    modulo(Math.round(points[3 * i + along]) + (length >> 1), length),
  );
  if (new Set(order).size < length) return undefined;
  for (let start = 0; start < count * length; start += length) {
    for (let i = 0, at = 3 * start; i < length; i++, at += 3) {
      const straight =
        points[at + first] === points[3 * start + first] &&
        points[at + second] === points[3 * start + second];
      if (
        !straight ||
        points[at + along] !== points[3 * i + along] ||
        weights?.[start + i] !== weights?.[start]
      )
        return undefined;
    }
  }
  const onGrid = [0, 1, 2].every((axis) => liesOnGrid(sampling, axis));
  return onGrid ? { matrix, axes: [along, first, second], count, order } : undefined;
}

/** The normal operator errs by at most this share of its norm where coils are left out of it. */
export const COMPRESSION_LOSS = 1e-5;
/** Fewer coils are seldom compressible, and trying takes as long as several iterations. */
const FEWEST_TO_COMPRESS = 10;
const STRIP_WORDS = 6;

/** Coil maps in strips of four positions along the readout. */
export interface StripMaps {
  address: number;
  strips: number;
  /** The most virtual coils that a strip keeps. */
  kept: number;
  /** The largest Σ|S|² of any voxel. */
  peak: number;
}

/** `maps` are complex, (coil, voxel). */
export function stripMaps(arena: Arena, { matrix, axes }: Lines, maps: Float32Array): StripMaps {
  const voxels = product(matrix);
  const coils = maps.length / (2 * voxels);
  const [positions, columns, rows] = axes.map((axis) => matrix[axis]);
  const [positionStride, columnStride, rowStride] = axes.map((axis) => 8 * product(matrix.slice(0, axis)));
  const strips = Math.ceil(positions / LANES);
  const stripBytes = coils * rows * columns * CELL;
  const cells = arena.unset(strips * stripBytes);
  // Each box starts empty, and grows as the coils are packed.
  const table = arena.words(
    Array.from({ length: strips }, (_, strip) => [
      cells + strip * stripBytes,
      coils,
      rows,
      0,
      columns,
      0,
    ]).flat(),
  );
  const address = arena.record("Strips", {
    positions,
    positionStride,
    columns,
    columnStride,
    rows,
    rowStride,
    coils,
    maps: table,
  });
  withArena((temporary) => {
    const map = temporary.unset(8 * voxels);
    for (let coil = 0; coil < coils; coil++) {
      floatsAt(map, 2 * voxels).set(maps.subarray(2 * coil * voxels, 2 * (coil + 1) * voxels));
      parallel("packStrips", { items: strips }, address, map, coil);
    }
  });
  const loss = coils >= FEWEST_TO_COMPRESS ? COMPRESSION_LOSS : 0;
  const peaks = arena.zeros(16 * strips);
  parallel("compressStrips", { items: strips, scratchBytes: coils * CELL }, address, loss, peaks);
  const words = wordsAt(table, strips * STRIP_WORDS);
  let kept = 0;
  for (let at = 0; at < words.length; at += STRIP_WORDS) {
    const [, count, firstRow, endRow] = words.subarray(at);
    words[at + 1] = endRow > firstRow ? count : 0;
    kept = Math.max(kept, words[at + 1]);
  }
  return { address, strips, kept, peak: extent(floatsAt(peaks, LANES * strips))[1] };
}

/** Σ_c S_cᴴ Fᴴ W F S_c, with transforms along the phase axes only, and a bound on its norm. */
export function normalOfLines(
  arena: Arena,
  { matrix, axes, count }: Lines,
  { points, weights }: { points: Float32Array; weights?: Float32Array },
  maps: StripMaps,
): { normal(image: Vector, out: Vector): void; bound: number } {
  const [length, columns, rows] = axes.map((axis) => matrix[axis]);
  const [alongRow, alongColumn] = [columns, rows].map((size) => planLine(arena, size));
  const filter = new Float32Array(columns * rows);
  const sampled = new Uint32Array(columns);
  for (let start = 0; start < count * length; start += length) {
    const column = alongRow.slots[modulo(Math.round(points[3 * start + axes[1]]), columns)];
    const row = alongColumn.slots[modulo(Math.round(points[3 * start + axes[2]]), rows)];
    filter[column * rows + row] += (weights?.[start] ?? 1) / (columns * rows);
    sampled[column] = 1;
  }
  const address = arena.record("PhaseFilter", {
    alongRow: alongRow.address,
    alongColumn: alongColumn.address,
    weights: arena.floats(filter),
    sampled: arena.words(sampled),
  });
  // Two spare cells spread a column over the cache's sets.
  const pitch = (alongRow.room + 2) * CELL;
  const job = {
    items: maps.strips,
    scratchBytes: rows * (2 * columns * CELL + pitch) + alongColumn.room * CELL,
  };
  return {
    normal: (image, out) =>
      parallel("normalOfStrips", job, maps.address, address, pitch, image.address, out.address),
    bound: extent(filter)[1] * columns * rows * maps.peak,
  };
}
