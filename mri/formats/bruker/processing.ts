// The files of a new processing number: an image of kwire's, described as belonging to one of the scanner's experiments.
import { arrange, matrixOf, sizeOf, stridesOf, strided } from "../../data/array.ts";
import { type Geometry, type Image, isSpatial, UNKNOWN_AXIS } from "../../data/image.ts";
import { perAxis, product } from "../../data/matrix.ts";
import { extent } from "../../data/statistics.ts";
import { partsOf } from "../arrays/stored-array.ts";
import { cross, dot, placement } from "../images/placement.ts";
import { bytesOf, damaged, type Source, sourceFromBytes, textBytes } from "../source.ts";
import { orientationOf } from "./2dseq.ts";
import { arrayValue, beside, type Parameters, parseParameters, printParameters } from "./parameters.ts";
import { coreEntries, type Entries, type FrameGroup, frameGroupsOf, groupEntries } from "./write-2dseq.ts";

/** What tells a new processing from all others. */
export interface Identity {
  number: number;
  uid: string;
  date: Date;
  /** A line of text that ParaVision shows with the series. */
  comment: string;
}

/** The parameters that describe the scanner's own frames, and not the subject, the study or the acquisition. */
const OF_THE_FRAMES = /^Visu(Core(?!Modality|Ats)|FG|GroupDep|SeriesCreationId|SeriesReferences)/;
/** These have a value for each frame, without being listed in a frame group. */
const FOR_EACH_FRAME = ["VisuAcqFrameNumbers", "VisuAcqImagePhaseEncDir"];
const ELSEWHERE = "Save it as a 2dseq by itself, or as NIfTI.";

/** A character for each byte, so that names are carried over unchanged in whatever encoding they have. */
const textOf = (file: Source): string =>
  Array.from(file.read(0, file.size), (byte) => String.fromCharCode(byte)).join("");
const bytesFor = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));
const parametersOf = (file: Source): Parameters =>
  parseParameters(sourceFromBytes(file.name, textBytes(textOf(file))));

/** ParaVision's strings end at an angle bracket, and hold 64 characters. */
const quoted = (text: string): string => `<${text.replace(/[^ -~]|[<>\\#$]/g, "_").slice(0, 64)}>`;
const stringValue = (text: string): string => `( 65 )\n${quoted(text)}`;

/** In UTC. ParaVision 5 has a format of its own. */
function dateValue(date: Date, version: number): string {
  if (version > 1) return `<${date.toISOString().replace(".", ",").replace("Z", "+0000")}>`;
  const [, day, month, year, time] = date.toUTCString().split(" ");
  return `( 21 )\n<${time} ${day.replace(/^0/, " ")} ${month} ${year}>`;
}

/** The image with its axes in ParaVision's order, in which echoes change fastest and then slices. */
function inFrameOrder(image: Image): Image {
  const fastest = ["slice", "echo"].filter((axis) => image.axes.includes(axis));
  const others = image.axes.filter((axis) => !isSpatial(axis) && !fastest.includes(axis));
  return arrange(image, [...others, ...fastest, ...image.axes.filter(isSpatial)]);
}

/** ParaVision's third direction is the cross product of the first two, so a volume that runs against it is turned over. */
function rightHanded(image: Image): { image: Image; geometry: Required<Geometry> } {
  const { spacing, directions, centres } = placement(image);
  const normal = cross(directions[0], directions[1]);
  if (dot(normal, directions[2]) > 0) return { image, geometry: { spacing, directions, centres } };
  const depth = sizeOf(image, "z");
  const z = image.axes.indexOf("z");
  const strides = stridesOf(image.shape);
  const data =
    z < 0 ? image.data : strided(image, image.shape, strides.with(z, -strides[z]), (depth - 1) * strides[z]);
  // In an even number of planes, another one now has the index ⌊n/2⌋.
  const step = depth % 2 === 0 ? spacing[2] : 0;
  const moved = centres.map((centre) => perAxis((axis) => centre[axis] + step * normal[axis]));
  return {
    image: { ...image, data },
    geometry: { spacing, directions: [directions[0], directions[1], normal], centres: moved },
  };
}

