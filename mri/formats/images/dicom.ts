import dicomParser, { type DataSet } from "dicom-parser";
import { type Image, imageFrom } from "../../data/image.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import { concatenate } from "../../data/pick.ts";
import type { Report } from "../../data/report.ts";
import { isNumberType, toFloats } from "../numbers.ts";
import { choose } from "../options.ts";
import { damaged, decoding, type Source, spectroscopy } from "../source.ts";
import { cornerOf, cross, dot } from "./placement.ts";

const LITTLE_ENDIAN = new Map([
  ["1.2.840.10008.1.2", true],
  ["1.2.840.10008.1.2.1", true],
  ["1.2.840.10008.1.2.2", false],
]);
const SPECTROSCOPY = "1.2.840.10008.5.1.4.1.1.4.2";

interface Plane {
  series: string;
  size: number[];
  values: Float32Array;
  instance: number;
  /** Of the first voxel. */
  position: number[];
  orientation: number[];
  spacing: Matrix;
}

/** Enhanced files keep a frame's attributes in functional groups, its own or those shared by all. */
function attributesOf(file: DataSet, frame: number): (tag: string) => number[] {
  const groups = [file.elements.x52009230?.items?.[frame], file.elements.x52009229?.items?.[0]].flatMap(
    (item) => Object.values(item?.dataSet?.elements ?? {}),
  );
  const places = [...groups.flatMap(({ items }) => items?.[0]?.dataSet ?? []), file];
  return (tag) =>
    places
      .map((place) => place.string(tag))
      .find(Boolean)
      ?.split("\\")
      .map(Number)
      .filter(Number.isFinite) ?? [];
}

function planesOf(source: Source): Plane[] {
  const bytes = source.read(0, source.size);
  const syntax = decoding(source, () => dicomParser.readPart10Header(bytes).string("x00020010")) ?? "";
  if (!LITTLE_ENDIAN.has(syntax))
    throw new Error(
      `${source.name} is compressed DICOM (transfer syntax ${syntax}), which kwire cannot read. ` +
        "Decompress it, with gdcmconv --raw or dcmdjpeg.",
    );
  const file = decoding(source, () => dicomParser.parseDicom(bytes));
  if (file.string("x00080016") === SPECTROSCOPY) throw spectroscopy(source);
  const pixels = file.elements.x7fe00010;
  if (!pixels) return [];
  const [samples = 1, height = 0, width = 0, bits = 0, used = bits, signed] = [
    "0002",
    "0010",
    "0011",
    "0100",
    "0101",
    "0103",
  ].map((element) => file.uint16(`x0028${element}`));
  const type = `${signed ? "i" : "u"}${bits / 8}`;
  const frames = file.intString("x00280008") || 1;
  if (samples !== 1 || !isNumberType(type))
    throw new Error(`${source.name} is a colour or bit-packed DICOM image. Convert it to grey values.`);
  const length = (width * height * bits) / 8;
  if (!(length * frames > 0) || length * frames > Math.min(pixels.length, bytes.length - pixels.dataOffset))
    throw damaged(source, "its size disagrees with its payload");
  return Array.from({ length: frames }, (_, frame) => {
    const read = attributesOf(file, frame);
    const [[slope = 1], [intercept = 0], [dy = 1, dx = 1], [thickness = 1]] = [
      "x00281053",
      "x00281052",
      "x00280030",
      "x00180050",
    ].map(read);
    const start = pixels.dataOffset + frame * length;
    const values = toFloats(bytes.subarray(start, start + length), type, LITTLE_ENDIAN.get(syntax)).map(
      (value) => (signed ? value : value % 2 ** used) * slope + intercept,
    );
    const series = file.string("x00200011") ?? file.string("x0020000e") ?? "1";
    return {
      series,
      size: [height, width],
      values,
      instance: file.intString("x00200013") ?? 0,
      position: read("x00200032"),
      orientation: read("x00200037"),
      spacing: [dx || 1, dy || 1, thickness || 1],
    };
  });
}

/** One series, with its slices in their order in space. Images that share a position become frames. */
export function readDicom(sources: Source[], wanted: string | undefined, report: Report): Image {
  const all = sources.flatMap(planesOf);
  if (all.length === 0)
    throw new Error(`${sources[0].name} is a DICOM file without pixels. Give the images of the series.`);
  const numbers = [...new Set(all.map(({ series }) => series))];
  const series = choose("series", numbers, String, wanted, numbers[0], report.note);
  const planes = all.filter((plane) => plane.series === series).sort((a, b) => a.instance - b.instance);
  const [{ size, spacing, orientation }] = planes;
  if (planes.some((plane) => String(plane.size) !== String(size)))
    throw new Error(`The images of series ${series} differ in size. Give only those that belong together.`);
  const placed =
    orientation.length === 6 &&
    planes.every(
      (plane) =>
        plane.position.length === 3 &&
        plane.orientation.every((value, i) => Math.abs(value - orientation[i]) < 0.01),
    );
  const [along, down] = [0, 3].map((at) => perAxis((i) => orientation[at + i]));
  const directions: [Matrix, Matrix, Matrix] = [along, down, cross(along, down)];
  const depthOf = (plane: Plane) =>
    placed ? Math.round(100 * dot(plane.position as Matrix, directions[2])) : 0;
  const slices = [...new Set(planes.map(depthOf))]
    .sort((a, b) => a - b)
    .map((depth) => planes.filter((plane) => depthOf(plane) === depth));
  if (slices.some(({ length }) => length !== slices[0].length))
    throw new Error(
      `Series ${series} has more images at some positions than at others. Some files are missing: give them all.`,
    );
  const outer = Object.entries({ frame: slices[0].length, slice: slices.length }).filter(
    ([, count]) => count > 1,
  );
  const data = concatenate(slices[0].flatMap((_, frame) => slices.map((slice) => slice[frame].values)));
  const centres = slices.map(([{ position }]) =>
    cornerOf(position as Matrix, { spacing, directions }, [-(size[1] >> 1), -(size[0] >> 1), 0]),
  );
  return imageFrom(
    {
      axes: [...outer.map(([axis]) => axis), "y", "x"],
      shape: [...outer.map(([, count]) => count), ...size],
      complex: false,
      data,
    },
    { spacing, ...(placed && { directions, centres }) },
  );
}
