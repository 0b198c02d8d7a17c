// Registration of an image, or of each image of a series.
import { spacingOf } from "../../analysis/images/resample.ts";
import { intensityOf, stackOf, VOLUME_AXES, volumesOf, withVolumes } from "../../analysis/images/volumes.ts";
import { arrange, indicesOf, matrixOf, sizeOf, SPATIAL_AXES } from "../../data/array.ts";
import { type Image, stackImage } from "../../data/image.ts";
import { product } from "../../data/matrix.ts";
import { type Report, rounded, SILENT } from "../../data/report.ts";
import { extent } from "../../data/statistics.ts";
import { listOf, type Row, type Table } from "../../data/table.ts";
import type { Progress, Work } from "../../data/work.ts";
import { anglesOf, IDENTITY, polar } from "../../linalg/affine.ts";
import { COMPONENT_AXIS, FIELD_WIDTH } from "../../operators/warp.ts";
import { similarity } from "./intensities.ts";
import {
  fieldOf,
  type Grid,
  joinedMotions,
  type Motion,
  type PairOptions,
  registerPair,
  warped,
} from "./pair.ts";
import { prepared } from "./prepare.ts";

export const REFERENCES = ["first", "mean", "neighbour"] as const;

/** What `register` takes besides the moving image. Without `fixed`, a series is aligned with its own `reference`. */
export interface RegisterOptions extends Partial<PairOptions> {
  fixed?: Image;
  /** Only the voxels of the fixed image where this is not 0 are compared. */
  mask?: Image;
  reference?: (typeof REFERENCES)[number];
}

/** The moved image, its displacements in voxels along an axis `component` for `warp`, and a row of motion for each image. */
export interface Registration {
  image: Image;
  field: Image;
  motion: Table;
}

/** The mean is taken again after each round, since it sharpens as the images come together. */
const MEAN_ROUNDS = 3;
/** Images that are less alike than this after registration get a warning. */
const POOR_SIMILARITY = 0.7;

type Align = (fixed: Float32Array, moving: Float32Array) => Generator<Progress<never>, Motion>;

function meanOf(volumes: Float32Array[]): Float32Array {
  return volumes[0].map((_, at) => volumes.reduce((sum, values) => sum + values[at], 0) / volumes.length);
}

/** The motion of each image of a series from its reference, and that reference. */
function* alignSeries(
  series: Float32Array[],
  reference: RegisterOptions["reference"],
  grid: Grid,
  align: Align,
) {
  let [target] = series;
  let motions: Motion[] = [{ map: IDENTITY }];
  if (reference === "mean") {
    motions = series.map(() => ({ map: IDENTITY }));
    for (let round = 0; round < MEAN_ROUNDS; round++) {
      target = meanOf(series.map((values, i) => warped(values, fieldOf(motions[i], grid), grid.matrix)));
      for (const [i, values] of series.entries()) motions[i] = yield* align(target, values);
    }
    return { target, motions };
  }
  for (let i = 1; i < series.length; i++) {
    if (reference === "neighbour")
      motions.push(joinedMotions(motions[i - 1], yield* align(series[i - 1], series[i]), grid));
    else motions.push(yield* align(target, series[i]));
  }
  return { target, motions };
}

/** How far the tissue has moved from the fixed image to the moving one, in the terms of `rotate`. */
function describeMotion(
  { map }: Motion,
  field: Float32Array,
  { matrix, spacing }: Grid,
  method: PairOptions["method"],
  inMm: boolean,
): Row {
  const long = [0, 1, 2].filter((axis) => matrix[axis] > 1);
  const { turn, stretch } = polar(map.linear);
  const row: Row = {};
  for (const axis of long) row[`shift ${SPATIAL_AXES[axis]} (voxels)`] = map.shift[axis] / spacing[axis];
  for (const axis of inMm ? long : []) row[`shift ${SPATIAL_AXES[axis]} (mm)`] = map.shift[axis];
  anglesOf(turn).forEach((angle, axis) => {
    const heading = long.length === 3 ? `angle ${SPATIAL_AXES[axis]} (°)` : "angle (°)";
    if (method !== "translation" && long.filter((other) => other !== axis).length === 2)
      row[heading] = (angle * 180) / Math.PI;
  });
  for (const a of method === "affine" ? long : [])
    for (const b of long.filter((axis) => axis >= a))
      row[a === b ? `scale ${SPATIAL_AXES[a]}` : `shear ${SPATIAL_AXES[a]}${SPATIAL_AXES[b]}`] =
        stretch[a][b];
  if (method !== "deformable") return row;
  const along = (at: number, axis: number) => field[FIELD_WIDTH * at + axis] * spacing[axis];
  const distances = new Float32Array(product(matrix)).map((_, at) =>
    Math.hypot(along(at, 0), along(at, 1), along(at, 2)),
  );
  const unit = inMm ? "mm" : "voxels";
  row[`mean distance (${unit})`] = distances.reduce((sum, distance) => sum + distance, 0) / distances.length;
  row[`largest distance (${unit})`] = extent(distances)[1];
  return row;
}

