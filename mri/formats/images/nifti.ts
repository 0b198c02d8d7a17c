// NIfTI's world is RAS, so x and y change sign on the way to and from the patient's frame.
import { isNIFTI, readHeader } from "nifti-reader-js";
import { arrange, indicesOf, matrixOf, sizeOf } from "../../data/array.ts";
import { type Image, imageFrom, isSpatial } from "../../data/image.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";
import { byteSize, type NumberType, toFloats } from "../numbers.ts";
import { bytesOf, damaged, decoding, readExactly, type Source, spectroscopy, textBytes } from "../source.ts";
import { cornerOf, cross, dot, placement } from "./placement.ts";

const FLOAT = 16;
const COMPLEX = 32;
const TYPES: Record<number, NumberType> = {
  2: "u1",
  4: "i2",
  8: "i4",
  16: "f4",
  32: "f4",
  64: "f8",
  256: "i1",
  512: "u2",
  768: "u4",
  1024: "i8",
  1280: "u8",
  1792: "f8",
};
const RAS = [-1, -1, 1];
const MM_PER_UNIT = [1, 1000, 1, 1e-3];

export function readNifti(source: Source): Image {
  const lead = source.read(0, 2 ** 20).buffer as ArrayBuffer;
  const header = decoding(source, () => (isNIFTI(lead) ? readHeader(lead) : undefined));
  if (!header || !(header.dims[0] >= 1 && header.dims[0] <= 7))
    throw damaged(source, "its NIfTI header cannot be read");
  if (header.intent_name.startsWith("mrs")) throw spectroscopy(source);
  const type = TYPES[header.datatypeCode];
  const complex = [COMPLEX, 1792].includes(header.datatypeCode);
  if (!type)
    throw new Error(
      `${source.name} has NIfTI data type ${header.datatypeCode}, which is no plain number. Save it as float32.`,
    );
  const sizes = header.dims.slice(1, 1 + header.dims[0]);
  if (!sizes.every((size) => size >= 1) || !(header.vox_offset >= 348))
    throw damaged(source, "its NIfTI header gives no valid size");
  const data = toFloats(
    readExactly(source, Math.floor(header.vox_offset), product(sizes) * byteSize(type) * (complex ? 2 : 1)),
    type,
    header.littleEndian,
  );
  if (header.scl_slope)
    data.forEach((value, i) => (data[i] = value * header.scl_slope + (complex ? 0 : header.scl_inter || 0)));
  const array = {
    axes: ["x", "y", "z", "frame", "echo", "set", "phase"].slice(0, sizes.length).reverse(),
    shape: sizes.toReversed(),
    complex,
    data,
  };
  const unit = MM_PER_UNIT[header.xyzt_units & 3];
  const affine = header.sform_code > 0 || header.qform_code > 0 ? header.affine : undefined;
  const column = (axis: number) => perAxis((i) => affine![i][axis] * RAS[i] * unit);
  const spacing = perAxis(
    (axis) => (affine ? Math.hypot(...column(axis)) : Math.abs(header.pixDims[axis + 1]) * unit) || 1,
  );
  const image = imageFrom(
    arrange(
      array,
      array.axes.filter((axis) => isSpatial(axis) || sizeOf(array, axis) > 1),
    ),
    { spacing },
  );
  if (!affine) return image;
  const directions = [0, 1, 2].map((axis) => perAxis((i) => column(axis)[i] / spacing[axis])) as [
    Matrix,
    Matrix,
    Matrix,
  ];
  return {
    ...image,
    geometry: {
      spacing,
      directions,
      centres: [
        cornerOf(
          column(3),
          { spacing, directions },
          perAxis((axis) => -(matrixOf(image)[axis] >> 1)),
        ),
      ],
    },
  };
}

