// Coil maps for a series whose operator has none.
import { DEFAULT_MAPS, type MapOptions } from "../coils/estimate.ts";
import { arrange, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { distinct, framePart, framesOf } from "../data/frames.ts";
import type { Image } from "../data/image.ts";
import { type KSpace, readoutCount, sampleCount } from "../data/kspace.ts";
import { type Report, SILENT } from "../data/report.ts";
import { sumOfSquares } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { estimateMaps } from "../recon/coil-maps.ts";
import { type Encoding, shaped, withMaps } from "../operators/encoding/encoding.ts";
import { type Expression, shapesOf } from "../operators/expression.ts";
import { changeEncoding, factored } from "../operators/factored.ts";
import { withDensityWeights } from "../sampling/weights.ts";
import type { Progress } from "../data/work.ts";

/** Quick, and zero outside the object. */
const ROUGH_MAPS = { ...DEFAULT_MAPS, method: "low-resolution", threshold: 0.2 } as const;
const LEAST_AGREEMENT = 0.8;

/** The scan's own, unless its coils have been mixed since it was read. */
function storedMaps({ stored, readouts }: KSpace, { trajectory }: Encoding, report: Report) {
  if (!stored?.coils) return undefined;
  const { maps, energy } = stored.coils;
  const fits =
    sizeOf(maps, "coil") === readouts.coils &&
    String(matrixOf(maps)) === String(trajectory.matrix) &&
    energy === sumOfSquares(readouts.data);
  if (!fits)
    report.warn(
      "The file's coil maps are not used: the samples or the matrix are no longer those they were made for.",
    );
  return fits ? maps : undefined;
}

/**
 * A run of contrasts whose spokes fill the centre together: the one whose weakest is strongest. That keeps clear of
 * the null of a recovery, on whose two sides the contrasts would cancel.
 */
function calibrationPart(trajectory: Trajectory, { readouts }: KSpace): Trajectory {
  const { list } = framesOf(trajectory, ["set", "frame", "phase", "echo"]);
  const energies = list.map((frame) => sumOfSquares(framePart(frame, trajectory, readouts.data, 2)));
  const enough = 2 * DEFAULT_MAPS.calibration * distinct(trajectory.counters.slice).length;
  const length = Math.min(list.length, Math.ceil((enough * list.length) / readoutCount(trajectory)));
  const weakest = energies
    .slice(length - 1)
    .map((_, first) => Math.min(...energies.slice(first, first + length)));
  const first = weakest.indexOf(Math.max(...weakest));
  const measured = new Uint8Array(sampleCount(trajectory));
  for (const { samples } of list.slice(first, first + length)) {
    if (!samples) return trajectory;
    for (const sample of samples) measured[sample] = 1;
  }
  const none = new Int32Array(readoutCount(trajectory));
  return { ...trajectory, measured, counters: { ...trajectory.counters, echo: none, set: none } };
}

/** The mean squared cosine between two sets of maps, over the voxels that both cover. Their phases do not count. */
function agreement(first: Image, second: Image): number {
  const [a, b] = [first, second].map((maps) => toComplex(arrange(maps, ["slice", "z", "y", "x", "coil"])));
  let sum = 0;
  let count = 0;
  for (let voxel = 0, step = 2 * sizeOf(first, "coil"); voxel < a.length; voxel += step) {
    let re = 0;
    let im = 0;
    let aa = 0;
    let bb = 0;
    for (let i = voxel; i < voxel + step; i += 2) {
      re += a[i] * b[i] + a[i + 1] * b[i + 1];
      im += a[i] * b[i + 1] - a[i + 1] * b[i];
      aa += a[i] ** 2 + a[i + 1] ** 2;
      bb += b[i] ** 2 + b[i + 1] ** 2;
    }
    if (aa * bb > 0) [sum, count] = [sum + (re * re + im * im) / (aa * bb), count + 1];
  }
  return sum / Math.max(1, count);
}

/** PyQMRI grids the real part of a trajectory down the rows, so maps that it stored are transposed. The scan tells. */
function oriented(maps: Image, rough: Image, report: Report): Image {
  const axes = maps.axes.map((axis) => (axis === "x" ? "y" : axis === "y" ? "x" : axis));
  const candidates =
    sizeOf(maps, "x") === sizeOf(maps, "y") ? [maps, arrange({ ...maps, axes }, maps.axes)] : [maps];
  const scores = candidates.map((candidate) => agreement(candidate, rough));
  const best = Number(1 - scores[1] < 0.5 * (1 - scores[0]));
  if (scores[best] < LEAST_AGREEMENT)
    report.warn(
      "The file's coil maps do not look like this scan's. Estimate others with Coil maps, and add them with SENSE.",
    );
  return candidates[best];
}

function* encodingWithCoils(
  encoding: Encoding,
  scan: KSpace,
  report: Report,
): Generator<Progress<never>, Encoding> {
  if (encoding.maps || scan.readouts.coils === 1) return encoding;
  function* estimated(options: MapOptions, to: Report) {
    const estimate = estimateMaps(scan, calibrationPart(encoding.trajectory, scan), options, to);
    return (yield* estimate as Generator<Progress<never>, { maps: Image }>).maps;
  }
  const stored = storedMaps(scan, encoding, report);
  if (stored) {
    const gridded = scan.header.sampling === "cartesian";
    const maps = gridded ? stored : oriented(stored, yield* estimated(ROUGH_MAPS, SILENT), report);
    report.note(`The coil maps are the file's own${maps === stored ? "" : ", transposed to fit the scan"}.`);
    return withMaps(encoding, maps);
  }
  const maps = yield* estimated(DEFAULT_MAPS, report);
  report.note("The coil maps are estimated from the scan.");
  return withMaps(encoding, maps);
}

/** The operator as a fit needs it: with coil maps and density weights, and without a subspace. */
export function* operatorForFit(
  given: Expression,
  scan: KSpace,
  report: Report,
): Generator<Progress<never>, Expression> {
  const operator = yield* withDensityWeights(given);
  const own = factored(operator)?.encoding;
  if (!own) return operator;
  if (own.basis) report.note("The operator's subspace is left out, because the model takes its place.");
  const series = own.basis ? shaped({ ...own, basis: undefined }) : own;
  const encoding =
    sizeOf(shapesOf(operator).range, "coil") > 1 ? series : yield* encodingWithCoils(series, scan, report);
  return encoding === own ? operator : changeEncoding(operator, "A fit", () => encoding);
}
