// Low rank fills a missing sample with whatever keeps the singular values small. Near the centre of k-space a few samples
// make up all of the largest one, so a frame that lacks them is left dark. With the series' mean taken out of the penalty,
// it gets them from the other frames.
import { framePart, isEmpty } from "../data/frames.ts";
import type { Report } from "../data/report.ts";
import { liesOnGrid } from "../fourier/grid-plan.ts";
import { type Encoding, recordedFrames } from "../operators/encoding/encoding.ts";
import type { Term } from "../penalties/penalty.ts";

/** In cells. */
const CENTRE_RADIUS = 2;

/** Whether some frames of a Cartesian scan lack a cell near the centre that others have. */
function centreHasGaps(encoding: Encoding): boolean {
  const { trajectory } = encoding;
  if (![0, 1, 2].every((axis) => liesOnGrid(trajectory, axis))) return false;
  const patterns = recordedFrames(encoding)
    .list.filter((frame) => !isEmpty(frame))
    .map((frame) => {
      const points = framePart(frame, trajectory, trajectory.points, 3);
      const cells = new Set<string>();
      for (let i = 0; i < points.length; i += 3)
        if (points[i] ** 2 + points[i + 1] ** 2 + points[i + 2] ** 2 < CENTRE_RADIUS ** 2 - 0.5)
          cells.add([...points.subarray(i, i + 3)].map(Math.round).join());
      return [...cells].sort().join(" ");
    });
  return new Set(patterns).size > 1;
}

/** Frees the mean of each low-rank term that leaves that open, if the sampling calls for it. */
export function forSampling(terms: Term[], encoding?: Encoding, report?: Report): Term[] {
  const isOpen = ({ settings }: Term) => "mean" in settings && settings.mean === "auto";
  if (!encoding || !terms.some(isOpen) || !centreHasGaps(encoding)) return terms;
  report?.note(
    "Some frames lack samples at the centre of k-space, so low rank works on the differences from the series' mean.",
  );
  return terms.map((term) =>
    isOpen(term) ? { ...term, settings: { ...term.settings, mean: "free" } } : term,
  );
}
