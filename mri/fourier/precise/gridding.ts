// Interpolation from a periodic grid of any number of axes to scattered points, and its adjoint, in float64.
import { modulo, product } from "../../data/matrix.ts";
import { formatSize } from "../../data/report.ts";
import { kaiserBesselWindow, type Window } from "../kaiser-bessel.ts";

/** A linear map on interleaved complex numbers in float64, with its adjoint. Each gives a new array. */
export interface Transform {
  /** Count complex numbers. */
  domain: number;
  range: number;
  forward(values: ArrayLike<number>): Float64Array;
  adjoint(values: ArrayLike<number>): Float64Array;
}

export const LEAST_TOLERANCE = 1e-13;
const MAX_GRID_BYTES = 2 ** 30;

/** On a grid that is oversampled twice, each cell of the kernel's width gains nearly a decimal digit. */
export function windowFor(tolerance: number): Window {
  if (!(tolerance >= LEAST_TOLERANCE && tolerance < 1))
    throw new Error(
      `A transform cannot have a tolerance of ${tolerance}. Give one from ${LEAST_TOLERANCE} up to 0.1.`,
    );
  return kaiserBesselWindow(Math.ceil(1.05 * -Math.log10(tolerance)) + 2, 2);
}

export function checkGridSize(sizes: readonly number[]): void {
  if (16 * product(sizes) <= MAX_GRID_BYTES) return;
  throw new Error(
    `This transform needs a grid of ${sizes.join(" × ")}, which takes ${formatSize(16 * product(sizes))}. ` +
      "Make the image or the range of the points smaller.",
  );
}

/** `places` has a position in cells along each axis for each point. Axes of size 1 are passed over. */
export function interpolation(
  sizes: readonly number[],
  places: Float64Array,
  { width, at }: Window,
): Transform {
  const dimensions = sizes.length;
  const count = places.length / dimensions;
  const strides = sizes.map((_, axis) => 2 * product(sizes.slice(0, axis)));
  const taps = new Float64Array(places.length * width);
  for (let i = 0; i < taps.length; i++) {
    const place = places[Math.floor(i / width)];
    taps[i] = at(Math.ceil(place - width / 2) + (i % width) - place);
  }
  const widths = sizes.map((size) => (size > 1 ? width : 1));
  const cells = new Int32Array(product(widths));
  const weights = new Float64Array(cells.length);

  /** Fills `cells` and `weights` with those around a point, one axis after the other. */
  function surround(point: number): void {
    cells[0] = 0;
    weights[0] = 1;
    for (let axis = 0, filled = 1; axis < dimensions; filled *= widths[axis++]) {
      const index = point * dimensions + axis;
      const first = Math.ceil(places[index] - width / 2);
      for (let tap = width - 1; sizes[axis] > 1 && tap >= 0; tap--) {
        const offset = modulo(first + tap, sizes[axis]) * strides[axis];
        for (let i = 0; i < filled; i++) {
          cells[tap * filled + i] = cells[i] + offset;
          weights[tap * filled + i] = weights[i] * taps[index * width + tap];
        }
      }
    }
  }

  return {
    domain: product(sizes),
    range: count,
    forward(grid) {
      const out = new Float64Array(2 * count);
      for (let point = 0; point < count; point++) {
        surround(point);
        for (let i = 0; i < cells.length; i++) {
          out[2 * point] += weights[i] * grid[cells[i]];
          out[2 * point + 1] += weights[i] * grid[cells[i] + 1];
        }
      }
      return out;
    },
    adjoint(values) {
      const grid = new Float64Array(2 * product(sizes));
      for (let point = 0; point < count; point++) {
        surround(point);
        for (let i = 0; i < cells.length; i++) {
          grid[cells[i]] += weights[i] * values[2 * point];
          grid[cells[i] + 1] += weights[i] * values[2 * point + 1];
        }
      }
      return grid;
    },
  };
}
