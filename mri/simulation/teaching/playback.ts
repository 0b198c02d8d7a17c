import { type KSpace, readoutCount, sampleCount } from "../../data/kspace.ts";
import { checkFit, type Trajectory } from "../../data/trajectory.ts";

export const PLAYBACK_ORDERS = ["as-acquired", "centre-first", "centre-last"] as const;

/** The scan part of the way through: the readouts that are still to come are zero. */
export function partWay(
  scan: KSpace,
  trajectory: Trajectory,
  share: number,
  order: (typeof PLAYBACK_ORDERS)[number],
): KSpace {
  const { readouts } = scan;
  const { starts } = readouts;
  checkFit(trajectory, readouts);
  const sequence = Array.from({ length: readoutCount(readouts) }, (_, readout) => {
    let distance = Infinity;
    for (let i = starts[readout]; i < starts[readout + 1]; i++)
      distance = Math.min(distance, Math.hypot(...trajectory.points.subarray(3 * i, 3 * i + 3)));
    return { readout, rank: { "as-acquired": 0, "centre-first": distance, "centre-last": -distance }[order] };
  }).sort((a, b) => a.rank - b.rank);
  const data = readouts.data.slice();
  for (const { readout } of sequence.slice(Math.round(share * sequence.length))) {
    for (let at = 0; at < data.length; at += 2 * sampleCount(readouts))
      data.fill(0, at + 2 * starts[readout], at + 2 * starts[readout + 1]);
  }
  return { ...scan, readouts: { ...readouts, data } };
}
