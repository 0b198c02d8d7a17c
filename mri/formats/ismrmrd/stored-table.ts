// Reads a table of records straight from the file, so that a record's samples are read only if they are wanted.
import type { Dataset } from "h5wasm";
import { elementsOf, Heap, LIST_BYTES } from "../hdf5-layout/elements.ts";
import { layoutOf } from "../hdf5-layout/objects.ts";
import { toFloats } from "../numbers.ts";
import { type Source, viewOf } from "../source.ts";
import { fieldsOf, numberIn, numericFields, type Row } from "./table.ts";

/** The library describes a record as it lies in its own memory, where a list takes this many bytes. */
const LIST_BYTES_IN_MEMORY = 8;

function storedElements(source: Source, { path, metadata }: Dataset, size: number): Uint8Array | undefined {
  try {
    const layout = layoutOf(source, path);
    return layout && elementsOf(source, layout, metadata.shape?.[0] ?? 0, size);
  } catch (error) {
    // The library reads the file in that case, and says what is wrong with it.
    if (error instanceof RangeError || /is (damaged|truncated)/.test(String(error))) return undefined;
    throw error;
  }
}

/** The rows, which stay good after the file has been closed. Nothing if only the HDF5 library can read them. */
export function storedRows(source: Source, dataset: Dataset): Row[] | undefined {
  const { metadata } = dataset;
  const described = fieldsOf(metadata);
  const lists = described.filter(([, field]) => field.vlen_type);
  const plain = described.every(([, field]) => !field.vlen || field.vlen_type);
  const growth = (offset: number) =>
    (LIST_BYTES - LIST_BYTES_IN_MEMORY) * lists.filter(([, list]) => list.offset < offset).length;
  const size = metadata.size + growth(Infinity);
  const elements = plain ? storedElements(source, dataset, size) : undefined;
  if (!elements) return undefined;

  const fields = numericFields(
    source,
    described.map(([name, field]) => [name, { ...field, offset: field.offset + growth(field.offset) }]),
  );
  const view = viewOf(elements);
  const heap = new Heap(source);
  class StoredRow implements Row {
    constructor(private readonly at: number) {}
    has(name: string): boolean {
      return fields.has(name);
    }
    number(name: string, element = 0, as?: "u4"): number {
      return numberIn(view, this.at, fields.get(name), element, as);
    }
    floats(name: string): Float32Array {
      const { offset, numberType, littleEndian, numberBytes } = fields.list(name);
      return toFloats(heap.read(view, this.at + offset, numberBytes), numberType, littleEndian);
    }
  }
  return Array.from({ length: elements.length / size }, (_, row) => new StoredRow(row * size));
}
