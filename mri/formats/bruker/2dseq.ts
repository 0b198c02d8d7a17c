// ParaVision's images: 2dseq holds the frames, and visu_pars says what they are.
import { arrange, type NdArray } from "../../data/array.ts";
import { type Geometry, type Image, imageFrom } from "../../data/image.ts";
import { type Matrix, perAxis, product, toMatrix } from "../../data/matrix.ts";
import { interleave } from "../arrays/stored-array.ts";
import { byteSize, type NumberType, toFloats } from "../numbers.ts";
import { damaged, type Source, spectroscopy, truncated } from "../source.ts";
import { beside, type Parameters, parseParameters } from "./parameters.ts";

const WORD_TYPES = new Map<string, NumberType>([
  ["_8BIT_UNSGN_INT", "u1"],
  ["_16BIT_SGN_INT", "i2"],
  ["_32BIT_SGN_INT", "i4"],
  ["_32BIT_FLOAT", "f4"],
]);
/** The axis that each kind of frame group becomes. */
export const GROUPS = new Map([
  ["FG_SLICE", "slice"],
  ["FG_ECHO", "echo"],
  ["FG_CYCLE", "frame"],
  ["FG_MOVIE", "phase"],
  ["FG_CARDIAC_MOVIE", "phase"],
  ["FG_COIL", "coil"],
  ["FG_COMPLEX", "part"],
]);

function spacingOf(visu: Parameters, matrix: Matrix): Matrix {
  const extent = visu.numbers("VisuCoreExtent");
  return perAxis((axis) =>
    extent[axis] ? extent[axis] / matrix[axis] : visu.numbers("VisuCoreFrameThickness")[0] || 1,
  );
}

/**
 * A position is that of the first voxel's outer corner within the plane. Nothing for slices in several planes.
 * `reversed` is for a volume whose planes run against the third direction.
 */
export function orientationOf(
  visu: Parameters,
  matrix: Matrix,
  reversed = false,
): Omit<Geometry, "spacing"> | undefined {
  const rows = visu.numbers("VisuCoreOrientation");
  const positions = visu.numbers("VisuCorePosition");
  if (
    rows.length < 9 ||
    positions.length < 3 ||
    rows.some((value, i) => Math.abs(value - rows[i % 9]) > 0.01)
  )
    return undefined;
  const directions = [0, 3, 6].map((at) => perAxis((i) => rows[at + i])) as [Matrix, Matrix, Matrix];
  const spacing = spacingOf(visu, matrix);
  const steps = perAxis((axis) => (matrix[axis] >> 1) + (axis < 2 ? 0.5 : 0));
  if (reversed) steps[2] = matrix[2] - 1 - steps[2];
  const centres = Array.from({ length: Math.floor(positions.length / 3) }, (_, slice) =>
    perAxis((i) =>
      steps.reduce(
        (sum, count, axis) => sum + count * spacing[axis] * directions[axis][i],
        positions[3 * slice + i],
      ),
    ),
  );
  if (reversed) directions[2] = perAxis((i) => -directions[2][i]);
  return { directions, centres };
}

/** A volume's planes may be stored against its third direction. Its position is then that of the last one stored. */
export const storesPlanesInReverse = (visu: Parameters): boolean =>
  visu.numbers("VisuCoreDim")[0] === 3 && visu.is("VisuCoreDiskSliceOrder", "disk_reverse_slice_order");

/** A 2dseq file whose frames are read on demand. */
export interface StoredFrames {
  visu: Parameters;
  /** The size of one frame. */
  matrix: Matrix;
  frames: number;
  /** The axes that the frames run through, the slowest first. */
  groups: { axis: string; size: number }[];
  /** Plane `z` of a frame, or `rows` of its rows from `firstRow` on, with the frame's slope and offset applied. */
  read(frame: number, z: number, firstRow?: number, rows?: number): Float32Array;
}

