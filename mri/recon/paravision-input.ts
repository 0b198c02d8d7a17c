// Takes a scan on a wire back to where ParaVision's steps begin: sorted k-space along read, phase and slice direction.
import { type KSpace, readoutCount } from "../data/kspace.ts";
import { describeMatrix, type Matrix, perAxis } from "../data/matrix.ts";
import type { ObjectReco, ParaVisionReco } from "../data/paravision.ts";
import { plural, type Report } from "../data/report.ts";
import { cellsOf, type Grid, gridOf } from "../preparation/cartesian.ts";
import { removedOversampling } from "../preparation/oversampling.ts";
import { counterPoints } from "../sampling/from-counters.ts";

/** The settings for the image that has these counters. */
export function objectOf(
  { objects, echoes, slices }: ParaVisionReco,
  { echo, slice, phase }: Record<"echo" | "slice" | "phase", number>,
): ObjectReco {
  return objects[(echo + echoes * (slice + slices * phase)) % objects.length];
}

/** The steps that remain when the readouts have already been moved and cut to this many voxels. */
function withReadoutsCut(reco: ParaVisionReco, size: number): ParaVisionReco {
  const withFirst = (values: Matrix, first: number) => values.with(0, first) as Matrix;
  const centring = (size >> 1) / size - (reco.negated.includes(0) ? 0.5 : 0);
  return {
    ...reco,
    transformSize: withFirst(reco.transformSize, size),
    size: withFirst(reco.size, size),
    objects: reco.objects.map((object) => ({
      ...object,
      rotation: withFirst(object.rotation, centring),
      offset: withFirst(object.offset, 0),
      shiftAsRead: withFirst(object.shiftAsRead, 0),
    })),
  };
}

/** The steps of the scan's reco file, as far as they hold for the scan as it is now. */
export function recoFor(scan: KSpace, report: Report): ParaVisionReco {
  const { header, readouts } = scan;
  const otherwise = "Reconstruct it as the example direct does.";
  if (!header.paravision)
    throw new Error(`This k-space is not the image data of a ParaVision experiment. ${otherwise}`);
  if (header.sampling !== "cartesian" || readouts.trajectory)
    throw new Error(`ParaVision's steps need Cartesian lines, and this scan has none. ${otherwise}`);
  let { reco } = header.paravision;
  if (!reco)
    throw new Error(
      "This experiment has no pdata/1/reco, which lists the scanner's steps. Give Load raw the experiment's whole folder.",
    );
  const [{ order }] = reco.objects;
  if (removedOversampling(scan) > 1) {
    reco = withReadoutsCut(reco, header.encoded.matrix[order[0]]);
    report.note(
      "Load raw has already rotated and cut off the read direction. Set its keepOversampling to leave that to this node.",
    );
  }
  const { transformSize } = reco;
  const expected = perAxis((axis) => transformSize[order[axis]]);
  if (expected.some((size, axis) => size !== header.encoded.matrix[axis]))
    throw new Error(
      `The reco file is for a matrix of ${describeMatrix(expected)}, and an earlier node has made it ` +
        `${describeMatrix(header.encoded.matrix)}. Remove that node, or resize the image afterwards.`,
    );
  if (readouts.coils === reco.channels.length) return reco;
  report.warn(
    `The reco file scales ${plural(reco.channels.length, "receiver")}, and this k-space has ` +
      `${plural(readouts.coils, "coil")}. They keep the scale that they have.`,
  );
  return { ...reco, channels: [] };
}

/** Each image's samples on the smallest centred grid that holds those of all. */
export function acquiredGrids({ header, readouts }: KSpace, reco: ParaVisionReco, report: Report) {
  const { starts, counters } = readouts;
  const objectAt = (i: number) =>
    objectOf(reco, { echo: counters.echo[i], slice: counters.slice[i], phase: counters.phase[i] });
  const points = counterPoints(header, readouts);
  const measured = new Uint8Array(points.length / 3);
  const matrix: Matrix = [1, 1, 1];
  for (let readout = 0; readout < readoutCount(readouts); readout++) {
    const { order } = objectAt(readout);
    for (let sample = starts[readout]; sample < starts[readout + 1]; sample++) {
      const k = perAxis((axis) => points[3 * sample + order[axis]]);
      const needed = perAxis((axis) => Math.max(-2 * k[axis], 2 * k[axis] + 1));
      if (needed.some((size, axis) => size > reco.transformSize[axis])) continue;
      points.set(k, 3 * sample);
      measured[sample] = 1;
      for (let axis = 0; axis < 3; axis++) matrix[axis] = Math.max(matrix[axis], needed[axis]);
    }
  }
  // Only a square array can hold slices of which some are transposed.
  if (new Set(reco.objects.map(({ order }) => order[0])).size > 1)
    matrix.fill(Math.max(matrix[0], matrix[1]), 0, 2);
  const outside = measured.reduce((count, inside) => count + 1 - inside, 0);
  if (outside > 0)
    report.note(`Left out ${plural(outside, "sample")} outside the matrix that the reco file transforms.`);
  const even = perAxis((axis) => Math.min(matrix[axis] + (matrix[axis] % 2), reco.transformSize[axis]));
  const cells = cellsOf({ matrix: even, points, measured });
  return {
    matrix: even,
    of: (chosen: number[]): { grid: Grid; object: ObjectReco } => ({
      grid: gridOf(readouts, chosen, cells, even),
      object: objectAt(chosen[0]),
    }),
  };
}