/**
 * Aligns an image with `fixed`, or each image of a series with the series' `reference`, in 2D or 3D. Magnitudes are
 * compared, and a complex image stays complex. Each slice is aligned by itself.
 */
export function* register(
  given: Image,
  options: RegisterOptions = {},
  report: Report = SILENT,
): Work<Registration> {
  const { method = "rigid", contrast = "same", stiffness = 0.03, reference = "first" } = options;
  const moving = prepared(given, options.fixed, options.mask, report);
  const grid = { matrix: matrixOf(moving), spacing: spacingOf(moving) };
  const stack = stackOf(moving);
  const places = indicesOf(stack);
  const slices = sizeOf(moving, "slice");
  if (!options.fixed && places.length === slices)
    throw new Error(
      "The moving image is not a series, so it needs an image to be aligned with. Wire one to the input fixed.",
    );
  const sources = volumesOf(intensityOf(moving));
  const fixed = options.fixed && intensityOf(options.fixed);
  const mask = options.mask && intensityOf(options.mask);
  const maskAt = (index: number) =>
    mask && arrange(mask, VOLUME_AXES, places[index]).data.map((value) => Number(value !== 0));

  const total = places.length * (!fixed && reference === "mean" ? MEAN_ROUNDS : 1);
  let done = 0;
  const alignerAt = (index: number): Align =>
    function* (target, source) {
      yield { done: done++, total };
      return registerPair(target, source, maskAt(index), grid, { method, contrast, stiffness });
    };
  const found: { target: Float32Array; motion: Motion }[] = [];
  for (let index = 0; fixed && index < places.length; index++) {
    const target = arrange(fixed, VOLUME_AXES, places[index]).data;
    found[index] = { target, motion: yield* alignerAt(index)(target, sources[index]) };
  }
  for (let slice = 0; !fixed && slice < slices; slice++) {
    const members = [...places.keys()].filter((index) => (places[index].slice ?? 0) === slice);
    const { target, motions } = yield* alignSeries(
      members.map((index) => sources[index]),
      reference,
      grid,
      alignerAt(members[0]),
    );
    members.forEach((index, i) => (found[index] = { target, motion: motions[i] }));
  }

  const voxels = product(grid.matrix);
  const components = grid.matrix[2] > 1 ? 3 : 2;
  const displacements = new Float32Array(places.length * components * voxels);
  const rows: Row[] = [];
  const volumes = volumesOf(moving).map((values, index) => {
    const { target, motion } = found[index];
    const field = fieldOf(motion, grid);
    for (let i = 0; i < components * voxels; i++)
      displacements[index * components * voxels + i] =
        field[FIELD_WIDTH * (i % voxels) + Math.floor(i / voxels)];
    const score = (source: Float32Array) =>
      similarity(target, source, maskAt(index) ?? target.map(() => 1), contrast);
    rows.push({
      ...places[index],
      ...describeMotion(motion, field, grid, method, Boolean(moving.geometry)),
      "similarity before": score(sources[index]),
      "similarity after": score(warped(sources[index], field, grid.matrix)),
    });
    return warped(values, field, grid.matrix);
  });
  const [worst] = extent(rows.map((row) => Number(row["similarity after"])));
  if (worst < POOR_SIMILARITY)
    report.warn(
      `The similarity of an aligned image is only ${rounded(worst)}, so the registration may have failed. ` +
        `If the contrasts differ, set contrast to different.`,
    );
  const outer = { axes: [...stack.axes, COMPONENT_AXIS], shape: [...stack.shape, components] };
  const field = stackImage(displacements, {
    matrix: grid.matrix,
    outer,
    real: true,
    geometry: moving.geometry,
  });
  return {
    image: withVolumes(moving, volumes),
    field: { ...field, unit: "voxels", labels: { [COMPONENT_AXIS]: SPATIAL_AXES.slice(0, components) } },
    motion: listOf(rows),
  };
}
