// Named shapes, such as the domain and the range of an operator.
import {
  arrange,
  describeShape,
  floatsPerItem,
  type NdArray,
  sizeOf,
  SPATIAL_AXES,
  toComplex,
} from "./array.ts";
import { type Matrix, perAxis, product } from "./matrix.ts";

/** The names and sizes of an array's axes, in C order: the last axis is the fastest. */
export type Shape = Pick<NdArray, "axes" | "shape">;

/** For each axis that it names, the indices that belong to one part of an array. */
export type Indices = Record<string, number[]>;

/** Counts the samples of k-space, in the trajectory's order. */
export const SAMPLE_AXIS = "sample";
/** Coil maps with this axis are several sets, each with an image of its own (soft SENSE). */
export const MAP_AXIS = "map";
/** Counts the time courses of a subspace. */
export const COEFFICIENT_AXIS = "coefficient";

/** Outermost first. Axes with other names come before all of these. */
const USUAL_ORDER = [
  ...["set", "frame", "phase", "echo", COEFFICIENT_AXIS, "slice", MAP_AXIS],
  ...["coil", "z", "y", "x", SAMPLE_AXIS],
];

export const itemCount = ({ shape }: Shape): number => product(shape);

/** A shape from sizes by name, with the axes in their usual order and without those of size 1. */
export function shapeFrom(sizes: Record<string, number>): Shape {
  const wrong = Object.entries(sizes).find(([, size]) => !Number.isInteger(size) || size < 1);
  if (wrong)
    throw new Error(
      `The size of the axis ${wrong[0]} must be a whole number of at least 1, not ${wrong[1]}.`,
    );
  const axes = Object.keys(sizes)
    .filter((axis) => sizes[axis] > 1)
    .sort((a, b) => USUAL_ORDER.indexOf(a) - USUAL_ORDER.indexOf(b) || (a < b ? -1 : 1));
  return { axes, shape: axes.map((axis) => sizes[axis]) };
}

export const sizesOf = ({ axes, shape }: Shape): Record<string, number> =>
  Object.fromEntries(axes.map((axis, i) => [axis, shape[i]]));

/** An array's shape with the axes in their usual order and without those of size 1. */
export const shapeOf = (array: Shape): Shape => shapeFrom(sizesOf(array));

/** The axes of all these shapes together. Where two have an axis, the later one's size counts. */
export const joinShapes = (...shapes: Shape[]): Shape => shapeFrom(Object.assign({}, ...shapes.map(sizesOf)));

export const spatialShape = ([x, y, z]: Matrix): Shape => shapeFrom({ x, y, z });

export const spatialSizes = (shape: Shape): Matrix => perAxis((axis) => sizeOf(shape, SPATIAL_AXES[axis]));

export function axesWhere({ axes, shape }: Shape, keep: (axis: string) => boolean): Shape {
  return { axes: axes.filter(keep), shape: shape.filter((_, i) => keep(axes[i])) };
}

/** The axes of `shape` that `other` does not have. */
export const axesBeyond = (shape: Shape, other: Shape): Shape =>
  axesWhere(shape, (axis) => !other.axes.includes(axis));

export const sameShape = (a: Shape, b: Shape): boolean =>
  describeShape(shapeOf(a)) === describeShape(shapeOf(b));

/** An array's numbers as complex ones, in the order of `shape`. It is repeated along axes that it lacks. */
export function valuesIn(array: NdArray, shape: Shape): Float32Array {
  let arranged = arrange(array, shape.axes);
  shape.axes.forEach((axis, i) => {
    if (arranged.shape[i] < shape.shape[i])
      arranged = partOf(arranged, { [axis]: Array(shape.shape[i]).fill(0) });
  });
  return toComplex(arranged);
}

export function partShape(shape: Shape, indices: Indices): Shape {
  return shapeOf({ ...shape, shape: shape.axes.map((axis, i) => indices[axis]?.length ?? shape.shape[i]) });
}

function takeAlong<T extends NdArray>(array: T, position: number, chosen: number[]): T {
  const run = product(array.shape.slice(position + 1)) * floatsPerItem(array);
  const blocks = product(array.shape.slice(0, position));
  const data = new Float32Array(blocks * chosen.length * run);
  for (let block = 0; block < blocks; block++) {
    chosen.forEach((index, i) => {
      const from = (block * array.shape[position] + index) * run;
      data.set(array.data.subarray(from, from + run), (block * chosen.length + i) * run);
    });
  }
  return { ...array, shape: array.shape.with(position, chosen.length), data };
}

/** The part of an array at these indices. An axis of size 1 stands for every index. */
export function partOf<T extends NdArray>(array: T, indices: Indices): T {
  return array.axes.reduce((part, axis, position) => {
    const chosen = indices[axis];
    if (!chosen) return part;
    return takeAlong(part, position, array.shape[position] === 1 ? chosen.map(() => 0) : chosen);
  }, array);
}

/** Whether `array` can be repeated along the axes that it lacks to fill `shape`. Spatial axes are never repeated. */
export function fills(array: Shape, shape: Shape): boolean {
  const matched = [...shapeOf(array).axes, ...SPATIAL_AXES, SAMPLE_AXIS];
  return matched.every((axis) => sizeOf(array, axis) === sizeOf(shape, axis));
}

/** Stand for several axes in a list that a user types. */
const GROUPS = new Map([
  ["space", SPATIAL_AXES],
  ["time", ["frame", "phase"]],
]);

/**
 * The axes of `shape` that a list such as "space, echo" names, in the order of `shape`. "time" is frame and phase, or
 * where there are neither, echo or else set. `what` names the list's owner for the errors.
 */
export function chosenAxes(list: string | readonly string[], shape: Shape, what: string): string[] {
  const words = (typeof list === "string" ? list : list.join())
    .toLowerCase()
    .split(/[\s,;]+/)
    .filter(Boolean);
  const present = shapeOf(shape).axes;
  const refuse = (word: string) =>
    new Error(
      `${what} works along ${word}, but its image has ${describeShape(shapeOf(shape))}. Set axes to some of those, or to space.`,
    );
  const named = words.flatMap((word) => {
    const members = (GROUPS.get(word) ?? [word]).filter((axis) => present.includes(axis));
    const standIn = word === "time" ? ["echo", "set"].find((axis) => present.includes(axis)) : undefined;
    if (members.length > 0) return members;
    if (standIn) return [standIn];
    // A 2D image has no z, which need not stop a list that was written for volumes.
    if (word === "space" || SPATIAL_AXES.includes(word)) return [];
    throw refuse(word);
  });
  if (named.length === 0) throw refuse(words.join(", ") || "no axis");
  return present.filter((axis) => named.includes(axis));
}
