import {
  arrange,
  describeShape,
  matrixOf,
  type NdArray,
  realValues,
  resizeAxis,
  sizeOf,
  SPATIAL_AXES,
} from "../data/array.ts";
import { type Image, INNER_AXES, outerAxes } from "../data/image.ts";
import { describeMatrix, type Matrix } from "../data/matrix.ts";
import { magnitudes } from "../data/statistics.ts";
import { inPercent } from "../preparation/flip-angle-map.ts";

export type KnownMaps = Record<string, Image | undefined>;

export const namesOf = (maps: KnownMaps): string[] => Object.keys(maps).filter((name) => maps[name]);

/** One slice of a map that must fit the images. One of the size that is `shown` is padded to the encoded matrix. */
export function knownValues(
  name: string,
  map: Image,
  {
    matrix,
    shown = matrix,
    outer,
  }: { matrix: Matrix; shown?: Matrix; outer: Pick<NdArray, "axes" | "shape"> },
  at: Record<string, number>,
): Float32Array {
  const fits = [matrix, shown].some((sizes) => String(sizes) === String(matrixOf(map)));
  const extra = [...outerAxes(map).axes, "coil"].some(
    (axis) => ![1, sizeOf(outer, axis)].includes(sizeOf(map, axis)),
  );
  if (!fits || extra)
    throw new Error(
      `The map ${name} has ${describeShape(map)}, but the images are ` +
        `${describeMatrix(shown)}${outer.axes.length > 0 ? ` in ${describeShape(outer)}` : ""}. ` +
        "Resize it, or select the part that belongs to them.",
    );
  const part = SPATIAL_AXES.reduce(
    (padded, axis, i) => resizeAxis(padded, axis, matrix[i]),
    arrange(map, INNER_AXES, at),
  );
  const values = realValues(part) ?? magnitudes(part.data);
  if (name === "b1" && inPercent(values))
    throw new Error(
      "The map b1 is in percent or degrees. Divide it, with a Formula node, so that 1 is nominal.",
    );
  return values;
}
