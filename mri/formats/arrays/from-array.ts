// What a bare array means as k-space, as an image or as a trajectory.
import {
  arrange,
  type NdArray,
  realValues,
  sizeOf,
  SPATIAL_AXES,
  strided,
  windowAxis,
} from "../../data/array.ts";
import { OUTER_AXES, scanOfArray } from "../../data/array-scan.ts";
import { type Image, imageFrom } from "../../data/image.ts";
import { type ArrayOrigin, FRAME_COUNTERS, type KSpace, regularLayout } from "../../data/kspace.ts";
import { product } from "../../data/matrix.ts";
import type { Report } from "../../data/report.ts";
import type { StoredTrajectory } from "../../sampling/layout.ts";
import { parseSelection } from "../../data/selection.ts";
import type { ReadOptions } from "../options.ts";
import { nameAxes, ownShape, squeezed, type StoredArray } from "./stored-array.ts";

const COILS_FIRST = [["x"], ["y", "x"], ["coil", "y", "x"], ["coil", "z", "y", "x"]];
const VOLUME = [["x"], ["y", "x"], ["z", "y", "x"], ["coil", "z", "y", "x"]];

/** Real numbers pass for complex ones if their last axis is a pair, as PyTorch has them. */
function asComplex(name: string, stored: StoredArray, report: Report): StoredArray {
  if (stored.complex) return stored;
  if (stored.shape.at(-1) !== 2 || stored.shape.length < 2) {
    throw new Error(
      `${name} holds real numbers, and k-space is complex. If it is an image, open it with Load image.`,
    );
  }
  report.note("The last axis is taken for real and imaginary parts.");
  return { ...stored, complex: true, shape: stored.shape.slice(0, -1), axes: undefined };
}

/** Names the axes of k-space, and says how far the names can be trusted. */
function kspaceAxes(
  stored: StoredArray,
  format: string,
  typed: string | undefined,
  report: Report,
): { array: NdArray; certainty: ArrayOrigin["certainty"] } {
  const surplus = squeezed(stored).shape.length - COILS_FIRST.length;
  if (!typed?.trim() && !stored.axes && surplus > 0 && surplus <= FRAME_COUNTERS.length) {
    report.note(
      `The axes of an array of shape ${ownShape(stored)} cannot be guessed from it alone. Give its trajectory, or set axes.`,
    );
    const axes = ["coil", ...FRAME_COUNTERS.slice(-surplus), "z", "y", "x"];
    return { array: { ...squeezed(stored), axes }, certainty: "unclear" };
  }
  const array = nameAxes(stored, typed, COILS_FIRST, report.note);
  // BART keeps samples with a trajectory off its first axis, so an array that uses it was not written by BART's rules.
  const stated = stored.axes && !(format === "BART" && stored.axes.includes("x"));
  return { array, certainty: typed?.trim() || stated ? "known" : "guessed" };
}

export function kspaceFromArray(
  name: string,
  format: string,
  stored: StoredArray,
  options: ReadOptions,
  report: Report,
): KSpace {
  const { array: whole, certainty } = kspaceAxes(
    asComplex(name, stored, report),
    format,
    options.axes,
    report,
  );
  const strange = whole.axes.find((axis) => ![...OUTER_AXES, "coil", ...SPATIAL_AXES].includes(axis));
  if (strange) {
    throw new Error(
      `${name} has an axis ${strange} of size ${sizeOf(whole, strange)}, which k-space has no place for. ` +
        `Set axes to names for its ${whole.axes.length} axes, the fastest last.`,
    );
  }
  let array = whole;
  const firsts: Record<string, number> = {};
  for (const [axis, [first, last]] of Object.entries(parseSelection(options.select))) {
    if (certainty === "unclear" || (!stored.axes && certainty === "guessed" && last > 0))
      throw new Error(`It is not known which axis of ${name} is ${axis}. Set axes to select a part of it.`);
    if (first > last || last >= sizeOf(array, axis))
      throw new Error(`${name} has ${axis} 0 to ${sizeOf(array, axis) - 1}. Select within that.`);
    array = windowAxis(array, axis, first, last - first + 1);
    firsts[axis] = first;
  }
  return scanOfArray(array, format, {
    axes: whole.axes,
    shape: whole.shape,
    certainty: array === whole ? certainty : "known",
    fastestFirst: stored.fastestFirst,
    first: firsts,
  });
}

/** Three axes are a volume, or for maps a plane for each coil. */
export function imageFromArray(
  stored: StoredArray,
  as: "image" | "maps",
  typedAxes: string | undefined,
  report: Report,
): Image {
  const note = stored.shape.length > 2 || stored.fastestFirst ? report.note : () => {};
  return imageFrom(nameAxes(stored, typedAxes, as === "maps" ? COILS_FIRST : VOLUME, note));
}

/** Takes (…, sample, column), (column, …, sample), or kx + i·ky as complex numbers (…, sample). */
export function coordinatesFromArray(name: string, given: StoredArray): StoredTrajectory {
  // The challenge's (column, sample, readout) is the one order that cannot be told from the shape.
  const named = given.axes?.[0] === "k" ? arrange({ ...given, axes: given.axes }, ["y", "x", "k"]) : given;
  const stored = named.fastestFirst ? squeezed(named) : named;
  const reals = realValues(stored);
  let values = reals ?? stored.data;
  let shape = !reals
    ? [...stored.shape, 2]
    : stored.shape.length === 1 && !stored.axes?.includes("x")
      ? [...stored.shape, 1]
      : stored.shape;
  if (!(shape.at(-1)! <= 4) && (shape[0] === 2 || shape[0] === 3)) {
    values = strided(
      { complex: false, data: values },
      [values.length / shape[0], shape[0]],
      [1, values.length / shape[0]],
    );
    shape = [...shape.slice(1), shape[0]];
  }
  const [columns, samples = 1] = shape.toReversed();
  if (!(columns <= 4) || (!reals && stored.axes?.includes("coil"))) {
    throw new Error(
      `${name} is no trajectory: its shape is ${ownShape(given)}. ` +
        "One needs two or three coordinates for each sample, as (readout, sample, 2), or BART's (3, sample, " +
        "readout).",
    );
  }
  return {
    coordinates: { columns, values },
    layout: regularLayout(samples, [["line", product(shape.slice(0, -2))]]),
  };
}
