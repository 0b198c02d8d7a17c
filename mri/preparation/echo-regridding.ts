// Takes the echoes of an echo-planar train, sampled at known but uneven positions, to even steps in k.
import type { Phase } from "./ghost-phase.ts";

/** The course of a forward echo. A backward echo runs the same course from the other end. */
export interface EchoPath {
  /** The position of each sample, in cycles per field of view from the first grid point. */
  positions: number[];
  /** The phase in radians that eddy currents have added at each sample, if it was measured. */
  phases?: number[];
}

/** Writes one coil's echo, as it was acquired, onto the grid. Both arrays are complex. */
export type EchoRegridder = (echo: Float32Array, grid: Float32Array) => void;

const LOBES = 6;

const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** The number of grid points that an echo passes. */
export const gridSize = ({ positions }: EchoPath): number =>
  Math.floor(positions.reduce((a, b) => Math.max(a, b))) + 1;

/** The path under a trapezoid that lasts the whole echo. `ramp` is the length of each ramp, in samples. */
export function trapezoidPath(samples: number, ramp: number): EchoPath {
  const lostOnRamp = (time: number) => (time < ramp ? (ramp - time) ** 2 / (2 * ramp) : 0);
  const area = (time: number) => time + lostOnRamp(time) - lostOnRamp(samples - time);
  return { positions: Array.from({ length: samples }, (_, i) => area(i + 0.5) - area(0.5)) };
}

/**
 * Each sample is weighted by the distance that it covers and spread with a Lanczos kernel. A backward echo comes out
 * turned around. `lead` is a phase of the echo's profile that is taken out on the way: its slope is a shift in k.
 */
export function echoRegridder(
  path: EchoPath,
  backward: boolean,
  lead: Phase = { offset: 0, slope: 0 },
): EchoRegridder {
  const { positions, phases = [] } = path;
  const size = gridSize(path);
  const last = positions.length - 1;
  const firsts = new Int32Array(positions.length);
  const counts = new Int32Array(positions.length);
  const kernels = new Float64Array(2 * LOBES * positions.length);
  const turns = new Float64Array(2 * positions.length);
  positions.forEach((travelled, i) => {
    const before = Math.max(0, i - 1);
    const after = Math.min(last, i + 1);
    const covered = (positions[after] - positions[before]) / (after - before);
    const position = (backward ? size - 1 - travelled : travelled) - lead.slope / (2 * Math.PI);
    firsts[i] = Math.max(0, Math.floor(position) - LOBES + 1);
    counts[i] = Math.min(size, Math.floor(position) + LOBES + 1) - firsts[i];
    for (let tap = 0; tap < counts[i]; tap++) {
      const distance = position - firsts[i] - tap;
      kernels[2 * LOBES * i + tap] = covered * sinc(distance) * sinc(distance / LOBES);
    }
    // The eddy currents change sign with the gradient, so a backward echo unwinds the phase of a forward one.
    const eddy = backward ? (phases[last] ?? 0) - (phases[i] ?? 0) : (phases[i] ?? 0);
    turns[2 * i] = Math.cos(eddy + lead.offset);
    turns[2 * i + 1] = -Math.sin(eddy + lead.offset);
  });
  return (echo, grid) => {
    for (let i = 0; i <= last; i++) {
      const re = echo[2 * i] * turns[2 * i] - echo[2 * i + 1] * turns[2 * i + 1];
      const im = echo[2 * i] * turns[2 * i + 1] + echo[2 * i + 1] * turns[2 * i];
      for (let tap = 0, at = 2 * firsts[i]; tap < counts[i]; tap++, at += 2) {
        const weight = kernels[2 * LOBES * i + tap];
        grid[at] += weight * re;
        grid[at + 1] += weight * im;
      }
    }
  };
}
