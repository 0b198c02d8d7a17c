// Complex arithmetic, voxel by voxel. Operands are matched by the names of their axes, and repeat along those they lack.
import { describeShape, floatsPerItem, sizeOf, strided, stridesOf, toComplex } from "../../data/array.ts";
import { newFloats } from "../../data/floats.ts";
import { type Image, INNER_AXES } from "../../data/image.ts";
import { itemCount, SAMPLE_AXIS, type Shape } from "../../data/shape.ts";
import { arrayOf, imageOf, type Operand } from "./operand.ts";

const LAST_AXES = [...INNER_AXES, SAMPLE_AXIS];

function commonShape(a: Shape, b: Shape): Shape {
  const axes = [...new Set([...a.axes, ...b.axes])].sort(
    (p, q) => LAST_AXES.indexOf(p) - LAST_AXES.indexOf(q),
  );
  const shape = axes.map((axis) => Math.max(sizeOf(a, axis), sizeOf(b, axis)));
  const clash = axes.find((axis, i) => [a, b].some((one) => ![1, shape[i]].includes(sizeOf(one, axis))));
  if (clash)
    throw new Error(
      `${describeShape(a)} and ${describeShape(b)} differ along ${clash}. Give both the same size there.`,
    );
  return { axes, shape };
}

function spread(array: Image, { axes, shape }: Shape): Float32Array {
  if (String(array.axes) === String(axes) && String(array.shape) === String(shape)) return array.data;
  const own = stridesOf(array.shape);
  return strided(
    array,
    shape,
    axes.map((axis) => (sizeOf(array, axis) > 1 ? own[array.axes.indexOf(axis)] : 0)),
  );
}

type Loop = (out: Float32Array, a: Float32Array, b: Float32Array) => void;

/** `onComplex` gets interleaved parts. Without it, `onReal` treats the two parts alike. */
function combine(first: Operand, second: Operand, onReal: Loop, onComplex = onReal): Image {
  const a = arrayOf(first);
  const b = arrayOf(second);
  const shape = commonShape(a, b);
  const complex = a.complex || b.complex;
  const valuesOf = (array: Image) => {
    const data = spread(array, shape);
    return complex ? toComplex({ complex: array.complex, data }) : data;
  };
  const out = newFloats(itemCount(shape) * floatsPerItem({ complex }));
  (complex ? onComplex : onReal)(out, valuesOf(a), valuesOf(b));
  return imageOf(out, { ...shape, geometry: a.geometry ?? b.geometry });
}

/** a + b. */
export const plus = (a: Operand, b: Operand): Image =>
  combine(a, b, (out, x, y) => {
    for (let i = 0; i < out.length; i++) out[i] = x[i] + y[i];
  });

/** a − b. */
export const minus = (a: Operand, b: Operand): Image =>
  combine(a, b, (out, x, y) => {
    for (let i = 0; i < out.length; i++) out[i] = x[i] - y[i];
  });

const multiplyReal: Loop = (out, x, y) => {
  for (let i = 0; i < out.length; i++) out[i] = x[i] * y[i];
};

/** a · b, voxel by voxel. */
export const times = (a: Operand, b: Operand): Image =>
  combine(a, b, multiplyReal, (out, x, y) => {
    for (let i = 0; i < out.length; i += 2) {
      out[i] = x[i] * y[i] - x[i + 1] * y[i + 1];
      out[i + 1] = x[i] * y[i + 1] + x[i + 1] * y[i];
    }
  });

const divideReal: Loop = (out, x, y) => {
  for (let i = 0; i < out.length; i++) out[i] = y[i] === 0 ? 0 : x[i] / y[i];
};

/** a / b, voxel by voxel. It is 0 where b is 0. */
export const divide = (a: Operand, b: Operand): Image =>
  combine(a, b, divideReal, (out, x, y) => {
    for (let i = 0; i < out.length; i += 2) {
      const square = y[i] * y[i] + y[i + 1] * y[i + 1];
      if (square === 0) continue;
      out[i] = (x[i] * y[i] + x[i + 1] * y[i + 1]) / square;
      out[i + 1] = (x[i + 1] * y[i] - x[i] * y[i + 1]) / square;
    }
  });

/** A real array with the axes of the operand: `each` gets a voxel's real and imaginary part. */
export function map(operand: Operand, each: (re: number, im: number) => number): Image {
  const array = arrayOf(operand);
  const { data } = array;
  const out = newFloats(itemCount(array));
  if (array.complex) for (let i = 0; i < out.length; i++) out[i] = each(data[2 * i], data[2 * i + 1]);
  else for (let i = 0; i < out.length; i++) out[i] = each(data[i], 0);
  return { ...imageOf(out, array), labels: array.labels };
}

/** The real part. */
export const real = (a: Operand): Image => map(a, (re) => re);
/** The imaginary part. */
export const imag = (a: Operand): Image => map(a, (_, im) => im);
/** The magnitude. */
export const abs = (a: Operand): Image => map(a, (re, im) => Math.sqrt(re * re + im * im));
/** The phase, in radians from −π to π. */
export const angle = (a: Operand): Image => map(a, (re, im) => Math.atan2(im, re));

const NO_AXES = { axes: [], shape: [] };

/** re + i · im. */
export const complex = (re: Operand, im: Operand): Image => plus(re, times(im, imageOf([0, 1], NO_AXES)));
/** The complex conjugate. */
export const conj = (a: Operand): Image =>
  complex(
    real(a),
    map(a, (_, im) => -im),
  );
/** magnitude · exp(i · phase), for a phase in radians. */
export const polar = (magnitude: Operand, phase: Operand): Image =>
  times(magnitude, complex(map(phase, Math.cos), map(phase, Math.sin)));

/** The exponential, of a real or a complex operand. */
export function exp(a: Operand): Image {
  const magnitude = map(a, Math.exp);
  return arrayOf(a).complex ? polar(magnitude, imag(a)) : magnitude;
}

/** The real part of Σ conj(a) · b over all voxels, which is the inner product that CG needs. */
export function dot(a: Operand, b: Operand): number {
  let total = 0;
  combine(a, b, (_, x, y) => {
    for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  });
  return total;
}

/** The L2 norm over all voxels. */
export const norm = (a: Operand): number => Math.sqrt(dot(a, a));
