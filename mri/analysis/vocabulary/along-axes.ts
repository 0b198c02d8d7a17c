// Slicing, reductions and the FFT, along axes by name.
import { describeShape, sizeOf, toComplex } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { modulo } from "../../data/matrix.ts";
import { itemCount, partOf } from "../../data/shape.ts";
import { fft } from "../../fourier/fft.ts";
import { onlyValue, reduce, type Reduction, select, windowImage } from "../axes.ts";
import { arrayOf, checkAxis, imageOf, type Operand } from "./operand.ts";

/**
 * A part of an array, as in `slice(image, { coil: 0, x: [16, 48] })`. An index drops its axis, a range leaves out its
 * end, and negative numbers count from the end.
 */
export function slice(operand: Operand, at: Record<string, number | [start: number, end: number]>): Image {
  return Object.entries(at).reduce((array, [axis, chosen]) => {
    checkAxis(array, axis);
    const size = sizeOf(array, axis);
    if (![chosen].flat().every(Number.isInteger))
      throw new Error(`${chosen} is no index of ${axis}. Give whole numbers.`);
    if (typeof chosen === "number") return select(array, axis, chosen, 1);
    const [start, end] = chosen.map((index) => (index < 0 ? size + index : index));
    if (!(start >= 0 && start < end && end <= size))
      throw new Error(
        `${axis} has ${size} items, so it has no range from ${chosen.join(" to ")}. Give one within it.`,
      );
    return windowImage(array, axis, start, end - start);
  }, arrayOf(operand));
}

/** Moves an array by whole voxels, as in `roll(image, { y: 4 })`. What leaves at one end comes in at the other. */
export function roll(operand: Operand, by: Record<string, number>): Image {
  return Object.entries(by).reduce((array, [axis, shift]) => {
    checkAxis(array, axis);
    if (!Number.isInteger(shift))
      throw new Error(`An array cannot roll by ${shift} voxels. Give a whole number.`);
    const size = sizeOf(array, axis);
    return partOf(array, { [axis]: Array.from({ length: size }, (_, i) => modulo(i - shift, size)) });
  }, arrayOf(operand));
}

const reduction =
  (method: Reduction) =>
  (operand: Operand, ...axes: string[]): Image => {
    const array = arrayOf(operand);
    for (const axis of axes) checkAxis(array, axis);
    return reduce(array, axes.length > 0 ? [...new Set(axes)] : array.axes, method);
  };

/** The sum along the named axes, or along all if none is named. */
export const sum = reduction("sum");
/** The mean along the named axes, or along all if none is named. */
export const mean = reduction("mean");
/** The root sum of squares along the named axes, or along all if none is named. */
export const rss = reduction("rss");
/** The largest value, or magnitude if it is complex, along the named axes, or along all if none is named. */
export const max = reduction("max");
/** The smallest value, or magnitude if it is complex, along the named axes, or along all if none is named. */
export const min = reduction("min");

/** The number in an array of one voxel, such as a reduction along all axes leaves: its magnitude, if it is complex. */
export const item = (operand: Operand): number => onlyValue(arrayOf(operand));

function transform(operand: Operand, names: string[], inverse: boolean): Image {
  const array = arrayOf(operand);
  for (const axis of names) checkAxis(array, axis);
  const chosen = names.length > 0 ? names : array.axes.filter((axis) => ["x", "y", "z"].includes(axis));
  if (chosen.length === 0 && itemCount(array) > 1)
    throw new Error(`The array has ${describeShape(array)}, and no x, y or z. Name the axes to transform.`);
  const axes = chosen.map((axis) => array.axes.toReversed().indexOf(axis));
  return imageOf(fft(toComplex(array), array.shape.toReversed(), { axes, inverse }), array);
}

/** The centred, unitary FFT along the named axes, or along x, y and z if none is named. */
export const fftAlong = (operand: Operand, ...axes: string[]): Image => transform(operand, axes, false);
/** The inverse of `fftAlong`. */
export const ifftAlong = (operand: Operand, ...axes: string[]): Image => transform(operand, axes, true);
