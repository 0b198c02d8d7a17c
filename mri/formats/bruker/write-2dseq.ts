// An image as ParaVision's frames, with the parameters of visu_pars that say what and where they are.
import { matrixOf, sizeOf } from "../../data/array.ts";
import { type Geometry, type Image, isSpatial, UNKNOWN_AXIS } from "../../data/image.ts";
import { perAxis, product } from "../../data/matrix.ts";
import { partsOf } from "../arrays/stored-array.ts";
import { cornerOf, placement } from "../images/placement.ts";
import { bytesOf, joinBytes, textBytes } from "../source.ts";
import { GROUPS } from "./2dseq.ts";
import { arrayValue, printParameters } from "./parameters.ts";

export type Entries = Record<string, number | string>;

export interface FrameGroup {
  axis: string;
  kind: string;
  size: number;
  /** The parameters that have a value for each of the group's elements. */
  dependents: string[];
}

function kindOf(axis: string): string {
  if (axis === UNKNOWN_AXIS) return "FG_ISA";
  return [...GROUPS].find(([, name]) => name === axis)?.[0] ?? `FG_${axis.toUpperCase().replace(/\W/g, "_")}`;
}

/** The groups that an image's frames run through, the fastest first. A complex image has all real parts first. */
export function frameGroupsOf(image: Image): FrameGroup[] {
  const axes = image.axes.filter((axis) => !isSpatial(axis)).reverse();
  return [...axes, ...(image.complex ? ["part"] : [])].map((axis) => ({
    axis,
    kind: kindOf(axis),
    size: axis === "part" ? 2 : sizeOf(image, axis),
    dependents:
      axis === "slice"
        ? ["VisuCoreOrientation", "VisuCorePosition"]
        : axis === "part"
          ? ["VisuCoreFrameType"]
          : [],
  }));
}

/** Each group names a run of VisuGroupDepVals, by its start and its length. */
export function groupEntries(groups: FrameGroup[]): Entries {
  if (groups.length === 0) return {};
  const dependents = groups.flatMap((group) => group.dependents);
  const described = groups.map(({ size, kind, dependents: own }) => {
    const start = own.length > 0 ? dependents.indexOf(own[0]) : 0;
    return `(${size}, <${kind}>, <>, ${start}, ${own.length})`;
  });
  return {
    VisuFGOrderDescDim: groups.length,
    VisuFGOrderDesc: arrayValue(described),
    ...(dependents.length > 0 && {
      VisuGroupDepVals: arrayValue(dependents.map((name) => `(<${name}>, 0)`)),
    }),
  };
}

/** The size, the place and the kind of an image's frames. */
export function coreEntries(image: Image, { spacing, directions, centres }: Required<Geometry>): Entries {
  const matrix = matrixOf(image);
  const dimensions = matrix[2] > 1 ? 3 : 2;
  const toCorner = perAxis((axis) => (matrix[axis] >> 1) + (axis < 2 ? 0.5 : 0));
  const corners = centres.flatMap((centre) => cornerOf(centre, { spacing, directions }, toCorner));
  return {
    VisuCoreFrameCount: product(frameGroupsOf(image).map(({ size }) => size)),
    VisuCoreDim: dimensions,
    VisuCoreSize: arrayValue(matrix.slice(0, dimensions)),
    VisuCoreDimDesc: arrayValue(Array(dimensions).fill("spatial")),
    VisuCoreExtent: arrayValue(matrix.slice(0, dimensions).map((size, axis) => size * spacing[axis])),
    VisuCoreFrameThickness: arrayValue([spacing[2] * matrix[2]]),
    VisuCoreUnits: arrayValue(Array(dimensions).fill("<mm>"), [dimensions, 65]),
    VisuCoreOrientation: arrayValue(
      centres.flatMap(() => directions.flat()),
      [centres.length, 9],
    ),
    VisuCorePosition: arrayValue(corners, [centres.length, 3]),
    VisuCoreFrameType: arrayValue(image.complex ? ["REAL_IMAGE", "IMAGINARY_IMAGE"] : ["MAGNITUDE_IMAGE"]),
  };
}

/** An image by itself, outside any study. As 32-bit floats, so nothing is rounded. */
export function write2dseq(image: Image): { pixels: Uint8Array; visu: Uint8Array } {
  const groups = frameGroupsOf(image);
  const frames = product(groups.map(({ size }) => size));
  const visu = printParameters({
    VisuVersion: 3,
    ...coreEntries(image, placement(image)),
    VisuCoreDataOffs: arrayValue(Array(frames).fill(0)),
    VisuCoreDataSlope: arrayValue(Array(frames).fill(1)),
    VisuCoreWordType: "_32BIT_FLOAT",
    VisuCoreByteOrder: "littleEndian",
    ...groupEntries(groups),
  });
  return { pixels: joinBytes(partsOf(image).map(bytesOf)), visu: textBytes(visu) };
}
