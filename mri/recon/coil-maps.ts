import { newFloats } from "../data/floats.ts";
import { estimateSlice, type MapOptions } from "../coils/estimate.ts";
import type { Measurement } from "../coils/low-resolution.ts";
import { framePart, framesOf } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { type KSpace, readoutCount, type Readouts, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { plural, type Report } from "../data/report.ts";
import { checkFit, type Trajectory } from "../data/trajectory.ts";
import { dataFor } from "../data/data-for.ts";
import { referenceLines } from "../preparation/reference-lines.ts";
import { chooseTrajectory } from "../sampling/choose.ts";
import { counterPoints } from "../sampling/from-counters.ts";
import { MAP_AXIS } from "../data/shape.ts";
import { eachFrame, type Work } from "../data/work.ts";

/** Leaves out all echoes and sets but the first, whose contrast and phase differ. Time frames are pooled. */
function firstContrast<T extends Pick<Readouts, "starts" | "counters"> & { measured?: Uint8Array }>(
  layout: T,
): T {
  const { starts, counters } = layout;
  const [echo, set] = [counters.echo, counters.set].map((values) => values.reduce((a, b) => Math.min(a, b)));
  if (counters.echo.every((value, i) => value === echo && counters.set[i] === set)) return layout;
  const measured = layout.measured?.slice() ?? new Uint8Array(sampleCount(layout)).fill(1);
  counters.echo.forEach(
    (value, i) => (value !== echo || counters.set[i] !== set) && measured.fill(0, starts[i], starts[i + 1]),
  );
  return { ...layout, measured };
}

const slicesOf = (layout: Pick<Readouts, "starts" | "counters">) =>
  framesOf(firstContrast(layout), ["slice"]);

/** What each slice is calibrated on: the scan's calibration lines if it has them apart, and else the scan itself. */
function calibrationData(
  scan: KSpace,
  trajectory: Trajectory,
  report: Report,
): (slice: number) => Measurement {
  checkFit(trajectory, scan.readouts);
  const { calibration } = scan.aside;
  const slices = slicesOf(trajectory).list;
  const references =
    calibration && scan.header.sampling === "cartesian" && calibration.coils === scan.readouts.coils
      ? slicesOf(calibration).list
      : [];
  if (calibration && !trajectory.references && references.length !== slices.length)
    report.note(
      `The ${plural(readoutCount(calibration), "calibration record")} are not used, ` +
        "as they are not Cartesian lines with the scan's coils and slices.",
    );
  const [frames, layout, points] =
    calibration && references.length === slices.length
      ? [references, calibration, counterPoints(scan.header, calibration)]
      : [slices, scan.readouts, trajectory.points];
  return (slice) =>
    referenceLines(scan, trajectory, slice) ?? {
      matrix: trajectory.matrix,
      points: framePart(frames[slice], layout, points, 3),
      data: framePart(frames[slice], layout, layout.data, 2),
    };
}

/** A prescan's samples in the cycles of the scan's own field of view. */
function prescanData(
  name: string,
  prescan: KSpace,
  target: Trajectory,
  report: Report,
): (slice: number) => Measurement {
  const own = chooseTrajectory(prescan, { units: "auto" }, report);
  const [slices, wanted] = [own, target].map((trajectory) => slicesOf(trajectory).list.length);
  const from = own.geometry;
  const to = target.geometry;
  const apart = (a?: Matrix[], b?: Matrix[]) =>
    a && b ? Math.max(...a.flatMap((vector, i) => vector.map((value, d) => Math.abs(value - b[i][d])))) : 0;
  const alike = slices === wanted && own.matrix.every((size, axis) => size > 1 === target.matrix[axis] > 1);
  if (!alike || apart(from?.directions, to?.directions) > 0.01 || apart(from?.centres, to?.centres) > 1)
    throw new Error(
      `The ${name} does not have the scan's slices, position and orientation. Use one that was planned like the scan, or leave it out.`,
    );
  const zoom = perAxis((axis) =>
    from && to && own.matrix[axis] > 1
      ? (to.spacing[axis] * target.matrix[axis]) / (from.spacing[axis] * own.matrix[axis])
      : 1,
  );
  if (Math.max(...zoom) > 1.01)
    throw new Error(
      `The ${name}'s field of view is smaller than the scan's. Use one that covers it, or leave it out.`,
    );
  const data = calibrationData(prescan, own, report);
  return (slice) => {
    const part = data(slice);
    return { ...part, matrix: target.matrix, points: part.points.map((k, i) => k * zoom[i % 3]) };
  };
}

/**
 * Coil maps (coil, z, y, x) of the trajectory's matrix for each slice of a scan, and their eigenvalues. Several
 * sets lie along an axis `map`. With a `prescan` they are estimated from that.
 */
export function* estimateMaps(
  given: KSpace,
  trajectory: Trajectory,
  options: MapOptions,
  report: Report,
  { prescan, body }: { prescan?: KSpace; body?: KSpace } = {},
): Work<{ maps: Image; eigenvalues: Image }> {
  const scan = dataFor(trajectory, given);
  const { matrix, geometry } = trajectory;
  const { coils } = scan.readouts;
  if (prescan && prescan.readouts.coils !== coils)
    throw new Error(
      `The prescan has ${prescan.readouts.coils} coils, and the scan has ${coils}. Use the prescan of the same coils, prepared alike.`,
    );
  const measured = prescan
    ? prescanData("prescan", prescan, trajectory, report)
    : calibrationData(scan, trajectory, report);
  const reference =
    body && options.method === "prescan"
      ? prescanData("body coil's scan", body, trajectory, report)
      : undefined;
  const slices = slicesOf(trajectory);
  const sets = options.method === "espirit" || options.method === "nlinv" ? options.sets : 1;
  const voxels = sets * product(matrix);
  let maps = newFloats(2 * slices.list.length * coils * voxels);
  let eigenvalues = newFloats(slices.list.length * voxels);
  yield* eachFrame(slices, (_, slice) => {
    const estimate = estimateSlice(measured(slice), options, report, reference?.(slice));
    if (slices.list.length === 1) {
      // A volume can be large, and is not copied.
      maps = estimate.maps;
      eigenvalues = estimate.eigenvalues;
      return;
    }
    maps.set(estimate.maps, 2 * slice * coils * voxels);
    eigenvalues.set(estimate.eigenvalues, slice * voxels);
  });
  const outer = sets > 1 ? { axes: [...slices.axes, MAP_AXIS], shape: [...slices.shape, sets] } : slices;
  return {
    maps: stackImage(maps, { matrix, coils, outer, geometry }),
    eigenvalues: stackImage(eigenvalues, { matrix, outer, geometry, real: true }),
  };
}
