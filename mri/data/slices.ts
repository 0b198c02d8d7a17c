// An image of many slices, put together from images of one slice each and cut into them.
import { arrange, describeShape, floatsPerItem, sizeOf, windowAxis } from "./array.ts";
import { newFloats } from "./floats.ts";
import { type Geometry, type Image, INNER_AXES } from "./image.ts";
import { type Matrix, product } from "./matrix.ts";
import { MAP_AXIS } from "./shape.ts";

/** The slices from `first` up to `end`. One slice has no axis slice, and an image without that axis stays as it is. */
export function slicesOfImage(image: Image, first: number, end: number): Image {
  if (sizeOf(image, "slice") === 1) return image;
  const part = windowAxis(image, "slice", first, end - first);
  const { geometry } = image;
  return {
    ...(end - first > 1
      ? part
      : arrange(
          part,
          part.axes.filter((axis) => axis !== "slice"),
        )),
    geometry: geometry && { ...geometry, centres: geometry.centres?.slice(first, end) },
  };
}

/**
 * Where the axis slice lies among an image's others: directly before its coils and voxels, and before the
 * sets of coil maps and their eigenvalues.
 */
function slicePosition({ axes, complex }: Image): number {
  const outer = axes.filter((axis) => !INNER_AXES.includes(axis));
  const ofCoilMaps = outer.at(-1) === MAP_AXIS && (axes.includes("coil") || !complex);
  return outer.length - Number(ofCoilMaps);
}

/** Takes the slices in any order. Those that it has not been given are zero. */
export class SliceStack {
  private whole?: Image;
  private readonly geometries: (Geometry | undefined)[] = [];

  constructor(private readonly count: number) {}

  set(index: number, slice: Image): void {
    const position = slicePosition(slice);
    const shape = slice.shape.toSpliced(position, 0, this.count);
    const axes = slice.axes.toSpliced(position, 0, "slice");
    this.whole ??= { ...slice, axes, shape, data: newFloats(this.count * slice.data.length) };
    const { whole } = this;
    if (String([axes, shape, slice.complex]) !== String([whole.axes, whole.shape, whole.complex]))
      throw new Error(
        `Slice ${index} gives an image of ${describeShape(slice)}, which does not fit the others. Set streaming on Load raw to off.`,
      );
    const block = floatsPerItem(slice) * product(slice.shape.slice(position));
    for (let from = 0; from < slice.data.length; from += block)
      whole.data.set(slice.data.subarray(from, from + block), from * this.count + index * block);
    this.geometries[index] = slice.geometry;
  }

  image(): Image | undefined {
    const known = this.geometries.filter((geometry) => geometry !== undefined);
    const [first] = known;
    if (!this.whole || !first) return this.whole;
    const centres = known.flatMap((geometry): Matrix[] => geometry.centres ?? []);
    const normal = first.directions?.[2];
    const parallel = known.every(({ directions }) =>
      directions?.[2].every((value, i) => Math.abs(value - (normal?.[i] ?? NaN)) <= 0.01),
    );
    const placed = parallel && centres.length === this.count;
    return { ...this.whole, geometry: placed ? { ...first, centres } : { spacing: first.spacing } };
  }
}
