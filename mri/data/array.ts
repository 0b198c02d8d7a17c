import { newFloats } from "./floats.ts";
import { type Matrix, perAxis, product } from "./matrix.ts";

/** C order: the last axis is the fastest. Complex numbers are interleaved. */
export interface NdArray {
  axes: string[];
  shape: number[];
  complex: boolean;
  data: Float32Array;
}

export const SPATIAL_AXES = ["x", "y", "z"];

export const floatsPerItem = (array: Pick<NdArray, "complex">): number => (array.complex ? 2 : 1);

/** The size of an array along the axis of this name, or 1 if it has none. */
export const sizeOf = (array: Pick<NdArray, "axes" | "shape">, axis: string): number =>
  array.shape[array.axes.indexOf(axis)] ?? 1;

/** The sizes of an array along x, y and z, with 1 for an axis that it lacks. */
export const matrixOf = (array: NdArray): Matrix => perAxis((axis) => sizeOf(array, SPATIAL_AXES[axis]));

export const stridesOf = (shape: readonly number[]): number[] =>
  shape.map((_, axis) => product(shape.slice(axis + 1)));

export const describeShape = ({ axes, shape }: Pick<NdArray, "axes" | "shape">): string =>
  axes.length > 0 ? `${shape.join(" × ")} (${axes.join(", ")})` : "one value";

/** An array's numbers with real and imaginary parts interleaved. Those of a complex array are not copied. */
export function toComplex({ complex, data }: Pick<NdArray, "complex" | "data">): Float32Array {
  if (complex) return data;
  const out = new Float32Array(2 * data.length);
  for (let i = 0; i < data.length; i++) out[2 * i] = data[i];
  return out;
}

/** Copies the items at offset + Σ index · stride, for every index of `shape`. A stride of 0 repeats. */
export function strided(
  array: Pick<NdArray, "complex" | "data">,
  shape: readonly number[],
  strides: readonly number[],
  offset = 0,
): Float32Array {
  const { data } = array;
  const width = floatsPerItem(array);
  const out = newFloats(product(shape) * width);
  const count = shape.at(-1) ?? 1;
  const step = (strides.at(-1) ?? 0) * width;
  const index = shape.map(() => 0);
  for (let to = 0; to < out.length;) {
    for (let i = 0, from = offset * width; i < count; i++, from += step) {
      out[to++] = data[from];
      if (width === 2) out[to++] = data[from + 1];
    }
    for (let axis = shape.length - 2; axis >= 0; axis--) {
      offset += strides[axis];
      if (++index[axis] < shape[axis]) break;
      offset -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return out;
}

/**
 * The array with exactly these axes, in this order. An axis that it lacks gets size 1; one that is left out is
 * held at its index in `at`, or at 0.
 */
export function arrange<T extends NdArray>(
  array: T,
  axes: readonly string[],
  at: Record<string, number> = {},
): T {
  const shape = axes.map((axis) => sizeOf(array, axis));
  const own = stridesOf(array.shape);
  const strides = axes.map((axis) => own[array.axes.indexOf(axis)] ?? 0);
  const offset = array.axes.reduce(
    (sum, axis, i) => sum + (axes.includes(axis) || array.shape[i] === 1 ? 0 : (at[axis] ?? 0) * own[i]),
    0,
  );
  const width = floatsPerItem(array);
  const contiguous = stridesOf(shape).every((stride, i) => shape[i] === 1 || stride === strides[i]);
  const data = contiguous
    ? array.data.subarray(offset * width, (offset + product(shape)) * width)
    : strided(array, shape, strides, offset);
  return { ...array, axes: [...axes], shape, data };
}

/** Keeps `size` items of an axis from index `start` on; what lies outside the array becomes zero. */
export function windowAxis<T extends NdArray>(array: T, axis: string, start: number, size: number): T {
  const position = array.axes.indexOf(axis);
  const old = array.shape[position];
  if (position < 0 || (start === 0 && size === old)) return array;
  const inner = product(array.shape.slice(position + 1)) * floatsPerItem(array);
  const outer = product(array.shape.slice(0, position));
  const data = newFloats(outer * size * inner);
  const first = Math.max(0, start);
  const end = Math.min(old, start + size);
  for (let i = 0; first < end && i < outer; i++) {
    data.set(
      array.data.subarray((i * old + first) * inner, (i * old + end) * inner),
      (i * size + first - start) * inner,
    );
  }
  return { ...array, shape: array.shape.with(position, size), data };
}

/** Crops or zero-pads an axis about its centre ⌊n/2⌋. */
export const resizeAxis = <T extends NdArray>(array: T, axis: string, size: number): T =>
  windowAxis(array, axis, (sizeOf(array, axis) >> 1) - (size >> 1), size);

/** Every index of these axes, in C order, by name. */
export function indicesOf({ axes, shape }: Pick<NdArray, "axes" | "shape">): Record<string, number>[] {
  const strides = stridesOf(shape);
  return Array.from({ length: product(shape) }, (_, flat) =>
    Object.fromEntries(axes.map((axis, i) => [axis, Math.floor(flat / strides[i]) % shape[i]])),
  );
}

/** The real parts, if there is nothing else. */
export function realValues({ complex, data }: Pick<NdArray, "complex" | "data">): Float32Array | undefined {
  if (!complex) return data;
  const out = new Float32Array(data.length / 2);
  for (let i = 0; i < out.length; i++) {
    if (data[2 * i + 1] !== 0) return undefined;
    out[i] = data[2 * i];
  }
  return out;
}