function groupsOf(visu: Parameters, frames: number): StoredFrames["groups"] {
  // Each frame group is (size, kind, comment, two indices), the fastest first.
  const words = visu.words("VisuFGOrderDesc");
  const groups = words
    .flatMap((word, i) =>
      i % 5 === 1
        ? [{ axis: GROUPS.get(word) ?? word.replace(/^FG_/, "").toLowerCase(), size: Number(words[i - 1]) }]
        : [],
    )
    .reverse();
  const usable =
    product(groups.map(({ size }) => size)) === frames &&
    new Set(groups.map(({ axis }) => axis)).size === groups.length;
  return (usable ? groups : [{ axis: "frame", size: frames }]).filter(({ size }) => size > 1);
}

export function open2dseq(sources: readonly Source[], file: Source): StoredFrames {
  const described = beside(sources, file, "visu_pars");
  if (!described) throw new Error(`${file.name} needs the visu_pars beside it. Give their folder.`);
  const visu = parseParameters(described);
  if (visu.words("VisuCoreDimDesc").includes("spectroscopic")) throw spectroscopy(file);
  const matrix = toMatrix(
    Array.from({ length: Math.min(3, visu.count("VisuCoreDim")) }, (_, axis) =>
      visu.count("VisuCoreSize", axis),
    ),
  );
  const frames = visu.count("VisuCoreFrameCount");
  const type = WORD_TYPES.get(visu.words("VisuCoreWordType")[0]);
  if (!type) throw damaged(described, "it has no known VisuCoreWordType");
  const bytes = frames * product(matrix) * byteSize(type);
  if (file.size > bytes)
    throw new Error(
      `${described.name} disagrees with its payload: ${frames} frames take ${bytes} bytes, ` +
        `and ${file.name} has ${file.size}. Give the two that belong together.`,
    );
  if (file.size < bytes) throw truncated(file, bytes);
  const littleEndian = !visu.is("VisuCoreByteOrder", "bigEndian");
  const slopes = visu.numbers("VisuCoreDataSlope");
  const offsets = visu.numbers("VisuCoreDataOffs");
  const [width, height, depth] = matrix;
  const reversed = storesPlanesInReverse(visu);
  return {
    visu,
    matrix,
    frames,
    groups: groupsOf(visu, frames),
    read(frame, z, firstRow = 0, rows = height) {
      const plane = frame * depth + (reversed ? depth - 1 - z : z);
      const rowBytes = width * byteSize(type);
      const stored = file.read((plane * height + firstRow) * rowBytes, rows * rowBytes);
      const values = toFloats(stored, type, littleEndian);
      const slope = slopes[frame] ?? slopes[0] ?? 1;
      const offset = offsets[frame] ?? offsets[0] ?? 0;
      for (let i = 0; i < values.length; i++) values[i] = values[i] * slope + offset;
      return values;
    },
  };
}

export function read2dseq(sources: readonly Source[], file: Source): Image {
  const { visu, matrix, frames, groups, read } = open2dseq(sources, file);
  const [width, height, depth] = matrix;
  const data = new Float32Array(frames * product(matrix));
  for (let frame = 0; frame < frames; frame++)
    for (let z = 0; z < depth; z++) data.set(read(frame, z), (frame * depth + z) * width * height);
  let array: NdArray = {
    axes: [...groups.map(({ axis }) => axis), "z", "y", "x"],
    shape: [...groups.map(({ size }) => size), ...matrix.toReversed()],
    complex: false,
    data,
  };
  if (groups.some(({ axis, size }) => axis === "part" && size === 2)) {
    const [real, imaginary] = [0, 1].map((part) =>
      arrange(
        array,
        array.axes.filter((axis) => axis !== "part"),
        { part },
      ),
    );
    array = { ...real, complex: true, data: interleave(real.data, imaginary.data) };
  }
  return imageFrom(array, { spacing: spacingOf(visu, matrix), ...orientationOf(visu, matrix) });
}
