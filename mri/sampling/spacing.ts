// How far apart a trajectory's samples lie, which says what field of view it encodes.
import { framePart, framesOf } from "../data/frames.ts";
import type { Coordinates, Layout } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { quantile } from "../data/statistics.ts";

export interface Spacing {
  /** Along each axis, in the trajectory's own units. */
  steps: Matrix;
  /** What was measured, as words that follow "the spacing of". */
  of:
    "the samples along a spoke" | "the samples along a readout" | "the spiral's turns" | "scattered samples";
}

/** The distances from the centre at which the readouts cross the positive kx axis, in order. */
function crossings(at: (i: number, axis: number) => number, steps: Float32Array, longest: number): number[] {
  const found: number[] = [];
  steps.forEach((step, i) => {
    if (step > longest || at(i, 1) > 0 === at(i + 1, 1) > 0) return;
    const share = at(i, 1) / (at(i, 1) - at(i + 1, 1));
    const kx = at(i, 0) + share * (at(i + 1, 0) - at(i, 0));
    if (kx > 0) found.push(kx);
  });
  return found.sort((a, b) => a - b);
}

/** The least distance between the planes of a stack. Nothing if kz takes as many values as there are readouts. */
function planeSpacing(kz: Float32Array, readouts: number, reach: number): number | undefined {
  const planes = [...new Set(kz.map((k) => Math.round((1e5 * k) / reach)))].sort((a, b) => a - b);
  if (planes.length < 2 || planes.length > Math.max(readouts / 2, kz.length / 256)) return undefined;
  const least = planes.slice(1).reduce((gap, plane, i) => Math.min(gap, plane - planes[i]), Infinity);
  return least > 50 ? (least * reach) / 1e5 : undefined;
}

/** Of the first image. `reach` is max |k| on each axis, and 0 on those that encode nothing. */
export function spacingOf(
  { columns, values, measured }: Coordinates,
  layout: Layout,
  reach: Matrix,
): Spacing {
  const [frame] = framesOf({ ...layout, measured }).list;
  const points = framePart(frame, layout, values, columns);
  const count = points.length / columns;
  const axes = [0, 1, 2].filter((axis) => reach[axis] > 0);
  const at = (i: number, axis: number) => (reach[axis] > 0 ? points[i * columns + axis] : 0);
  const lengths = (size: number, of: (i: number, axis: number) => number) =>
    new Float32Array(Math.max(0, size)).map((_, i) =>
      Math.sqrt(of(i, 0) ** 2 + of(i, 1) ** 2 + of(i, 2) ** 2),
    );
  const steps = lengths(count - 1, (i, axis) => at(i + 1, axis) - at(i, axis));
  const bends = lengths(count - 2, (i, axis) => at(i + 2, axis) - 2 * at(i + 1, axis) + at(i, axis));
  // The jumps from one readout to the next are few, so these quantiles pass them over.
  const step = quantile(steps, 0.75);
  const bend = quantile(bends, 0.5);
  const kz = new Float32Array(reach[2] > 0 ? count : 0).map((_, i) => at(i, 2));
  const planes = planeSpacing(kz, frame.readouts.length, reach[2]);
  const spaced = (inPlane: number, of: Spacing["of"]): Spacing => ({
    steps: perAxis((axis) => (axis === 2 ? (planes ?? inPlane) : inPlane)),
    of,
  });
  if (!(bend < 0.7 * step)) {
    const volume = axes.reduce((total, axis) => total * 2 * reach[axis], 1);
    return spaced((volume / count) ** (1 / axes.length), "scattered samples");
  }
  if (bend < 1e-3 * step) return spaced(step, "the samples along a spoke");
  // A spiral's receiver samples far more finely than its turns lie. The inner turns are the ones at full density.
  const turns = reach[2] === 0 ? crossings(at, steps, 3 * step).filter((kx) => kx < 0.4 * reach[0]) : [];
  const gaps = Float32Array.from(turns.slice(1), (kx, i) => kx - turns[i]);
  const gap = gaps.length > 1 ? quantile(gaps, 0.5) : 0;
  return gap > step ? spaced(gap, "the spiral's turns") : spaced(step, "the samples along a readout");
}
