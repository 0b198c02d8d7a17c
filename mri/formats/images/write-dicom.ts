// A series of MR Image Storage files in explicit little-endian form, with nothing about the patient in them.
import { arrange, indicesOf, matrixOf } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { extent, magnitudes } from "../../data/statistics.ts";
import { bytesOf, joinBytes, textBytes } from "../source.ts";
import { cornerOf, placement } from "./placement.ts";

const MR_IMAGE = "1.2.840.10008.5.1.4.1.1.4";
const EXPLICIT_LITTLE_ENDIAN = "1.2.840.10008.1.2.1";
const IMPLEMENTATION = "2.25.171942065218837465210946573305512880413";
const LEVELS = 65535;

type Element = [tag: number, representation: string, value?: string | number | number[] | Uint8Array];

/** The root 2.25 is for identifiers that are random numbers. */
const newUid = () =>
  `2.25.${crypto.getRandomValues(new Uint32Array(4)).reduce((sum, word) => (sum << 32n) + BigInt(word), 0n)}`;

function encode([tag, representation, value = ""]: Element): Uint8Array {
  const decimals = () =>
    [value]
      .flat()
      .map((item) =>
        typeof item === "number" && representation === "DS"
          ? Number(item.toPrecision(8)).toString().slice(0, 16)
          : item,
      )
      .join("\\");
  const raw =
    value instanceof Uint8Array
      ? value
      : representation === "US"
        ? bytesOf(Uint16Array.of(value as number))
        : representation === "UL"
          ? bytesOf(Uint32Array.of(value as number))
          : textBytes(decimals());
  const padding = new Uint8Array(raw.length % 2).fill(representation === "UI" ? 0 : 32);
  const length = raw.length + padding.length;
  const size = representation.startsWith("O")
    ? [new Uint8Array(2), bytesOf(Uint32Array.of(length))]
    : [bytesOf(Uint16Array.of(length))];
  return joinBytes([
    bytesOf(Uint16Array.of(tag >>> 16, tag & 0xffff)),
    textBytes(representation),
    ...size,
    raw,
    padding,
  ]);
}

/** A file for each plane. Complex images are saved as magnitudes, and all share one slope and intercept. */
export function writeDicom(given: Image): Uint8Array[] {
  const image = given.complex ? { ...given, complex: false, data: magnitudes(given.data) } : given;
  const [width, height, depth] = matrixOf(image);
  const geometry = placement(image);
  const { spacing, directions, centres } = geometry;
  const [least, most] = extent(image.data);
  const intercept = Number(Math.min(0, least).toPrecision(8));
  const slope = Number(((most - intercept) / LEVELS || 1).toPrecision(6));
  const study = newUid();
  const series = newUid();
  const frameOfReference = newUid();
  const further = image.axes.filter((axis) => axis !== "x" && axis !== "y");
  return indicesOf({
    axes: further,
    shape: further.map((axis) => image.shape[image.axes.indexOf(axis)]),
  }).map((at, index) => {
    const instance = newUid();
    const pixels = Uint16Array.from(arrange(image, ["y", "x"], at).data, (value) =>
      Math.max(0, Math.min(LEVELS, Math.round((value - intercept) / slope))),
    );
    const metaElements: Element[] = [
      [0x00020001, "OB", Uint8Array.of(0, 1)],
      [0x00020002, "UI", MR_IMAGE],
      [0x00020003, "UI", instance],
      [0x00020010, "UI", EXPLICIT_LITTLE_ENDIAN],
      [0x00020012, "UI", IMPLEMENTATION],
    ];
    const meta = joinBytes(metaElements.map(encode));
    // Elements without a value are those that the standard requires to be present, if only empty.
    const elements: Element[] = [
      [0x00080008, "CS", "DERIVED\\SECONDARY\\OTHER"],
      [0x00080016, "UI", MR_IMAGE],
      [0x00080018, "UI", instance],
      [0x00080020, "DA"],
      [0x00080030, "TM"],
      [0x00080050, "SH"],
      [0x00080060, "CS", "MR"],
      [0x00080070, "LO"],
      [0x00080090, "PN"],
      [0x0008103e, "LO", "kwire, not for diagnosis"],
      [0x00100010, "PN"],
      [0x00100020, "LO"],
      [0x00100030, "DA"],
      [0x00100040, "CS"],
      [0x00180020, "CS", "RM"],
      [0x00180021, "CS", "NONE"],
      [0x00180022, "CS"],
      [0x00180023, "CS", depth > 1 ? "3D" : "2D"],
      [0x00180050, "DS", spacing[2]],
      [0x00180080, "DS"],
      [0x00180081, "DS"],
      [0x00180091, "IS"],
      [0x00185100, "CS"],
      [0x0020000d, "UI", study],
      [0x0020000e, "UI", series],
      [0x00200010, "SH"],
      [0x00200011, "IS", 1],
      [0x00200013, "IS", index + 1],
      [
        0x00200032,
        "DS",
        cornerOf(centres[at.slice ?? 0], geometry, [width >> 1, height >> 1, (depth >> 1) - (at.z ?? 0)]).map(
          (mm) => Number(mm.toFixed(5)),
        ),
      ],
      [0x00200037, "DS", [...directions[0], ...directions[1]].map((cosine) => Number(cosine.toFixed(7)))],
      [0x00200052, "UI", frameOfReference],
      [0x00200060, "CS"],
      [0x00201040, "LO"],
      [0x00280002, "US", 1],
      [0x00280004, "CS", "MONOCHROME2"],
      [0x00280010, "US", height],
      [0x00280011, "US", width],
      [0x00280030, "DS", [spacing[1], spacing[0]]],
      [0x00280100, "US", 16],
      [0x00280101, "US", 16],
      [0x00280102, "US", 15],
      [0x00280103, "US", 0],
      [0x00281052, "DS", intercept],
      [0x00281053, "DS", slope],
      [0x00281054, "LO", image.unit ?? "US"],
      [0x7fe00010, "OW", bytesOf(pixels)],
    ];
    return joinBytes([
      new Uint8Array(128),
      textBytes("DICM"),
      encode([0x00020000, "UL", meta.length]),
      meta,
      ...elements.map(encode),
    ]);
  });
}
