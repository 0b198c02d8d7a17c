import { framesOf } from "../../mri/data/frames.ts";
import type { Image } from "../../mri/data/image.ts";
import { type KSpace, readoutLength, sampleCount } from "../../mri/data/kspace.ts";
import { product } from "../../mri/data/matrix.ts";
import { extent } from "../../mri/data/statistics.ts";
import type { ViewRequest } from "./types.ts";

/** Keeps an index between 0 and `max`. */
const clamp = (index: number, max: number) => Math.max(0, Math.min(index, max));

/**
 * One coil of one frame as a picture: Cartesian lines in their places, other readouts one below the other.
 * The axes that were fixed come back beside it, so that the viewer can offer them.
 */
export function kspacePlane(
  { header, readouts }: KSpace,
  { at = {} }: ViewRequest,
): { image: Image; fixed: { name: string; size: number; index: number }[] } {
  const { starts, counters, centreSample, coils, data } = readouts;
  const frames = framesOf(readouts);
  const cartesian = header.sampling !== "non-cartesian" && !readouts.trajectory;
  const partitions = cartesian ? extent(counters.partition)[1] + 1 : 1;
  const sizes: [string, number][] = [
    ...frames.axes.map((axis, i): [string, number] => [axis, frames.shape[i]]),
    ["coil", coils],
    ["partition", partitions],
  ];
  const all = sizes.map(([name, size]) => ({
    name,
    size,
    index: clamp(at[name] ?? (["slice", "partition"].includes(name) ? size >> 1 : 0), size - 1),
  }));
  const index = Object.fromEntries(all.map((axis) => [axis.name, axis.index]));
  const frame = frames.list.find((candidate) =>
    frames.axes.every((axis) => candidate.at[axis] === index[axis]),
  );
  if (!frame) throw new Error("The scan has no readouts at this position.");
  const rows = frame.readouts.filter(
    (readout) => !cartesian || counters.partition[readout] === index.partition,
  );

  const longest = rows.reduce((most, readout) => Math.max(most, readoutLength(readouts, readout)), 1);
  const encoded = header.order.map((axis) => header.encoded.matrix[axis]);
  const shape = cartesian
    ? [Math.max(encoded[1], extent(counters.line)[1] + 1), Math.max(encoded[0], longest)]
    : [Math.max(1, rows.length), longest];
  const plane = new Float32Array(2 * product(shape));

  const top = clamp((shape[0] >> 1) - header.centre[0], shape[0] - 1 - extent(counters.line)[1]);
  rows.forEach((readout, row) => {
    const from = index.coil * sampleCount(readouts) + starts[readout];
    const length = readoutLength(readouts, readout);
    const to = cartesian
      ? (top + counters.line[readout]) * shape[1] +
        clamp((shape[1] >> 1) - centreSample[readout], shape[1] - length)
      : row * shape[1];
    plane.set(data.subarray(2 * from, 2 * (from + length)), 2 * to);
  });
  return {
    image: {
      kind: "image",
      axes: [cartesian ? "line" : "readout", "sample"],
      shape,
      complex: true,
      data: plane,
    },
    fixed: all.filter(({ size }) => size > 1),
  };
}
