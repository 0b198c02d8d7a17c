import { product } from "../data/matrix.ts";
import { withArena } from "../kernels/arena.ts";
import { parallel } from "../kernels/parallel.ts";
import type { Vector } from "../kernels/vector.ts";
import { CELL, LANES, planAxis, planLine } from "./line-plan.ts";

export interface FftOptions {
  inverse?: boolean;
  /** Indices into `sizes`; all of them by default. */
  axes?: readonly number[];
}

/** The centred, unitary FFT in place. `sizes` has the fastest axis first; a longer vector is a batch. */
export function fftInPlace(
  data: Vector,
  sizes: readonly number[],
  { inverse = false, axes }: FftOptions = {},
): void {
  for (const axis of axes ?? sizes.keys()) {
    const size = sizes[axis];
    if (size === 1) continue;
    withArena((arena) => {
      const line = planLine(arena, size);
      const lines = data.length / size;
      const job = { items: Math.ceil(lines / LANES), grain: 8, scratchBytes: line.room * CELL };
      const stride = product(sizes.slice(0, axis));
      parallel("fftAxis", job, planAxis(arena, line), inverse, data.address, stride, lines, size ** -0.5);
    });
  }
}

/** The centred, unitary FFT of interleaved complex numbers, into a new array. `sizes` has the fastest axis first. */
export function fft(values: Float32Array, sizes: readonly number[], options?: FftOptions): Float32Array {
  return withArena((arena) => {
    const data = arena.vector(values);
    fftInPlace(data, sizes, options);
    return data.toArray();
  });
}