/** The unit quaternion's (b, c, d) of a rotation whose columns are given, with a ≥ 0. */
function quaternionOf([x, y, z]: Matrix[]): number[] {
  const products = [
    [1 + x[0] + y[1] + z[2], y[2] - z[1], z[0] - x[2], x[1] - y[0]],
    [y[2] - z[1], 1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2]],
    [z[0] - x[2], x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1]],
    [x[1] - y[0], z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2]],
  ];
  const best = products.reduce((most, row, i) => (row[i] > products[most][most] ? i : most), 0);
  const [a, ...rest] = products[best].map((value) => value / Math.hypot(...products[best]));
  return rest.map((value) => (a < 0 ? -value : value));
}

/** Slices are the third axis, in their order in space. Further axes follow, the fastest first. */
export function writeNifti(image: Image): Uint8Array[] {
  const { spacing, directions, centres } = placement(image);
  const matrix = matrixOf(image);
  const stacked = matrix[2] === 1 && centres.length > 1;
  const order = [...centres.keys()].sort((a, b) =>
    stacked ? dot(centres[a], directions[2]) - dot(centres[b], directions[2]) : 0,
  );
  const columns = directions.map((direction, axis) => perAxis((i) => direction[i] * spacing[axis]));
  if (stacked) {
    columns[2] = perAxis((i) => (centres[order.at(-1)!][i] - centres[order[0]][i]) / (order.length - 1));
    const astray = order.some(
      (slice, rank) =>
        Math.hypot(...perAxis((i) => centres[slice][i] - centres[order[0]][i] - rank * columns[2][i])) >
        0.05 * Math.hypot(...columns[2]),
    );
    if (astray)
      throw new Error(
        "The slices are not evenly spaced, which one NIfTI affine cannot describe. Save as DICOM, or select a run of slices.",
      );
  }
  const further = image.axes.filter((axis) => !isSpatial(axis) && !(stacked && axis === "slice"));
  const sizes = [
    matrix[0],
    matrix[1],
    stacked ? order.length : matrix[2],
    ...further.toReversed().map((axis) => sizeOf(image, axis)),
  ];
  if (sizes.length > 7 || sizes.some((size) => size > 32767))
    throw new Error("NIfTI has room for seven axes of 32,767 voxels. Select a part, or save as .npy.");

  const header = new DataView(new ArrayBuffer(352));
  const shorts = (at: number, values: number[]) =>
    values.forEach((value, i) => header.setInt16(at + 2 * i, value, true));
  const floats = (at: number, values: number[]) =>
    values.forEach((value, i) => header.setFloat32(at + 4 * i, value, true));
  const origin = cornerOf(
    centres[order[0]],
    { spacing, directions },
    perAxis((axis) => matrix[axis] >> 1),
  );
  const ras = [...columns, origin].map((vector) => perAxis((i) => vector[i] * RAS[i]));
  const lengths = columns.map((vector) => Math.hypot(...vector));
  const units = [0, 1].map((axis) => perAxis((i) => ras[axis][i] / lengths[axis]));
  const normal = cross(units[0], units[1]);
  const SCANNER = image.geometry?.directions ? 1 : 2;
  header.setInt32(0, 348, true);
  shorts(40, [sizes.length, ...sizes, 1, 1, 1, 1].slice(0, 8));
  shorts(70, image.complex ? [COMPLEX, 64] : [FLOAT, 32]);
  floats(76, [Math.sign(dot(normal, ras[2])) || 1, ...lengths, 1, 1, 1, 1, 352, 1, 0]);
  header.setUint8(123, MM_PER_UNIT.lastIndexOf(1));
  shorts(252, [SCANNER, SCANNER]);
  floats(256, [
    ...quaternionOf([...units, normal]),
    ...ras[3],
    ...[0, 1, 2].flatMap((i) => ras.map((vector) => vector[i])),
  ]);
  bytesOf(header).set(textBytes(["kwire", image.unit].filter(Boolean).join(", ")).subarray(0, 79), 148);
  bytesOf(header).set(textBytes("n+1"), 344);
  const planes = indicesOf({ axes: further, shape: further.map((axis) => sizeOf(image, axis)) }).flatMap(
    (at) => (stacked ? order.map((slice) => ({ ...at, slice })) : [at]),
  );
  return [bytesOf(header), ...planes.map((at) => bytesOf(arrange(image, ["z", "y", "x"], at).data))];
}