/** The slices of a localiser lie in several planes, which an image cannot state. They are those of the scanner's image. */
function planesOfScanner(image: Image, visu: Parameters): Entries {
  const matrix = matrixOf(image);
  const spacing = image.geometry?.spacing;
  const sameExtent = visu
    .numbers("VisuCoreExtent")
    .every((mm, axis) => spacing && Math.abs(spacing[axis] * matrix[axis] - mm) < 1e-3 * mm);
  const slices = visu.numbers("VisuCorePosition").length / 3;
  if (orientationOf(visu, matrix) || !spacing || !sameExtent || slices !== sizeOf(image, "slice"))
    throw new Error(
      "This image does not say where it lies in the subject, so ParaVision would show it in the wrong place. " +
        `That is so without a step that moves it, and for only some slices of a localiser. ${ELSEWHERE}`,
    );
  const names = visu.names().filter((name) => /^VisuCore(Orientation|Position|SlicePacks)/.test(name));
  return Object.fromEntries(names.map((name) => [name, visu.text(name)]));
}

/** Evenly spaced slices are one package, and otherwise each is its own. */
function slicePackages(image: Image, { spacing, directions, centres }: Required<Geometry>): Entries {
  const along = centres.map((centre) => dot(centre, directions[2]));
  const step = along[1] - along[0];
  const even = along.length > 1 && along.every((mm, i) => Math.abs(mm - along[0] - i * step) < 1e-3);
  const packages = even ? [`(0, ${along.length})`] : along.map((_, slice) => `(${slice}, 1)`);
  return {
    VisuCoreSlicePacksDef: `(0, ${packages.length})`,
    VisuCoreSlicePacksSlices: arrayValue(packages),
    VisuCoreSlicePacksSliceDist: arrayValue(
      packages.map(() => (even ? Math.abs(step) : spacing[2] * sizeOf(image, "z"))),
    ),
  };
}

/**
 * Frames of 32-bit integers, which every version reads. The slope is a power of two, so masks and labels stay exact.
 * All frames share it, unless they are maps of different quantities.
 */
function storedFrames(image: Image): { pixels: Uint8Array; entries: Entries } {
  if (!image.data.every(Number.isFinite))
    throw new Error(
      `This image has NaN or infinite values, which ParaVision's integers cannot hold. ${ELSEWHERE}`,
    );
  const voxels = product(matrixOf(image));
  const frames = partsOf(image).flatMap((part) =>
    Array.from({ length: part.length / voxels }, (_, i) => part.subarray(i * voxels, (i + 1) * voxels)),
  );
  const ranges = frames.map((frame) => extent(frame));
  const peaks = ranges.map(([low, high]) => Math.max(-low, high));
  const shared = image.axes.includes(UNKNOWN_AXIS) ? 0 : peaks.reduce((a, b) => Math.max(a, b));
  const slopes = peaks.map((peak) => 2 ** (Math.ceil(Math.log2(shared || peak || 1)) - 30));
  const words = new Int32Array(frames.length * voxels);
  frames.forEach((frame, i) => {
    for (let at = 0; at < voxels; at++) words[i * voxels + at] = Math.round(frame[at] / slopes[i]);
  });
  const limits = (end: number) => arrayValue(ranges.map((range, i) => Math.round(range[end] / slopes[i])));
  const entries = {
    VisuCoreDataMin: limits(0),
    VisuCoreDataMax: limits(1),
    VisuCoreDataOffs: arrayValue(slopes.map(() => 0)),
    VisuCoreDataSlope: arrayValue(slopes),
    VisuCoreWordType: "_32BIT_SGN_INT",
    VisuCoreByteOrder: "littleEndian",
  };
  return { pixels: bytesOf(words), entries };
}

/** The names and the units of maps. Those that differ between frames are added to the dependents of their group. */
function quantityEntries({ unit, units, labels }: Image, groups: FrameGroup[]): Entries {
  const strings = (texts: string[]) => arrayValue(texts.map(quoted), [texts.length, 65]);
  const maps = groups.find(({ axis }) => axis === UNKNOWN_AXIS);
  if (!maps) return unit ? { VisuCoreDataUnits: strings([unit]) } : {};
  const names = labels?.[UNKNOWN_AXIS];
  const entries = {
    ...(units && { VisuCoreDataUnits: strings(units) }),
    ...(names && { VisuFGElemComment: strings(names) }),
  };
  maps.dependents.push(...Object.keys(entries));
  return entries;
}

/**
 * What the scanner says of the subject, the study and the acquisition. A parameter with a value for each element of a
 * group, such as the echo time, is added to the dependents of that group, or is dropped if the image has no such group.
 */
