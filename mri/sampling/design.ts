// What a pattern is before it is sampled: a family of curves.
import type { Image } from "../data/image.ts";
import type { Matrix } from "../data/matrix.ts";
import { GOLDEN_ANGLE } from "./patterns.ts";

export interface PatternOptions {
  pattern: string;
  spokes: number;
  arms: number;
  /** 0 lets the pattern choose. */
  shots: number;
  /** For each readout; 0 gives enough for twofold oversampling. */
  samples: number;
  undersampling: number;
  calibration: number;
  /** Which of the tiny golden angles. */
  tiny: number;
  /** Distance between a spiral's turns at the edge, over that at the centre. */
  thinning: number;
  /** Petals, waves or turns in one readout. */
  cycles: number;
  /** Of a wave, in cells. */
  amplitude: number;
  bladeWidth: number;
  decay: number;
  /** A sampling density of the matrix, which random paths follow in place of the decay. */
  target?: Image;
  cities: number;
  seed: number;
  /** In µs. */
  dwellTime: number;
}

export interface Design {
  readouts: number;
  /** For each readout, where the curves' speed is not to decide. */
  samples?: number;
  /** A position as a fraction of the matrix, between -0.5 and 0.5. `time` runs from 0 to 1. */
  at(readout: number, time: number): number[];
}

export type Designer = (matrix: Matrix, options: PatternOptions) => Design;

export const TURN = 2 * Math.PI;

export const polar = (radius: number, angle: number): number[] => [
  radius * Math.cos(angle),
  radius * Math.sin(angle),
];

/** `height` is the sine of the latitude. */
export const spherical = (radius: number, height: number, azimuth: number): number[] => [
  ...polar(radius * Math.sqrt(1 - height * height), azimuth),
  radius * height,
];

/** Height and azimuth of one of `count` points that cover the sphere evenly. */
export const fibonacci = (index: number, count: number): [number, number] => [
  1 - (2 * index + 1) / count,
  2 * GOLDEN_ANGLE * index,
];

/** The sampling density of random masks and paths, at a radius that is 1 at the edge of k-space. */
export const falloff = (radius: number, decay: number): number => (1 + 8 * radius) ** -decay;

/** Turns a vector in place, anticlockwise about an axis. */
export function rotation(axis: number, radians: number): (k: number[]) => void {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const cos = Math.cos(radians);
  const sin = Math.sin(radians);
  return (k) => {
    const first = k[u];
    k[u] = first * cos - k[v] * sin;
    k[v] = first * sin + k[v] * cos;
  };
}
