// What coil maps are estimated from, where a sequence says where the reference lines that were set aside lie.
import { distinct } from "../data/frames.ts";
import { type KSpace, type Layout, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";

const middleOf = ({ starts }: Layout, points: Float32Array, readout: number): Matrix => {
  const ends = [starts[readout], starts[readout + 1] - 1];
  return perAxis((axis) => (points[3 * ends[0] + axis] + points[3 * ends[1] + axis]) / 2);
};

/**
 * A slice's reference lines, with the imaging lines that fill gaps between them. Nothing if the trajectory does not
 * place the scan's reference lines, or the slice has none.
 */
export function referenceLines(
  { aside: { calibration }, readouts }: KSpace,
  trajectory: Trajectory,
  sliceIndex: number,
): { matrix: Matrix; points: Float32Array; data: Float32Array } | undefined {
  const { references, counters, measured, starts } = trajectory;
  if (!references || calibration?.coils !== readouts.coils) return undefined;
  if (references.points.length !== 3 * sampleCount(calibration)) return undefined;
  const slice = distinct(counters.slice)[sliceIndex];
  const own = [...references.slices.keys()].filter((readout) => references.slices[readout] === slice);
  if (own.length === 0) return undefined;

  const middles = own.map((readout) => middleOf(calibration, references.points, readout));
  const box = [0, 1, 2].map((axis) => extent(middles.map((middle) => middle[axis])));
  const first = counters.slice.indexOf(slice);
  const fillers = [...counters.slice.keys()].filter((readout) => {
    const sameImage = (["slice", "echo", "set"] as const).every(
      (name) => counters[name][readout] === counters[name][first],
    );
    if (!sameImage || measured?.[starts[readout]] === 0) return false;
    const middle = middleOf(trajectory, trajectory.points, readout);
    const taken = middles.some((other) => other.every((k, axis) => Math.abs(k - middle[axis]) < 0.25));
    return !taken && middle.every((k, axis) => k > box[axis][0] - 0.25 && k < box[axis][1] + 0.25);
  });

  const sources = [
    { layout: calibration, points: references.points, data: calibration.data, chosen: own },
    { layout: trajectory, points: trajectory.points, data: readouts.data, chosen: fillers },
  ];
  const points = sources.flatMap(({ layout, points, chosen }) =>
    chosen.map((i) => points.subarray(3 * layout.starts[i], 3 * layout.starts[i + 1])),
  );
  const data = Array.from({ length: readouts.coils }, (_, coil) =>
    sources.flatMap(({ layout, data, chosen }) => {
      const ofCoil = data.subarray(2 * coil * sampleCount(layout));
      return chosen.map((i) => ofCoil.subarray(2 * layout.starts[i], 2 * layout.starts[i + 1]));
    }),
  );
  return { matrix: trajectory.matrix, points: concatenate(points), data: concatenate(data.flat()) };
}