function inheritedEntries(visu: Parameters, groups: FrameGroup[]): Entries {
  const dependents = visu.structures("VisuGroupDepVals");
  const dropped = new Set<string>();
  const theirs = visu.structures("VisuFGOrderDesc");
  for (const [size, kind, , start, count] of theirs) {
    const own = groups.find((group) => group.kind === kind && group.size === Number(size));
    for (const [name, first] of dependents.slice(Number(start), Number(start) + Number(count))) {
      if (OF_THE_FRAMES.test(name) || Number(size) === 1) continue;
      if (own && Number(first) === 0) own.dependents.push(name);
      else dropped.add(name);
    }
  }
  const sameFrames =
    groups.map(({ size, kind }) => [size, kind]).join() === theirs.map((group) => group.slice(0, 2)).join();
  const kept = visu
    .names()
    .filter(
      (name) =>
        !OF_THE_FRAMES.test(name) && !dropped.has(name) && (sameFrames || !FOR_EACH_FRAME.includes(name)),
    );
  return Object.fromEntries(kept.map((name) => [name, visu.text(name)]));
}

function identityEntries(visu: Parameters, { number, uid, date, comment }: Identity): Entries {
  const [version] = visu.numbers("VisuVersion");
  const created = dateValue(date, version);
  const shared = {
    VisuUid: stringValue(uid),
    VisuCreationDate: created,
    VisuSeriesTypeId: stringValue("DERIVED_KWIRE"),
  };
  if (version > 1)
    return {
      ...shared,
      VisuProcessingNumber: number,
      VisuSeriesDate: created,
      VisuSeriesComment: stringValue(comment),
    };
  // ParaVision 5 has one number, with the experiment's in its upper 16 bits.
  const [series = 0] = visu.numbers("VisuSeriesNumber");
  return { ...shared, VisuSeriesNumber: series - (series % 65536) + number };
}

/** ParaVision 5 also describes a 2dseq in this older file. */
function d3procFor(image: Image, frames: number, original: Source): Uint8Array {
  const old = parametersOf(original);
  const [width, height, depth] = matrixOf(image);
  const sizes = Object.entries({ X: width, Y: height, Z: depth * frames, T: 1 }).flatMap(([axis, size]) => [
    [`IM_SI${axis}`, size],
    [`SIM_SI${axis}`, size],
  ]);
  const entries = Object.fromEntries([...old.names().map((name) => [name, old.text(name)]), ...sizes]);
  return bytesFor(
    printParameters({ ...entries, DATTYPE: "ip_int", CEN_SLC: Math.ceil((depth * frames) / 2) }),
  );
}

/** The image's files, by their names within pdata/N. `scanner` is the visu_pars of one of the experiment's own images. */
export function processingFiles(
  given: Image,
  sources: readonly Source[],
  scanner: Source,
  identity: Identity,
): Source[] {
  const visu = parametersOf(scanner);
  if (!visu.has("VisuVersion")) throw damaged(scanner, "it has no VisuVersion");
  const { image, geometry } = rightHanded(inFrameOrder(given));
  const placed = given.geometry?.directions && given.geometry.centres?.length === sizeOf(given, "slice");
  const hasPackages = visu.has("VisuCoreSlicePacksDef");
  const planes = placed ? hasPackages && slicePackages(image, geometry) : planesOfScanner(image, visu);
  const groups = frameGroupsOf(image);
  const { pixels, entries } = storedFrames(image);
  const quantities = quantityEntries(image, groups);
  const inherited = inheritedEntries(visu, groups);
  // ParaVision reads the file from the top, and an array's size may follow from an earlier parameter.
  const instance = Object.entries(inherited).filter(([name]) =>
    /^Visu(Version|Uid|Creat|Instance)/.test(name),
  );
  const text = printParameters(
    {
      ...Object.fromEntries(instance),
      ...coreEntries(image, geometry),
      ...planes,
      ...entries,
      ...groupEntries(groups),
      ...quantities,
      ...inherited,
      ...identityEntries(visu, identity),
    },
    textOf(scanner).match(/^##TITLE=(.*)/)?.[1],
  );

  const files = [sourceFromBytes("2dseq", pixels), sourceFromBytes("visu_pars", bytesFor(text))];
  const [d3proc, procs, id] = ["d3proc", "procs", "id"].map((name) => beside(sources, scanner, name));
  const frames = product(groups.map(({ size }) => size));
  if (d3proc) files.push(sourceFromBytes("d3proc", d3procFor(image, frames, d3proc)));
  if (procs) files.push(sourceFromBytes("procs", procs.read(0, procs.size)));
  const [oldUid] = visu.words("VisuUid");
  if (id && oldUid && textOf(id).includes(oldUid))
    files.push(sourceFromBytes("id", bytesFor(textOf(id).replaceAll(oldUid, identity.uid))));
  return files;
}
