// Images that are turned, shifted, deformed or put on another grid.
import { arrange, describeShape, floatsPerItem, indicesOf, matrixOf, sizeOf } from "../../data/array.ts";
import { filterAll, gaussianTaps } from "../../data/filter.ts";
import type { Image } from "../../data/image.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";
import { type Report, SILENT } from "../../data/report.ts";
import { fills } from "../../data/shape.ts";
import {
  type Affine,
  chained,
  fromIndices,
  inverted,
  mapInto,
  rotation,
  transposed,
} from "../../linalg/affine.ts";
import { COMPONENT_AXIS, warp } from "../../operators/warp.ts";
import { interpolated, type Interpolation, type Mapping } from "./interpolate.ts";
import {
  isSliceStack,
  repeatedLike,
  slicesAsVolume,
  stackOf,
  VOLUME_AXES,
  volumeAsSlices,
  volumesOf,
  withVolumes,
} from "./volumes.ts";

/** An image's voxel size, which is 1 if it is not known. */
export const spacingOf = ({ geometry }: Image): Matrix => perAxis((axis) => geometry?.spacing[axis] || 1);

/** `map` goes from the indices of the new grid to those of the image. */
function regridded(image: Image, matrix: Matrix, map: Affine, method: Interpolation): Image {
  const own = matrixOf(image);
  const mapping: Mapping = (position, _, x, y, z) => mapInto(position, map, x, y, z);
  // Detail that the new voxels are too large for would alias, so it is smoothed away first. Labels must not be mixed.
  const deviation = (axis: number) =>
    method === "nearest"
      ? 0
      : Math.max(0, Math.hypot(...map.linear[axis].filter((_, j) => matrix[j] > 1)) - 1) / 2;
  const smoothed = (values: Float32Array) =>
    filterAll(values, own, floatsPerItem(image), (axis) => gaussianTaps(deviation(axis)));
  return withVolumes(
    image,
    volumesOf(image).map((values) => interpolated(smoothed(values), own, matrix, mapping, method)),
    matrix,
  );
}

/**
 * An image that is turned about its voxel ⌊n/2⌋ and then shifted. `degrees` has the angles about x, y and z, which
 * turn by the right-hand rule and in that order. `shift` is in voxels.
 */
export function rotate(
  image: Image,
  degrees: Matrix,
  shift: Matrix = [0, 0, 0],
  method: Interpolation = "cubic",
): Image {
  const matrix = matrixOf(image);
  const flat = matrix.indexOf(1);
  if (flat >= 0 && (shift[flat] !== 0 || degrees.some((angle, axis) => axis !== flat && angle !== 0)))
    throw new Error(
      `An image of ${describeShape(image)} can only move within its plane. Set the other angles and shifts to 0.`,
    );
  const spacing = spacingOf(image);
  const lengths = fromIndices(matrix, spacing);
  const move = {
    linear: rotation(degrees.map((angle) => (angle * Math.PI) / 180)),
    shift: perAxis((axis) => shift[axis] * spacing[axis]),
  };
  const map = chained(inverted(lengths), inverted(move), lengths);
  const mapping: Mapping = (position, _, x, y, z) => mapInto(position, map, x, y, z);
  return withVolumes(
    image,
    volumesOf(image).map((values) => interpolated(values, matrix, matrix, mapping, method)),
  );
}

/** An image on another matrix. Its voxel ⌊n/2⌋ stays where it is, and so does its field of view unless a `spacing` is given. */
export function resample(
  image: Image,
  matrix: Matrix,
  method: Interpolation = "cubic",
  spacing?: Matrix,
): Image {
  const own = matrixOf(image);
  const before = spacingOf(image);
  const after = spacing ?? perAxis((axis) => (before[axis] * own[axis]) / matrix[axis]);
  const map = chained(inverted(fromIndices(own, before)), fromIndices(matrix, after));
  return {
    ...regridded(image, matrix, map, method),
    geometry: image.geometry && { ...image.geometry, spacing: after },
  };
}

