import { arrange, type NdArray } from "../data/array.ts";
import { type Image, isSpatial, UNKNOWN_AXIS } from "../data/image.ts";
import type { Table } from "../data/table.ts";
import { writeCfl } from "./arrays/cfl.ts";
import { writeNpy } from "./arrays/npy.ts";
import { joinBytes } from "./source.ts";
import { type ArrayLikeValue, toArray } from "./to-array.ts";

export type Writable = ArrayLikeValue | Table | number;

/** `name` is a sibling of the name that was asked for, or that name itself. */
export interface WrittenFile {
  name: string;
  parts: Uint8Array[];
}

export interface WriteOptions {
  /** For a PNG's text chunks. */
  text?: Record<string, string>;
}

type Writer = (
  value: Writable,
  name: string,
  options: WriteOptions,
) => WrittenFile[] | Promise<WrittenFile[]>;

function arrayOf(value: Writable, name: string): NdArray {
  if (typeof value === "number") return { axes: [], shape: [], complex: false, data: Float32Array.of(value) };
  if (value.kind === "table") throw new Error(`A table cannot be saved as ${name}. Use .csv.`);
  return toArray(value);
}

function imageOf(value: Writable, name: string): Image {
  if (typeof value === "number" || value.kind !== "image")
    throw new Error(`Only an image can be saved as ${name}. Use .npy, .cfl, .mat or .h5.`);
  return value;
}

const variableName = (value: Writable) => (typeof value === "number" ? "value" : value.kind);

const nifti = async (value: Writable, name: string) =>
  (await import("./images/nifti.ts")).writeNifti(imageOf(value, name));

const hdf5: Writer = async (value, name) => {
  const { unit, labels, geometry } =
    typeof value !== "number" && value.kind === "image" ? value : ({} as Partial<Image>);
  const unknowns = labels?.[UNKNOWN_AXIS]?.join(", ");
  const attributes = {
    ...(unit && { unit }),
    ...(unknowns && { unknowns }),
    ...(geometry && { spacing_mm: geometry.spacing }),
  };
  return [
    {
      name,
      parts: [
        await (
          await import("./arrays/hdf5-arrays.ts")
        ).writeHdf5(variableName(value), arrayOf(value, name), attributes),
      ],
    },
  ];
};

/** BART has non-Cartesian samples along y, readouts along z and coordinates along x. */
const BART_NAMES: Record<string, string> = { k: "x", sample: "y", readout: "z" };

const WRITERS: Record<string, Writer> = {
  npy: (value, name) => [{ name, parts: writeNpy(arrayOf(value, name)) }],
  cfl(value, name) {
    const array = arrayOf(value, name);
    const { header, payload } = writeCfl({
      ...array,
      axes: array.axes.map((axis) => BART_NAMES[axis] ?? axis),
    });
    return [
      { name, parts: [payload] },
      { name: name.replace(/cfl$/i, "hdr"), parts: [header] },
    ];
  },
  nii: async (value, name) => [{ name, parts: await nifti(value, name) }],
  "nii.gz": async (value, name) => [
    { name, parts: [(await import("fflate")).gzipSync(joinBytes(await nifti(value, name)), { mtime: 0 })] },
  ],
  h5: hdf5,
  hdf5,
  async mrd(value, name) {
    if (typeof value === "number" || value.kind !== "kspace")
      throw new Error(`Only k-space can be saved as ${name}. Use .npy, .cfl, .mat or .h5.`);
    return [{ name, parts: (await import("./ismrmrd/write.ts")).writeIsmrmrd(value) }];
  },
  async seq(value, name) {
    if (typeof value === "number" || value.kind !== "trajectory")
      throw new Error(`Only a trajectory can be saved as ${name}. Use .npy or .cfl.`);
    return [{ name, parts: [(await import("./pulseq/write.ts")).writePulseq(value)] }];
  },
  mat: async (value, name) => [
    { name, parts: (await import("./arrays/mat.ts")).writeMat(variableName(value), arrayOf(value, name)) },
  ],
  async dcm(value, name) {
    const files = (await import("./images/write-dicom.ts")).writeDicom(imageOf(value, name));
    const numbered = (index: number) =>
      name.replace(/\.dcm$/i, (extension) => `-${String(index + 1).padStart(4, "0")}${extension}`);
    return files.map((bytes, index) => ({ name: files.length > 1 ? numbered(index) : name, parts: [bytes] }));
  },
  async "2dseq"(value, name) {
    const { pixels, visu } = (await import("./bruker/write-2dseq.ts")).write2dseq(imageOf(value, name));
    return [
      { name, parts: [pixels] },
      { name: "visu_pars", parts: [visu] },
    ];
  },
  async png(value, name, { text }) {
    const { writePng } = await import("./images/png.ts");
    const array = arrayOf(value, name);
    // A volume shows its middle plane; coils, slices and frames lie side by side.
    const volume = array.axes.filter(isSpatial).length === 3;
    const shown = volume
      ? arrange(
          array,
          array.axes.filter((axis) => axis !== "z"),
          { z: array.shape.at(-3)! >> 1 },
        )
      : array;
    const log =
      typeof value !== "number" &&
      (value.kind === "kspace" || (value.kind === "image" && value.role === "point-spread"));
    return [{ name, parts: [writePng(shown, log, text)] }];
  },
  async csv(value, name) {
    if (typeof value !== "number" && value.kind !== "table")
      throw new Error(`Only tables and numbers can be saved as ${name}. Use .npy or .cfl.`);
    const { writeCsv } = await import("./csv.ts");
    const table: Table =
      typeof value === "number" ? { kind: "table", columns: [{ name: "value", values: [value] }] } : value;
    return [{ name, parts: [new TextEncoder().encode(writeCsv(table))] }];
  },
};

export const EXTENSIONS = Object.keys(WRITERS);

export function extensionOf(name: string): string {
  const extension = EXTENSIONS.find((known) =>
    `.${name.toLowerCase().split(/[/\\]/).at(-1)}`.endsWith(`.${known}`),
  );
  if (!extension)
    throw new Error(
      `The format of ${name} is unknown. End the name with one of ${EXTENSIONS.map((known) => `.${known}`).join(", ")}.`,
    );
  return extension;
}

/** The files that hold an image, a scan or a table, in the format that the name's extension stands for. */
export async function writeValue(
  value: Writable,
  name: string,
  options: WriteOptions = {},
): Promise<WrittenFile[]> {
  return WRITERS[extensionOf(name)](value, name, options);
}
