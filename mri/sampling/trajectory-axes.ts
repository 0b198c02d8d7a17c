// What the axes of a trajectory's array can be, judged by how its positions move along each.
import { arrange, type NdArray, sizeOf, stridesOf } from "../data/array.ts";
import type { NamedShape } from "../data/array-scan.ts";
import { product } from "../data/matrix.ts";

/** A trajectory as an array of real numbers in C order, without axes of size 1. */
export interface TrajectoryArray {
  name: string;
  shape: number[];
  data: Float32Array;
  /** As the user or the format names them: k for the coordinates, x for the samples, y for the readouts. */
  axes?: string[];
  /** The file has kx + i·ky, whose two parts are the last axis here. */
  wasComplex?: boolean;
  fastestFirst?: boolean;
}

/** The positions that a measure looks at, at the most. */
const PROBES = 4096;
/** A path is smooth if its steps change by less than this share of their length. */
const SMOOTH = 0.5;
const FRAME_NAMES = ["frame", "echo", "phase", "set"];
const IMAGE_NAMES = ["y", "z", "average"];

/** Reads the positions of an array whose axis `coordinates` holds kx, ky and perhaps kz. */
class Positions {
  readonly strides: number[];
  /** The offsets of positions that are spread over the whole array. */
  readonly probes: number[];

  constructor(
    readonly array: Pick<TrajectoryArray, "shape" | "data">,
    readonly coordinates: number,
  ) {
    this.strides = stridesOf(array.shape);
    const count = array.data.length / array.shape[coordinates];
    const inner = this.strides[coordinates];
    this.probes = Array.from({ length: Math.min(PROBES, count) }, (_, i) => {
      // Steps of the golden ratio do not fall in with the array's rows.
      const index = count <= PROBES ? i : Math.floor(((i * 0.6180339887498949) % 1) * count);
      return Math.floor(index / inner) * inner * array.shape[coordinates] + (index % inner);
    });
  }

  /** The position at an offset, or the one that has another index along an axis. */
  at(offset: number, axis?: number, index = 0): number[] {
    const moved =
      axis === undefined ? offset : offset + (index - this.indexOf(offset, axis)) * this.strides[axis];
    const columns = this.array.shape[this.coordinates];
    return [0, 1, 2].map((c) =>
      c < columns ? this.array.data[moved + c * this.strides[this.coordinates]] : 0,
    );
  }

  indexOf(offset: number, axis: number): number {
    return Math.floor(offset / this.strides[axis]) % this.array.shape[axis];
  }
}

/** The summed steps along an axis: whole, in the plane, along kz, in radius, and from one step to the next. */
function motionAlong(positions: Positions, axis: number) {
  const size = positions.array.shape[axis];
  const motion = { step: 0, planar: 0, vertical: 0, radial: 0, bend: 0 };
  for (const offset of positions.probes) {
    const first = Math.max(0, Math.min(positions.indexOf(offset, axis), size - 3));
    const [a, b, c] = [0, 1, 2].map((i) => positions.at(offset, axis, Math.min(first + i, size - 1)));
    const step = a.map((k, i) => b[i] - k);
    motion.step += Math.hypot(...step);
    motion.planar += Math.hypot(step[0], step[1]);
    motion.vertical += Math.abs(step[2]);
    motion.radial += Math.abs(Math.hypot(...b) - Math.hypot(...a));
    motion.bend += Math.hypot(...step.map((k, i) => c[i] - b[i] - k));
  }
  return motion;
}

/** Whether each index of an axis samples another part of k-space, as blades and partitions do and frames do not. */
function dividesKSpace(positions: Positions, axis: number): boolean {
  const points = (index?: number) =>
    positions.probes.map((offset) => positions.at(offset, index === undefined ? undefined : axis, index));
  const mean = (list: number[][], of: (k: number[]) => number) =>
    list.reduce((sum, k) => sum + of(k), 0) / list.length;
  const whole = points();
  const scales = [0, 1, 2].map((c) => Math.sqrt(mean(whole, (k) => k[c] ** 2)) || 1);
  const moments = (list: number[][]) =>
    [0, 1, 2].flatMap((c) => [
      mean(list, (k) => k[c] / scales[c]),
      mean(list, (k) => (k[c] / scales[c]) ** 2),
      mean(list, (k) => (k[c] * k[(c + 1) % 3]) / (scales[c] * scales[(c + 1) % 3])),
    ]);
  const overall = moments(whole);
  const size = positions.array.shape[axis];
  const tried = [...new Set([0, size >> 2, size >> 1, size - 1])];
  const departures = tried.map((index) =>
    Math.max(...moments(points(index)).map((moment, i) => Math.abs(moment - overall[i]))),
  );
  return departures.reduce((a, b) => a + b) / tried.length > 0.5;
}