/** From a volume's indices to the patient's frame, if the image says where it lies. */
function toPatient(image: Image): Affine | undefined {
  const { directions, centres = [] } = image.geometry ?? {};
  if (!directions || centres.length === 0) return undefined;
  return chained(
    { linear: transposed(directions), shift: centres[0] },
    fromIndices(matrixOf(image), spacingOf(image)),
  );
}

/** A stack of slices as a volume whose z runs from slice to slice, whichever way they are ordered. */
function placedVolume(image: Image, name: string): Image {
  const volume = slicesAsVolume(image);
  if (sizeOf(volume, "slice") > 1)
    throw new Error(`${name} has several slabs, which do not lie on one grid. Select one slice first.`);
  const { directions, centres = [] } = image.geometry ?? {};
  if (!volume.geometry || !directions || centres.length < 2) return volume;
  const { spacing } = volume.geometry;
  const step = perAxis((i) => (centres[centres.length - 1][i] - centres[0][i]) / (centres.length - 1));
  const uneven = centres.some(
    (centre, n) => Math.hypot(...perAxis((i) => centre[i] - centres[0][i] - n * step[i])) > 0.05 * spacing[2],
  );
  if (uneven)
    throw new Error(
      `The slices of ${name.toLowerCase()} are not evenly spaced, so they do not lie on one grid. Select some that are.`,
    );
  if (Math.hypot(...step) === 0) return volume;
  return {
    ...volume,
    geometry: {
      ...volume.geometry,
      directions: [directions[0], directions[1], perAxis((i) => step[i] / spacing[2])],
    },
  };
}

/**
 * An image on the grid of another, by where both lie in the patient. If either does not say, their centres and axes are
 * taken to coincide. A stack of slices counts as a volume.
 */
export function resampleLike(
  image: Image,
  like: Image,
  method: Interpolation = "cubic",
  report: Report = SILENT,
): Image {
  const source = placedVolume(image, "The image");
  const target = placedVolume(like, "The image to match");
  const own = matrixOf(source);
  const matrix = matrixOf(target);
  let from = toPatient(source);
  let to = toPatient(target);
  if (!from || !to) {
    const sized = source.geometry && target.geometry;
    from = fromIndices(own, sized ? spacingOf(source) : perAxis((axis) => 1 / own[axis]));
    to = fromIndices(matrix, sized ? spacingOf(target) : perAxis((axis) => 1 / matrix[axis]));
    report.note(
      sized
        ? "The images do not both say where they lie in the patient, so their centres and axes were taken to coincide."
        : "The images do not both have a voxel size, so they were taken to have the same field of view.",
    );
  }
  const result = regridded(source, matrix, chained(inverted(from), to), method);
  if (result.data.every((value) => value === 0) && source.data.some((value) => value !== 0))
    report.warn(
      "The result is empty, because the images lie in different places. Check that they are from one examination.",
    );
  return isSliceStack(like) ? volumeAsSlices(result, like) : { ...result, geometry: like.geometry };
}

/**
 * x(r + d(r)), where the real `field` holds d in voxels along an axis `component`. The field is repeated along the axes
 * that it lacks, and so is the image, so one image and a series of fields give a series.
 */
export function deform(image: Image, field: Image, method: Interpolation = "cubic"): Image {
  const places = warp(field).domain;
  const whole = repeatedLike(image, places);
  if (!fills(places, whole))
    throw new Error(
      `The field has ${describeShape(field)}, and the image ${describeShape(image)}. Resample the image onto the field's grid.`,
    );
  const matrix = matrixOf(image);
  const voxels = product(matrix);
  const volumes = indicesOf(stackOf(whole)).map((index) => {
    const { data } = arrange(field, [COMPONENT_AXIS, ...VOLUME_AXES], index);
    const mapping: Mapping = (position, at, x, y, z) => {
      position[0] = x + data[at];
      position[1] = y + (data.length > voxels ? data[voxels + at] : 0);
      position[2] = z + (data.length > 2 * voxels ? data[2 * voxels + at] : 0);
    };
    return interpolated(arrange(whole, VOLUME_AXES, index).data, matrix, matrix, mapping, method);
  });
  return withVolumes(whole, volumes);
}
