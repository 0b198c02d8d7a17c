// Values between the voxels of a real volume. Positions are in voxels, with a voxel's centre at its index.
import { type Matrix, modulo, product } from "../../data/matrix.ts";
import { eachVoxel } from "./volumes.ts";

export const INTERPOLATIONS = ["cubic", "linear", "nearest"] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

/** The pole of the cubic B-spline's inverse filter. */
const POLE = Math.sqrt(3) - 2;
/** After this many terms the pole's powers are below the precision of float32. */
const HORIZON = 16;

/** Mirrors an index about the centres of the outermost voxels, as SciPy's mode "mirror" does. */
function folded(index: number, size: number): number {
  if (index >= 0 && index < size) return index;
  const wrapped = size === 1 ? 0 : modulo(index, 2 * size - 2);
  return wrapped < size ? wrapped : 2 * size - 2 - wrapped;
}

/** The coefficients of the cubic B-spline that passes through the values. Unser (1999), box 2. */
function splineCoefficients(values: Float32Array, matrix: Matrix): Float32Array {
  const c = values.slice();
  matrix.forEach((size, axis) => {
    const stride = product(matrix.slice(0, axis));
    for (let line = 0; size > 1 && line < c.length / size; line++) {
      const first = (line % stride) + Math.floor(line / stride) * stride * size;
      const last = first + (size - 1) * stride;
      let start = 0;
      for (let k = HORIZON; k >= 0; k--) start = c[first + folded(k, size) * stride] + POLE * start;
      c[first] = 6 * start;
      for (let i = first + stride; i <= last; i += stride) c[i] = 6 * c[i] + POLE * c[i - stride];
      c[last] = (POLE / (POLE * POLE - 1)) * (c[last] + POLE * c[last - stride]);
      for (let i = last - stride; i >= first; i -= stride) c[i] = POLE * (c[i + stride] - c[i]);
    }
  });
  return c;
}

/** The voxels around a position along one axis, with their weights and the weights' derivatives. */
class Taps {
  readonly count: number;
  readonly offsets = new Int32Array(4);
  readonly weights = Float64Array.of(1, 0, 0, 0);
  readonly slopes = new Float64Array(4);

  constructor(
    private readonly size: number,
    private readonly stride: number,
    method: Interpolation,
  ) {
    this.count = size === 1 ? 1 : { nearest: 1, linear: 2, cubic: 4 }[method];
  }

  moveTo(position: number): void {
    const { count, weights, slopes } = this;
    const cell = Math.floor(count === 1 ? position + 0.5 : position);
    const t = position - cell;
    const u = 1 - t;
    const first = count === 4 ? cell - 1 : cell;
    for (let i = 0; i < count; i++) this.offsets[i] = folded(first + i, this.size) * this.stride;
    if (count === 2) {
      weights[0] = u;
      weights[1] = t;
      slopes[0] = -1;
      slopes[1] = 1;
    } else if (count === 4) {
      weights[0] = (u * u * u) / 6;
      weights[1] = 2 / 3 - t * t * (1 - t / 2);
      weights[2] = 2 / 3 - u * u * (1 - u / 2);
      weights[3] = (t * t * t) / 6;
      slopes[0] = (-u * u) / 2;
      slopes[1] = t * (1.5 * t - 2);
      slopes[2] = u * (2 - 1.5 * u);
      slopes[3] = (t * t) / 2;
    }
  }
}

export class Interpolator {
  /** The derivatives along x, y and z at the position that was last given to `at`. */
  readonly gradient = new Float64Array(3);
  private readonly coefficients: Float32Array;
  private readonly taps: Taps[];

  constructor(values: Float32Array, matrix: Matrix, method: Interpolation) {
    this.coefficients = method === "cubic" ? splineCoefficients(values, matrix) : values;
    this.taps = matrix.map((size, axis) => new Taps(size, product(matrix.slice(0, axis)), method));
  }

  at(x: number, y: number, z: number): number {
    const { coefficients, gradient, taps } = this;
    const alongX = taps[0];
    const alongY = taps[1];
    const alongZ = taps[2];
    alongX.moveTo(x);
    alongY.moveTo(y);
    alongZ.moveTo(z);
    let value = 0;
    gradient[0] = gradient[1] = gradient[2] = 0;
    for (let k = 0; k < alongZ.count; k++)
      for (let j = 0; j < alongY.count; j++) {
        const row = alongZ.offsets[k] + alongY.offsets[j];
        let sum = 0;
        let slope = 0;
        for (let i = 0; i < alongX.count; i++) {
          const coefficient = coefficients[row + alongX.offsets[i]];
          sum += alongX.weights[i] * coefficient;
          slope += alongX.slopes[i] * coefficient;
        }
        const weight = alongZ.weights[k] * alongY.weights[j];
        value += weight * sum;
        gradient[0] += weight * slope;
        gradient[1] += alongZ.weights[k] * alongY.slopes[j] * sum;
        gradient[2] += alongZ.slopes[k] * alongY.weights[j] * sum;
      }
    return value;
  }
}

/** Writes where in the source the result's voxel (x, y, z), of index `at`, takes its value from. */
export type Mapping = (position: Float64Array, at: number, x: number, y: number, z: number) => void;

/** A real or complex volume on another grid. What lies beyond the outer faces of the source's voxels is zero. */
export function interpolated(
  values: Float32Array,
  from: Matrix,
  to: Matrix,
  mapping: Mapping,
  method: Interpolation,
): Float32Array {
  const width = values.length / product(from);
  const out = new Float32Array(width * product(to));
  const position = new Float64Array(3);
  const inside = (axis: number) => Math.abs(position[axis] - (from[axis] - 1) / 2) <= from[axis] / 2 + 1e-4;
  for (let part = 0; part < width; part++) {
    const own = width === 1 ? values : new Float32Array(product(from)).map((_, i) => values[2 * i + part]);
    const source = new Interpolator(own, from, method);
    eachVoxel(to, (at, x, y, z) => {
      mapping(position, at, x, y, z);
      if (inside(0) && inside(1) && inside(2))
        out[width * at + part] = source.at(position[0], position[1], position[2]);
    });
  }
  return out;
}
