// What the array functions take, and the ways to make an array.
import { describeShape, sizeOf } from "../../data/array.ts";
import { newFloats } from "../../data/floats.ts";
import type { Image } from "../../data/image.ts";
import { type KSpace, sampleCount } from "../../data/kspace.ts";
import { axesBeyond, itemCount, SAMPLE_AXIS, type Shape, valuesIn } from "../../data/shape.ts";
import type { Trajectory, Weights } from "../../data/trajectory.ts";
import { samplesAsArray } from "../../operators/encoding/samples.ts";

/** An image, k-space as (coil, sample), density weights as (sample), or a real number. */
export type Operand = Image | KSpace | Weights | number;

/** A real array along one named axis. */
export function along(axis: string, values: ArrayLike<number>): Image {
  return {
    kind: "image",
    axes: [axis],
    shape: [values.length],
    complex: false,
    data: Float32Array.from(values),
  };
}

/** Any operand as an array with named axes. K-space becomes (coil, sample), and a number has no axes. */
export function arrayOf(operand: Operand): Image {
  if (typeof operand === "number") return { ...along("", [operand]), axes: [], shape: [] };
  if (operand?.kind === "image") return operand;
  if (operand?.kind === "kspace") return { ...samplesAsArray(operand), kind: "image" };
  if (operand?.kind === "weights") return along(SAMPLE_AXIS, operand.values);
  throw new Error(
    "This is no image, k-space or number. Give plain numbers their axes with imageOf or along.",
  );
}

/** Gives plain numbers the axes of `like`. Twice as many numbers as voxels are complex, with interleaved parts. */
export function imageOf(values: ArrayLike<number>, like: Shape & Pick<Image, "geometry">): Image {
  const count = itemCount(like);
  if (values.length !== count && values.length !== 2 * count)
    throw new Error(
      `${values.length} numbers do not fill ${describeShape(like)}. Give ${count} real ones, or ${2 * count} for complex values.`,
    );
  const { axes, shape, geometry } = like;
  const data = values instanceof Float32Array ? values : Float32Array.from(values);
  return { kind: "image", axes, shape, geometry, complex: values.length > count, data };
}

/** Complex zeros with the axes of `like`. */
export const zeros = (like: Shape): Image => imageOf(newFloats(2 * itemCount(like)), like);

/** Throws unless the array has this axis. */
export function checkAxis(array: Shape, axis: string): void {
  if (!array.axes.includes(axis))
    throw new Error(`There is no axis "${axis}": the array has ${describeShape(array)}. Name one of those.`);
}

/** Each voxel's position along an axis of `like`, in voxels from the centre ⌊n/2⌋. */
export function positions(like: Shape, axis: string): Image {
  checkAxis(like, axis);
  const size = sizeOf(like, axis);
  return along(
    axis,
    Array.from({ length: size }, (_, i) => i - (size >> 1)),
  );
}

/** Each sample's distance from the centre of k-space, along the axis `sample`. It is 1 at the edge of the matrix. */
export function radiusOf({ points, matrix }: Trajectory): Image {
  const share = (sample: number, axis: number) => (2 * points[3 * sample + axis]) / matrix[axis];
  const radii = Array.from({ length: points.length / 3 }, (_, i) =>
    Math.hypot(share(i, 0), share(i, 1), share(i, 2)),
  );
  return along(SAMPLE_AXIS, radii);
}

/** The scan with other samples, which have the axis `sample` and perhaps `coil`. */
export function withSamples(scan: KSpace, samples: Image): KSpace {
  const coils = sizeOf(samples, "coil");
  const shape = { axes: ["coil", SAMPLE_AXIS], shape: [coils, sampleCount(scan.readouts)] };
  if (sizeOf(samples, SAMPLE_AXIS) !== shape.shape[1] || itemCount(axesBeyond(samples, shape)) > 1)
    throw new Error(
      `The scan has ${describeShape(arrayOf(scan))}, but the new samples have ${describeShape(samples)}. Give it as many.`,
    );
  const aside = coils === scan.readouts.coils ? scan.aside : {};
  return { ...scan, aside, readouts: { ...scan.readouts, coils, data: valuesIn(samples, shape) } };
}
