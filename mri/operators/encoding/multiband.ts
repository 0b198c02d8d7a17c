// Simultaneous multi-slice. Of G recorded slices, number g holds the slices g, g + G, g + 2G and so on.
import { arrange, sizeOf } from "../../data/array.ts";
import { framesOf } from "../../data/frames.ts";
import type { Image } from "../../data/image.ts";
import { sampleCount } from "../../data/kspace.ts";
import { liesOnGrid } from "../../fourier/grid-plan.ts";
import { BAND_AXIS, type Encoding, shaped, type ShapedEncoding, withMaps } from "./encoding.ts";

/** From an axis of all slices to one of bands and one of recorded slices. */
export function splitBands(image: Image, bands: number): Image {
  const at = image.axes.indexOf("slice");
  if (at < 0 || image.shape[at] % bands !== 0)
    throw new Error(
      `${bands} slices are excited together, but the image has ${sizeOf(image, "slice")}. Give it an axis slice that holds them all.`,
    );
  return {
    ...image,
    axes: image.axes.toSpliced(at, 0, BAND_AXIS),
    shape: image.shape.toSpliced(at, 1, bands, image.shape[at] / bands),
  };
}

export function mergeBands(image: Image): Image {
  const inner = image.axes.filter((axis) => ["coil", "z", "y", "x"].includes(axis));
  const outer = image.axes.filter((axis) => ![BAND_AXIS, "slice", ...inner].includes(axis));
  const { shape, ...arranged } = arrange(image, [...outer, BAND_AXIS, "slice", ...inner]);
  return {
    ...arranged,
    axes: [...outer, "slice", ...inner],
    shape: shape.toSpliced(outer.length, 2, shape[outer.length] * shape[outer.length + 1]),
  };
}

/**
 * The encoding of slices that are recorded together, with `maps` for all of them along the axis slice. Band b gets the
 * phase exp(-2πi b · shift · n), where n is ky for Cartesian lines and else counts the frame's readouts. A shift of 0
 * is one over the number of bands.
 */
export function withBands(encoding: Encoding, maps: Image, shift = 0): ShapedEncoding {
  const { trajectory } = encoding;
  if (encoding.offResonance)
    throw new Error(
      "This operator has a field map already. Add the slices first, and then a field map of them all.",
    );
  const frames = framesOf(trajectory);
  const slices = sizeOf(maps, "slice");
  const recorded = sizeOf(frames, "slice");
  const count = slices / recorded;
  if (count < 2 || !Number.isInteger(count))
    throw new Error(
      `The scan records ${recorded} slices, and there are maps for ${slices}. ` +
        `Wire in maps for every slice that was excited: a multiple of ${recorded}.`,
    );
  const cartesian = liesOnGrid(trajectory, 1);
  const turns = new Float32Array(sampleCount(trajectory));
  for (const { readouts } of frames.list) {
    readouts.forEach((readout, n) => {
      for (let i = trajectory.starts[readout]; i < trajectory.starts[readout + 1]; i++)
        turns[i] = (-(shift || 1 / count) * (cartesian ? trajectory.points[3 * i + 1] : n)) % 1;
    });
  }
  return shaped({ ...withMaps(encoding, splitBands(maps, count)), bands: { count, turns } });
}
