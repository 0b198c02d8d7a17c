// Joins shots into echo trains, and leads them out from the centre of k-space and back to it.
import { groupsOf } from "../data/groups.ts";
import { FRAME_COUNTERS } from "../data/kspace.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { pathsOf, trajectoryOfShots } from "./shots.ts";

export interface Joining {
  /** The shots in each train. */
  train: number;
  /** Every second shot of a train runs backwards. */
  alternate: boolean;
  prewind: boolean;
  rewind: boolean;
  /** The samples between two shots, and to and from the centre. */
  transition: number;
}

const CENTRE = [[0, 0, 0]];
const USUAL_DWELL_MS = 0.004;

/** Hermite's cubic from the end of one path to the start of the next. It has the direction and the speed of each. */
function transition(before: number[][], after: number[][], count: number): number[][] {
  const from = before[before.length - 1];
  const earlier = before.at(-2) ?? from;
  const [to, later = to] = after;
  const steps = count + 1;
  return Array.from({ length: count }, (_, i) => {
    const t = (i + 1) / steps;
    const blend = t * t * (3 - 2 * t);
    return from.map(
      (k, d) =>
        k + blend * (to[d] - k) + steps * t * (1 - t) * ((1 - t) * (k - earlier[d]) - t * (later[d] - to[d])),
    );
  });
}

export function joinShots(original: Trajectory, options: Joining): Trajectory {
  const { train, alternate, prewind, rewind } = options;
  const images = groupsOf(pathsOf(original), ({ like }) =>
    FRAME_COUNTERS.map((name) => original.counters[name][like]).join(),
  );
  const trains = images.flatMap((shots) =>
    groupsOf(shots.keys(), (i) => Math.floor(i / train)).map((own) => own.map((i) => shots[i])),
  );
  const joined = trains.map((shots) => {
    const paths = shots.map(({ points }, i) => (alternate && i % 2 ? points.toReversed() : points));
    const all = [...(prewind ? [CENTRE] : []), ...paths, ...(rewind ? [CENTRE] : [])];
    const points = all.flatMap((path, i) =>
      i > 0 ? [...transition(all[i - 1], path, options.transition), ...path] : path,
    );
    return { like: shots[0].like, points };
  });
  const { timesMs } = original;
  return trajectoryOfShots(
    original,
    joined,
    (timesMs && Math.abs(timesMs[1] - timesMs[0])) || USUAL_DWELL_MS,
  );
}
