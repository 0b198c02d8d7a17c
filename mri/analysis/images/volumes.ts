// An image as a list of 2D or 3D blocks of voxels, which image processing takes one at a time.
import { arrange, floatsPerItem, matrixOf, sizeOf } from "../../data/array.ts";
import { type Image, imageFrom, isSpatial } from "../../data/image.ts";
import { type Matrix, product } from "../../data/matrix.ts";
import { concatenate } from "../../data/pick.ts";
import { axesWhere, type Shape } from "../../data/shape.ts";
import { magnitudes } from "../../data/statistics.ts";

export const VOLUME_AXES = ["z", "y", "x"];

/** The axes that count an image's blocks: all but x, y and z. */
export const stackOf = (image: Shape): Shape => axesWhere(image, (axis) => !isSpatial(axis));

export function volumesOf(image: Image): Float32Array[] {
  const { data } = arrange(image, [...stackOf(image).axes, ...VOLUME_AXES]);
  const length = floatsPerItem(image) * product(matrixOf(image));
  return Array.from({ length: data.length / length }, (_, i) => data.subarray(i * length, (i + 1) * length));
}

/** An image like `like` that has these blocks. They are complex if they have two numbers for each voxel. */
export function withVolumes(like: Image, volumes: Float32Array[], matrix: Matrix = matrixOf(like)): Image {
  const stack = stackOf(like);
  const array = {
    ...like,
    axes: [...stack.axes, ...VOLUME_AXES],
    shape: [...stack.shape, ...matrix.toReversed()],
    complex: volumes[0].length > product(matrix),
    data: concatenate(volumes),
  };
  return imageFrom(array, like.geometry);
}

/** A real image as it is, and a complex one as its magnitude. */
export const intensityOf = (image: Image): Image =>
  image.complex ? { ...image, complex: false, data: magnitudes(image.data) } : image;

/** For a result, such as a mask, whose values are no longer in the image's unit. */
export const withoutUnit = (image: Image): Image => ({ ...image, unit: undefined, units: undefined });

/** Throws if an image has values that are not numbers. `what` names the work that needs them. */
export function checkFinite(image: Image, what: string): void {
  if (!image.data.every(Number.isFinite))
    throw new Error(
      `${what} cannot work on values that are infinite or not numbers. Replace them first, with a Formula node.`,
    );
}

/** The distance from one slice to the next in mm, which includes any gap. Without positions it is their thickness. */
export function sliceDistance({ geometry }: Image): number | undefined {
  const centres = geometry?.centres ?? [];
  const [first] = centres;
  const last = centres[centres.length - 1];
  const span = centres.length > 1 ? Math.hypot(...first.map((value, i) => last[i] - value)) : 0;
  return span > 0 ? span / (centres.length - 1) : geometry?.spacing[2];
}

/** Whether `slicesAsVolume` has anything to do. */
export const isSliceStack = (image: Shape): boolean => sizeOf(image, "slice") > 1 && sizeOf(image, "z") === 1;

const renamed = (image: Image, from: string, to: string): Image => {
  const rest = arrange(
    image,
    image.axes.filter((axis) => axis !== to),
  );
  return { ...rest, axes: rest.axes.map((axis) => (axis === from ? to : axis)) };
};

/** A stack of 2D slices as one volume, whose z counts the slices. Any other image stays as it is. */
export function slicesAsVolume(image: Image): Image {
  if (!isSliceStack(image)) return image;
  const { geometry } = image;
  const middle = geometry?.centres?.[sizeOf(image, "slice") >> 1];
  const spacing = geometry?.spacing.with(2, sliceDistance(image) ?? 1) as Matrix;
  return imageFrom(
    renamed(image, "slice", "z"),
    geometry && { ...geometry, spacing, centres: middle && [middle] },
  );
}

/** Undoes `slicesAsVolume(original)` for a result on the same grid. */
export function volumeAsSlices(result: Image, original: Image): Image {
  if (!isSliceStack(original)) return result;
  const sliced = renamed(result, "z", "slice");
  const added = sliced.axes.filter((axis) => !original.axes.includes(axis));
  const ordered = arrange(sliced, [...added, ...original.axes.filter((axis) => sliced.axes.includes(axis))]);
  return imageFrom(ordered, original.geometry);
}

/** Runs `work` on the image, with its slices as one volume if `joined` is true. */
export const acrossSlices = (image: Image, joined: boolean, work: (image: Image) => Image): Image =>
  joined ? volumeAsSlices(work(slicesAsVolume(image)), image) : work(image);

/** Calls `visit` for each voxel in order, with its index and its place. */
export function eachVoxel(
  [nx, ny, nz]: Matrix,
  visit: (at: number, x: number, y: number, z: number) => void,
): void {
  for (let z = 0, at = 0; z < nz; z++)
    for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) visit(at++, x, y, z);
}

/** The volume of a voxel, or its area in a 2D image, with the heading of a column of such sizes. */
export function extentOfVoxel(image: Image): { name: string; value: number } | undefined {
  const matrix = matrixOf(image);
  const lengths = image.geometry?.spacing.filter((_, axis) => matrix[axis] > 1) ?? [];
  if (lengths.length < 2) return undefined;
  return { name: lengths.length === 3 ? "volume (mm³)" : "area (mm²)", value: product(lengths) };
}

/** The image repeated along the frames, echoes and the like that `series` has and it lacks. */
export function repeatedLike(image: Image, series: Shape & Pick<Image, "labels">): Image {
  const added = axesWhere(stackOf(series), (axis) => !image.axes.includes(axis) && axis !== "slice");
  if (added.axes.length === 0) return image;
  const data = concatenate(Array<Float32Array>(product(added.shape)).fill(image.data));
  return {
    ...image,
    axes: [...added.axes, ...image.axes],
    shape: [...added.shape, ...image.shape],
    data,
    labels: { ...series.labels, ...image.labels },
  };
}
