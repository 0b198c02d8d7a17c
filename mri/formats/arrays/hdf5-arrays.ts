// Any numeric dataset of an HDF5 file, MATLAB's -v7.3 files included.
import type { Dataset } from "h5wasm";
import type { NdArray } from "../../data/array.ts";
import { product } from "../../data/matrix.ts";
import { formatSize, SILENT } from "../../data/report.ts";
import { checkFilters, type Hdf5, loadHdf5 } from "../hdf5.ts";
import { parseHeader } from "../ismrmrd/header.ts";
import { numberTypeOf } from "../ismrmrd/table.ts";
import { byteSize, NUMBER_READERS, toFloats } from "../numbers.ts";
import { startsWith, viewOf } from "../source.ts";
import { lazyVariable, type ArrayFile, partsOf, type Variable } from "./stored-array.ts";

const MAX_BYTES = 2 * 2 ** 30;
const BATCH_BYTES = 32 * 2 ** 20;
/** No filter packs more than this, so a dataset that claims to be larger is not all there. */
const MAX_RATIO = 1100;

/**
 * How to take an element apart, if it is a number or a pair. h5wasm turns an element little-endian as it reads it,
 * except for a pair whose two parts differ in their byte order.
 */
function numbersIn({ metadata }: Dataset) {
  const members = metadata.compound_type?.members ?? [{ ...metadata, name: "", offset: 0 }];
  const turned = members.every(({ littleEndian }) => !littleEndian);
  const parts = members
    .toSorted((a, b) => Number(/^i/i.test(a.name)) - Number(/^i/i.test(b.name)))
    .map((member) => ({
      ...member,
      littleEndian: turned || member.littleEndian,
      numberType: numberTypeOf(member)!,
    }));
  return parts.length <= 2 &&
    parts.every(({ numberType }) => numberType) &&
    (parts.length === 1 || /^i/i.test(parts[1].name))
    ? parts
    : undefined;
}

/** All of a dataset, or `count` indices of its outermost axis from the `first` on. */
export function readDataset(hdf5: Hdf5, dataset: Dataset, first = 0, count?: number): Float32Array {
  const { module, source } = hdf5;
  const { metadata, file_id, path } = dataset;
  const parts = numbersIn(dataset);
  const shape = metadata.shape?.length ? metadata.shape.with(0, count ?? metadata.shape[0]) : [1];
  if (!parts) throw new Error(`${path} in ${source.name} does not hold numbers. Choose another variable.`);
  checkFilters(hdf5, dataset);
  const bytes = product(shape) * metadata.size;
  if (bytes > MAX_RATIO * source.size)
    throw new Error(
      `The header of ${source.name} disagrees with its payload: ${path} would take ${formatSize(bytes)}. Export it again.`,
    );
  if (bytes > MAX_BYTES)
    throw new Error(
      `${path} in ${source.name} takes ${formatSize(bytes)}, and the limit is ${formatSize(MAX_BYTES)}. Save a part of it.`,
    );
  const out = new Float32Array(product(shape) * parts.length);
  const rowItems = product(shape.slice(1));
  const batch = Math.max(1, Math.floor(BATCH_BYTES / (rowItems * metadata.size)));
  const packed =
    parts.every(
      ({ offset, numberType, littleEndian }, i) =>
        numberType === parts[0].numberType &&
        littleEndian === parts[0].littleEndian &&
        offset === i * byteSize(numberType),
    ) && metadata.size === parts.length * parts[0].size;
  for (let row = 0; row < shape[0]; row += batch) {
    const rows = Math.min(batch, shape[0] - row);
    const address = module._malloc(rows * rowItems * metadata.size);
    try {
      const slab = metadata.shape?.length
        ? [
            [rows, ...shape.slice(1)],
            shape.map((_, axis) => (axis ? 0 : first + row)),
            shape.map(() => 1),
          ].map((values) => values.map(BigInt))
        : [null, null, null];
      module.get_dataset_data(file_id, path, slab[0], slab[1], slab[2], BigInt(address));
      const read = module.HEAPU8.subarray(address, address + rows * rowItems * metadata.size);
      const view = viewOf(read);
      const start = row * rowItems * parts.length;
      if (packed) out.set(toFloats(read, parts[0].numberType, parts[0].littleEndian), start);
      for (let i = 0; !packed && i < rows * rowItems * parts.length; i++) {
        const { numberType, offset, littleEndian } = parts[i % parts.length];
        out[start + i] = NUMBER_READERS[numberType](
          view,
          Math.floor(i / parts.length) * metadata.size + offset,
          littleEndian,
        );
      }
    } finally {
      module._free(address);
    }
  }
  return out;
}

export function hdf5Arrays(hdf5: Hdf5): ArrayFile {
  const { source, datasets, file } = hdf5;
  const fastestFirst = startsWith(source, "MATLAB");
  const variables = datasets.flatMap((dataset): Variable[] => {
    const parts = numbersIn(dataset);
    const { shape } = dataset.metadata;
    if (!parts || !shape || product(shape) === 0 || dataset.path.startsWith("/#")) return [];
    const known = { shape, complex: parts.length === 2, fastestFirst, axes: writtenAxes(dataset) };
    const row = product(shape.slice(1));
    const readItems = (first: number, count: number) => readDataset(hdf5, dataset, first / row, count / row);
    return [lazyVariable(dataset.path.slice(1), known, readItems)];
  });
  return {
    name: source.name,
    format: fastestFirst ? "MATLAB 7.3" : "HDF5",
    variables,
    get attributes() {
      return Object.fromEntries(
        Object.entries(file.attrs).map(([name, attribute]) => [name, attribute.json_value]),
      );
    },
    header() {
      const xml = datasets.find(({ path }) => path === "/ismrmrd_header")?.value?.toString();
      return xml ? parseHeader(source.name, xml, 0, SILENT).header : undefined;
    },
  };
}

const AXES_ATTRIBUTE = "kwire_axes";
const OWN_NAMES: Record<string, string> = { sample: "x", readout: "y" };

function writtenAxes(dataset: Dataset): string[] | undefined {
  const axes = dataset.attrs[AXES_ATTRIBUTE]?.value?.toString().split(",");
  return axes?.length === dataset.shape?.length ? axes?.map((axis) => OWN_NAMES[axis] ?? axis) : undefined;
}

/** One dataset, complex numbers as h5py has them, with its axes' names and any further attributes. */
export async function writeHdf5(
  name: string,
  array: NdArray,
  attributes: Record<string, string | number[]>,
): Promise<Uint8Array> {
  const { h5, module } = await loadHdf5();
  const path = "/written.h5";
  const file = new h5.File(path, "w");
  try {
    const [real, imaginary] = partsOf(array);
    const data = imaginary
      ? new Map([
          ["r", real],
          ["i", imaginary],
        ])
      : real;
    const dataset = file.create_dataset({ name, data, shape: array.shape });
    for (const [key, value] of Object.entries({ [AXES_ATTRIBUTE]: array.axes.join(), ...attributes }))
      dataset.create_attribute(key, typeof value === "string" ? value : Float64Array.from(value));
  } finally {
    file.close();
  }
  const bytes = module.FS.readFile(path);
  module.FS.unlink(path);
  return bytes;
}
