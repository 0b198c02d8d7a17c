// A separate reference scan may have an encoding space of its own, with another matrix, centre and readout.
import type { Header, KSpace } from "../../data/kspace.ts";
import { resampleReadouts } from "../../preparation/oversampling.ts";
import type { Readout } from "../records.ts";

/** Whether its lines and partitions are as far apart in k-space as the scan's, so that they lie on one grid. */
export function sharesGrid({ encoded: reference }: Header, { encoded: scan }: Header): boolean {
  return [1, 2].every((axis) => {
    if (reference.matrix[axis] === 1 || scan.matrix[axis] === 1) return axis === 2;
    if (!reference.fovMm || !scan.fovMm) return true;
    return Math.abs(reference.fovMm[axis] / scan.fovMm[axis] - 1) < 0.01;
  });
}

/** A record's own centre counts before that of its space. */
export function withOwnCentre(readout: Readout, { centre }: Header): Readout {
  const [line, partition] = readout.kspaceCentre ?? [0, 0];
  return {
    ...readout,
    evenlySampled: !readout.reversed,
    kspaceCentre: [line || centre[0], partition || centre[1]],
  };
}

/** Gives the reference lines the field of view that the scan's readouts have. */
export function withMatchedReadouts(scan: KSpace, { encoded }: Header): KSpace {
  const { calibration } = scan.aside;
  const wantedMm = scan.header.encoded.fovMm?.[0];
  if (!calibration || !wantedMm || !encoded.fovMm) return scan;
  const from = encoded.matrix[0];
  const to = Math.round((from * wantedMm) / encoded.fovMm[0]);
  if (to === from || to < 1 || to > 8 * from) return scan;
  return { ...scan, aside: { ...scan.aside, calibration: resampleReadouts(calibration, from, to) } };
}
