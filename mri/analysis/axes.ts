// Selecting, reducing, cropping and padding along named axes.
import {
  arrange,
  describeShape,
  floatsPerItem,
  type NdArray,
  sizeOf,
  SPATIAL_AXES,
  windowAxis,
} from "../data/array.ts";
import { type Geometry, type Image, imageFrom, UNKNOWN_AXIS } from "../data/image.ts";
import { perAxis, product } from "../data/matrix.ts";
import { magnitudes } from "../data/statistics.ts";

/** From what a user typed, such as "x, y". */
export function axesNamed(array: NdArray, typed: string): string[] {
  const axes = [
    ...new Set(
      typed
        .toLowerCase()
        .split(/[\s,;]+/)
        .filter(Boolean),
    ),
  ];
  const unknown = axes.find((axis) => !array.axes.includes(axis));
  if (unknown)
    throw new Error(
      `There is no axis "${unknown}": the image has ${describeShape(array)}. Name one of those.`,
    );
  return axes;
}

/** The centre voxel has moved by `shift` voxels along an axis. */
function shifted(geometry: Geometry | undefined, axis: string, shift: number): Geometry | undefined {
  const d = SPATIAL_AXES.indexOf(axis);
  if (d < 0 || !geometry?.directions) return geometry;
  const { directions, spacing, centres } = geometry;
  return {
    ...geometry,
    centres: centres?.map((centre) => perAxis((i) => centre[i] + shift * spacing[d] * directions[d][i])),
  };
}

/** `size` items from `start` on, with zeros beyond the image. Positions and labels follow. */
export function windowImage(image: Image, axis: string, start: number, size: number): Image {
  let geometry = shifted(image.geometry, axis, start + (size >> 1) - (sizeOf(image, axis) >> 1));
  if (axis === "slice" && geometry)
    geometry = {
      ...geometry,
      centres:
        start < 0 || start + size > sizeOf(image, axis)
          ? undefined
          : geometry.centres?.slice(start, start + size),
    };
  const names = image.labels?.[axis];
  const labels = names
    ? { ...image.labels, [axis]: Array.from({ length: size }, (_, i) => names[start + i] ?? "") }
    : image.labels;
  const part = { ...windowAxis(image, axis, start, size), geometry, labels };
  if (axis !== UNKNOWN_AXIS || !image.units) return part;
  const units = Array.from({ length: size }, (_, i) => image.units![start + i] ?? "");
  return size > 1 ? { ...part, units } : { ...part, units: undefined, unit: units[0] || undefined };
}

/** One index drops the axis. A negative one counts from the end. */
export function select(image: Image, axis: string, index: number, count: number): Image {
  const size = sizeOf(image, axis);
  const start = index < 0 ? size + index : index;
  if (start < 0 || start + count > size)
    throw new Error(
      `${axis} runs from 0 to ${size - 1}, so ${count > 1 ? `${count} items from ` : ""}index ${index} cannot be selected.`,
    );
  const part = windowImage(image, axis, start, count);
  return count > 1
    ? part
    : arrange(
        part,
        part.axes.filter((other) => other !== axis),
      );
}

export const REDUCTIONS = ["mean", "sum", "rss", "max", "min", "deviation"] as const;
export type Reduction = (typeof REDUCTIONS)[number];

/** Mean and sum are complex. Max and min take magnitudes of complex numbers; the deviation divides by n - 1. */
export function reduce(image: Image, axes: string[], method: Reduction): Image {
  const kept = image.axes.filter((axis) => !axes.includes(axis));
  const shape = kept.map((axis) => sizeOf(image, axis));
  const ordered = arrange(image, [...axes, ...kept]);
  const extreme = method === "max" || method === "min";
  const data = extreme && image.complex ? magnitudes(ordered.data) : ordered.data;
  const width = extreme ? 1 : floatsPerItem(image);
  const length = product(shape) * width;
  const count = data.length / length;
  const fold = (start: number, next: (total: number, value: number, i: number) => number) => {
    const totals = new Float64Array(length).fill(start);
    for (let at = 0; at < data.length;)
      for (let i = 0; i < length; i++) totals[i] = next(totals[i], data[at++], i);
    return totals;
  };
  const sums = () => fold(0, (total, value) => total + value);
  const rootOf = (squares: Float64Array, divisor: number) =>
    new Float64Array(length / width).map((_, i) =>
      Math.sqrt((squares[width * i] + (width === 2 ? squares[2 * i + 1] : 0)) / divisor),
    );
  const methods: Record<Reduction, () => Float64Array> = {
    sum: sums,
    mean: () => sums().map((sum) => sum / count),
    rss: () =>
      rootOf(
        fold(0, (total, value) => total + value * value),
        1,
      ),
    max: () => fold(-Infinity, (total, value) => Math.max(total, value)),
    min: () => fold(Infinity, (total, value) => Math.min(total, value)),
    deviation() {
      const means = methods.mean();
      return rootOf(
        fold(0, (total, value, i) => total + (value - means[i]) ** 2),
        Math.max(1, count - 1),
      );
    },
  };
  const complex = image.complex && (method === "sum" || method === "mean");
  return imageFrom(
    { ...image, axes: kept, shape, complex, data: new Float32Array(methods[method]()) },
    image.geometry,
  );
}

/** The one value that an array holds: its magnitude, if it is complex. */
export function onlyValue(array: NdArray): number {
  if (product(array.shape) > 1)
    throw new Error(
      `The result is an array (${describeShape(array)}), not one number. Reduce it over all its axes first.`,
    );
  return array.complex ? Math.hypot(array.data[0], array.data[1]) : array.data[0];
}
