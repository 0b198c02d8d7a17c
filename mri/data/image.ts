import { arrange, type NdArray, sizeOf, SPATIAL_AXES } from "./array.ts";
import type { Matrix } from "./matrix.ts";

/** Lengths in mm, in the patient's frame as DICOM has it: x to the left, y to the back, z to the head. */
export interface Geometry {
  spacing: Matrix;
  /** Unit vectors along the image's x, y and z. */
  directions?: [Matrix, Matrix, Matrix];
  /** Where voxel ⌊n/2⌋ of each slice lies. */
  centres?: Matrix[];
}

/** Its axes end with coil, z, y and x, as far as it has them. Coil maps are images too. */
export interface Image extends NdArray {
  kind: "image";
  geometry?: Geometry;
  unit?: string;
  /** One for each index of the axis `unknown`, along which maps of different quantities lie. */
  units?: string[];
  /** Tells a viewer to start with a logarithmic scale and a profile. */
  role?: "point-spread";
  /** The axis along which a large volume was solved in slabs. A viewer steps along it. */
  slabAxis?: string;
  /** What each index of an axis stands for, such as the values of a sweep. */
  labels?: Record<string, string[]>;
  overlay?: Overlay;
}

/** What figures draw over an image: the outlines of masks, or a deformation field. */
export interface Overlay {
  style: "outlines" | "arrows" | "grid";
  values: Image;
  /** The voxels from one arrow or line to the next. */
  step?: number;
  /** The displacements are drawn so many times as large. */
  gain?: number;
  /** Identifies the values of the image that it belongs to. */
  drawnFor: string;
}

export const UNKNOWN_AXIS = "unknown";

export const INNER_AXES = ["coil", "z", "y", "x"];

export const isSpatial = (axis: string): boolean => SPATIAL_AXES.includes(axis);

/** The axes that nodes map over: slice, echo, frame and the like. */
export function outerAxes(array: Pick<NdArray, "axes" | "shape">): Pick<NdArray, "axes" | "shape"> {
  const axes = array.axes.filter((axis) => !INNER_AXES.includes(axis));
  return { axes, shape: axes.map((axis) => sizeOf(array, axis)) };
}

/** Puts the axes in the usual order and drops the spatial ones of size 1. */
export function imageFrom(array: NdArray, geometry?: Geometry): Image {
  const inner = INNER_AXES.filter(
    (axis) => array.axes.includes(axis) && (axis === "coil" || sizeOf(array, axis) > 1),
  );
  return { ...arrange(array, [...outerAxes(array).axes, ...inner]), kind: "image", geometry };
}

/** An image from (coil, z, y, x) blocks, one for each index of the outer axes. */
export function stackImage(
  data: Float32Array,
  layout: {
    matrix: Matrix;
    coils?: number;
    outer?: Pick<NdArray, "axes" | "shape">;
    real?: boolean;
    geometry?: Geometry;
  },
): Image {
  const { matrix, coils, outer = { axes: [], shape: [] }, real, geometry } = layout;
  const axes = [...outer.axes, ...INNER_AXES.slice(coils ? 0 : 1)];
  const shape = [...outer.shape, ...(coils ? [coils] : []), ...matrix.toReversed()];
  return imageFrom({ axes, shape, complex: !real, data }, geometry);
}
