import type { KSpace } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import type { Report } from "../data/report.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { attachTrajectory } from "./attach.ts";
import { type CoordinateOptions, trajectoryFromCoordinates } from "./from-coordinates.ts";
import { trajectoryFromCounters } from "./from-counters.ts";
import { sequenceTrajectory } from "./from-sequence.ts";
import { generatedTrajectory, usualMatrix } from "./generated.ts";
import type { PatternOptions } from "./design.ts";
import type { StoredTrajectory } from "./layout.ts";

export interface TrajectoryChoice extends Omit<CoordinateOptions, "header"> {
  pattern?: PatternOptions;
  /** From a file of its own. */
  stored?: StoredTrajectory;
  /** Insists on one of the scan's own sources. */
  only?: "stored" | "counters";
}

/** A pattern, else a file, else what the scan stores, else Cartesian lines from its counters. */
export function chooseTrajectory(
  given: KSpace | undefined,
  { pattern, stored, only, ...options }: TrajectoryChoice,
  report: Report,
): Trajectory {
  const scan = given && stored ? attachTrajectory(given, stored, report) : given;
  const header = scan?.header;
  if (header?.array?.certainty === "unclear") {
    const { shape, fastestFirst } = header.array;
    throw new Error(
      "It is not clear what the axes of an array of shape " +
        `(${(fastestFirst ? shape.toReversed() : shape).join(", ")}) are. ` +
        "Set axes on Load raw, to names such as slice,coil,z,y,x.",
    );
  }
  const placed = (trajectory: Trajectory, fovMm?: Matrix): Trajectory => {
    const spacing = fovMm
      ? perAxis((axis) => fovMm[axis] / trajectory.matrix[axis])
      : trajectory.geometry?.spacing;
    return { ...trajectory, geometry: spacing && { ...header?.orientation, spacing } };
  };
  if (pattern) {
    const matrix =
      options.matrix ??
      (header?.sampling === "unknown" ? undefined : (header?.recon.matrix ?? usualMatrix(pattern.pattern)));
    if (!matrix)
      throw new Error("The scan does not say how large the image is. Set matrix, such as 256,256.");
    return placed(generatedTrajectory(matrix, pattern, scan?.readouts), options.fovMm ?? header?.recon.fovMm);
  }
  if (!scan || !header) {
    if (!stored) throw new Error("A trajectory needs a scan, a file or a pattern. Give it one of them.");
    const { coordinates, layout } = stored.sequence ? sequenceTrajectory(stored.sequence, report) : stored;
    return trajectoryFromCoordinates(coordinates, layout, options, report);
  }
  const { readouts } = scan;
  if (readouts.trajectory && only !== "counters") {
    const found = placed(
      trajectoryFromCoordinates(readouts.trajectory, readouts, { ...options, header }, report),
    );
    const { array } = header;
    const rechosen = array && array !== given?.header.array;
    return rechosen ? { ...found, dataAxes: { axes: array.axes, shape: array.shape } } : found;
  }
  if (only === "stored" || (!only && header.sampling === "non-cartesian")) {
    throw new Error(
      `The scan stores no trajectory${only ? "" : ", and its header says that it is not Cartesian"}. ` +
        "Give this node the trajectory's file, or choose a pattern.",
    );
  }
  return placed(trajectoryFromCounters(scan, options.matrix, report), options.fovMm ?? header.encoded.fovMm);
}
