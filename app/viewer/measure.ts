// Measurements on the plane on show. Positions are in pixels, with a pixel's centre at index + 0.5.
import type { CurvesView, PlaneView, Range } from "../../workers/views/types.ts";

export type Spot = [x: number, y: number];

export interface Mark {
  shape: "line" | "box" | "ellipse" | "polygon" | "brush" | "erase";
  from: Spot;
  to: Spot;
  /** The corners of a polygon so far, or the way that a brush of this `radius` has gone. */
  path?: Spot[];
  radius?: number;
}

const clamp = (value: number, size: number) => Math.max(0, Math.min(size - 1, value));

export const cellOf = ({ width, height }: PlaneView, [x, y]: Spot): Spot => [
  clamp(Math.floor(x), width),
  clamp(Math.floor(y), height),
];

export const valueAt = (plane: PlaneView, spot: Spot): number =>
  plane.values[cellOf(plane, spot)[1] * plane.width + cellOf(plane, spot)[0]];

export function lengthOf({ pixel, metric }: PlaneView, { from, to }: Mark): number {
  return Math.hypot(...[0, 1].map((axis) => (to[axis] - from[axis]) * (metric ? pixel[axis] : 1)));
}

export const valueLabel = ({ part, unit, complex }: PlaneView): string =>
  part === "log"
    ? "log₁₀ magnitude"
    : part === "phase"
      ? "phase (rad)"
      : (unit ?? (complex ? part : "value"));

/** The pixels that a line crosses, one for each step along its longer extent. */
export function profileAlong(plane: PlaneView, mark: Mark): CurvesView {
  const from = cellOf(plane, mark.from);
  const to = cellOf(plane, mark.to);
  const steps = Math.max(1, Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]));
  const shares = Float32Array.from({ length: steps + 1 }, (_, i) => i / steps);
  const length = lengthOf(plane, { ...mark, from, to });
  return {
    kind: "curves",
    x: shares.map((share) => share * length),
    y: shares.map((share) =>
      valueAt(plane, [from[0] + 0.5 + share * (to[0] - from[0]), from[1] + 0.5 + share * (to[1] - from[1])]),
    ),
    curve: new Uint32Array(steps + 1),
    labels: [plane.metric ? "mm" : "pixels", valueLabel(plane)],
  };
}

/** Over the pixels whose centres lie inside. The deviation divides by n - 1. */
export function regionStatistics(plane: PlaneView, { shape, from, to }: Mark): Record<string, number> {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => [
    Math.min(from[axis], to[axis]),
    Math.max(from[axis], to[axis]),
  ]);
  let count = 0;
  let mean = 0;
  let squares = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let y = Math.max(0, Math.round(top)); y < Math.min(plane.height, Math.round(bottom)); y++) {
    for (let x = Math.max(0, Math.round(left)); x < Math.min(plane.width, Math.round(right)); x++) {
      if (
        shape === "ellipse" &&
        ((2 * x + 1 - left - right) / (right - left)) ** 2 +
          ((2 * y + 1 - top - bottom) / (bottom - top)) ** 2 >
          1
      )
        continue;
      const value = plane.values[y * plane.width + x];
      const step = value - mean;
      mean += step / ++count;
      squares += step * (value - mean);
      [min, max] = [Math.min(min, value), Math.max(max, value)];
    }
  }
  if (count === 0) return { voxels: 0 };
  return {
    mean,
    deviation: Math.sqrt(squares / Math.max(1, count - 1)),
    min,
    max,
    voxels: count,
    ...(plane.metric && { "mm²": count * plane.pixel[0] * plane.pixel[1] }),
  };
}

export function histogramOf({ values }: PlaneView, bins = 64): { counts: number[]; range: Range } {
  const finite = values.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), low);
  const range: Range = [low, high > low ? high : low + 1];
  const counts = new Array<number>(bins).fill(0);
  for (const value of finite) counts[clamp(Math.floor(((value - low) / (range[1] - low)) * bins), bins)]++;
  return { counts, range };
}

/** The longest round length, 1, 2 or 5 times a power of ten, that is at most `most`. */
export function roundLength(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return Number((power * ([5, 2].find((factor) => factor * power <= most) ?? 1)).toPrecision(1));
}