/** How much the steps change along a readout, as a share of their length. */
export function roughnessOf(array: NdArray): number {
  const { bend, step } = motionAlong(new Positions(array, array.axes.indexOf("k")), array.axes.indexOf("x"));
  return bend / step;
}

/** Samples run smoothly and change their distance from the centre, while readouts turn about it. */
function sampleAxis(positions: Positions, others: number[]): number {
  const { shape } = positions.array;
  const smooth = others
    .map((axis) => ({ axis, ...motionAlong(positions, axis) }))
    .filter(({ axis, step, bend, planar }) => shape[axis] > 3 && planar > 0 && bend < SMOOTH * step);
  const outward = (motion: { radial: number; step: number }) => motion.radial / motion.step;
  const best = Math.max(...smooth.map(outward));
  // The sort is stable, so of two axes that are as long the faster one wins.
  const [found] = smooth
    .filter((motion) => outward(motion) >= 0.05 * best)
    .reverse()
    .sort((a, b) => shape[b.axis] - shape[a.axis]);
  return found?.axis ?? others[others.length - 1];
}

/** Names every axis, given which holds the coordinates and perhaps which the samples. */
export function namedAxes(
  array: Pick<TrajectoryArray, "shape" | "data">,
  coordinates: number,
  given?: number,
) {
  const { shape } = array;
  const positions = new Positions(array, coordinates);
  const others = [...shape.keys()].filter((axis) => axis !== coordinates);
  const samples = given ?? sampleAxis(positions, others);
  const rest = others
    .filter((axis) => axis !== samples)
    .sort((a, b) => Math.abs(a - samples) - Math.abs(b - samples) || shape[b] - shape[a]);
  const motions = new Map(others.map((axis) => [axis, motionAlong(positions, axis)]));
  const moving = rest.filter((axis) => motions.get(axis)?.step);
  const climbing = others.filter((axis) => motions.get(axis)?.vertical);
  const stack =
    climbing.length === 1 && moving.length > 1 ? moving.filter((axis) => axis === climbing[0]) : [];
  const turning = moving.filter((axis) => !stack.includes(axis));
  const dividing = turning.length > 1 ? turning.filter((axis) => dividesKSpace(positions, axis)) : turning;
  // The readouts lie next to the samples, unless that axis is a short one that only repeats what a longer one covers.
  const repeats =
    dividing.length > 0 && !dividing.includes(turning[0]) && shape[turning[0]] < shape[dividing[0]];
  const inImage = [...new Set([...(repeats ? [] : turning.slice(0, 1)), ...dividing])];
  inImage.splice(1, 0, ...stack);
  const frames = rest.filter((axis) => !inImage.includes(axis));
  return shape.map((_, axis) => {
    if (axis === coordinates) return "k";
    if (axis === samples) return "x";
    return IMAGE_NAMES[inImage.indexOf(axis)] ?? FRAME_NAMES[frames.indexOf(axis)] ?? "slice";
  });
}

/** The ways to read the array, the most usual first. The coordinates are the last axis, the first, or another. */
export function readingsOf(array: TrajectoryArray): NdArray[] {
  const { shape, data, axes, wasComplex } = array;
  if (axes) return [{ axes, shape, data, complex: false }];
  const last = shape.length - 1;
  const candidates = wasComplex ? [last] : [...new Set([last, ...shape.keys()])];
  return candidates
    .filter((axis) => last > 0 && shape[axis] <= (axis === last ? 4 : 3))
    .map((axis) => ({ axes: namedAxes(array, axis), shape, data, complex: false }));
}

/** The positions as a list with the samples fastest, then the readouts, then the axes that lie further from them. */
export function inReadoutOrder(reading: NdArray): NdArray {
  const { axes } = reading;
  const rest = axes.filter((axis) => axis !== "k" && axis !== "x");
  const samplesFirst = rest.every((axis) => axes.indexOf(axis) > axes.indexOf("x"));
  return arrange(reading, [...(samplesFirst ? rest.toReversed() : rest), "x", "k"]);
}

export const positionCount = (reading: NamedShape): number => product(reading.shape) / sizeOf(reading, "k");
