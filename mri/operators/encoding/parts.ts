// An encoding falls apart into parts that can be applied and solved one by one: its frames, or each slice's series.
import { arrange, indicesOf, sizeOf, SPATIAL_AXES } from "../../data/array.ts";
import { type Frame, framePart, isEmpty } from "../../data/frames.ts";
import { type Image, imageFrom, INNER_AXES } from "../../data/image.ts";
import { concatenate } from "../../data/pick.ts";
import {
  axesBeyond,
  axesWhere,
  COEFFICIENT_AXIS,
  type Indices,
  partShape,
  type Shape,
} from "../../data/shape.ts";
import { nested } from "../reorder.ts";
import { BAND_AXIS, cropped, type Encoding, encodingShapes, recordedFrames } from "./encoding.ts";
import { mergeBands } from "./multiband.ts";
import { expanded } from "./subspace.ts";

export interface Part {
  /** Its index along each axis that counts the parts. */
  at: Record<string, number>;
  /** The images of the encoding's domain that belong to it. One recorded slice may hold several. */
  indices: Indices;
  frames: Frame[];
}

export interface Parts {
  /** The axes that count the parts. */
  outer: Shape;
  list: Part[];
  /** The encoding's domain within one part. */
  domain: Shape;
}

/** The parts along all of the scan's counters but those that are `joined`. */
export function partsOf(encoding: Encoding, joined: readonly string[] = []): Parts {
  const frames = recordedFrames(encoding);
  const outer = axesWhere(frames, (axis) => !joined.includes(axis));
  const list = indicesOf(outer).map((at): Part => {
    const indices: Indices = Object.fromEntries(outer.axes.map((axis) => [axis, [at[axis]]]));
    if ("slice" in at && encoding.bands)
      indices.slice = Array.from(
        { length: encoding.bands.count },
        (_, band) => band * sizeOf(frames, "slice") + at.slice,
      );
    return { at, indices, frames: [] };
  });
  for (const frame of frames.list) {
    const index = outer.axes.reduce((sum, axis, i) => sum * outer.shape[i] + frame.at[axis], 0);
    list[index].frames.push(frame);
  }
  return { outer, list, domain: partShape(encodingShapes(encoding).domain, list[0].indices) };
}

/** A solver that joins the frames of a series needs samples in each of them. */
export function checkNoGaps({ list }: Parts): void {
  const empty = list.flatMap(({ frames }) => (frames.length > 1 ? frames : [])).find(isEmpty);
  if (!empty) return;
  const place = Object.entries(empty.at).map((pair) => pair.join(" "));
  throw new Error(
    `No readout has ${place.join(", ")}, so the series has a gap. Take fewer bins, or select frames that are complete.`,
  );
}

/** A part's samples, frame after frame. */
export const samplesOf = ({ trajectory }: Encoding, { frames }: Part, data: Float32Array): Float32Array =>
  concatenate(frames.map((frame) => framePart(frame, trajectory, data, 2)));

/**
 * The images of all parts as the user sees them: cropped, with the slices in their order, and as a series if they are
 * its coefficients. `data` holds an array of the shape `each` for every index of `outer`.
 */
export function imageOfParts(encoding: Encoding, outer: Shape, each: Shape, data: Float32Array): Image {
  const { trajectory, maps, bands, basis } = encoding;
  const banded = outer.axes.includes("slice") && each.axes.includes("slice");
  const own = { ...each, axes: each.axes.map((axis) => (banded && axis === "slice" ? BAND_AXIS : axis)) };
  const all = nested(outer, own);
  // The axes that were solved together come first, and the slices last.
  const leading = axesWhere(own, (axis) => !INNER_AXES.includes(axis) && axis !== "slice").axes;
  const counting = axesBeyond(
    axesWhere(all, (axis) => !INNER_AXES.includes(axis)),
    { axes: leading, shape: [] },
  ).axes;
  const inner = INNER_AXES.filter((axis) => own.axes.includes(axis));
  const arranged = arrange({ ...all, complex: true, data }, [...leading, ...counting, ...inner]);
  const geometry = trajectory.geometry && {
    ...trajectory.geometry,
    ...(bands && { centres: maps?.geometry?.centres }),
  };
  const image = imageFrom(arranged, geometry);
  const onGrid = SPATIAL_AXES.every((axis, i) => sizeOf(image, axis) === trajectory.matrix[i]);
  const shown = onGrid ? cropped(image, trajectory) : image;
  const coefficients = basis?.expand && sizeOf(shown, COEFFICIENT_AXIS) === basis.rank;
  const series = coefficients ? expanded(shown, basis) : shown;
  return banded ? mergeBands(series) : series;
}
