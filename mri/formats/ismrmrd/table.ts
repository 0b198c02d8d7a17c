// Reads a dataset of compound records by their own field offsets, so that any padding will do.
import type { Dataset, Metadata } from "h5wasm";
import { checkFilters, type Hdf5 } from "../hdf5.ts";
import { isNumberType, NUMBER_READERS, type NumberType, toFloats } from "../numbers.ts";
import type { Source } from "../source.ts";

const INTEGER = 0;
const FLOAT = 1;
const BATCH_BYTES = 16 * 2 ** 20;

export interface Row {
  has(path: string): boolean;
  /** A field such as "head.idx.slice", or one element of an array field. With "u4", its low half as element 0 and its high half as 1. */
  number(path: string, element?: number, as?: "u4"): number;
  /** A copy of a variable-length field. */
  floats(path: string): Float32Array;
}

export function numberTypeOf({ type, signed, size }: Metadata): NumberType | undefined {
  const name = (type === FLOAT ? "f" : signed ? "i" : "u") + size;
  return (type === INTEGER || type === FLOAT) && isNumberType(name) ? name : undefined;
}

export function fieldsOf(
  metadata: Metadata,
  prefix = "",
  base = 0,
): [string, Metadata & { offset: number }][] {
  return (metadata.compound_type?.members ?? []).flatMap((member) => [
    [prefix + member.name, { ...member, offset: base + member.offset }],
    ...fieldsOf(member, `${prefix}${member.name}.`, base + member.offset),
  ]);
}

/** The type of the numbers in a field, whether it holds one, an array or a list. */
const elementOf = (field: Metadata): Metadata => field.array_type ?? field.vlen_type ?? field;

type Described = ReturnType<typeof fieldsOf>;

interface NumericField {
  offset: number;
  numberType: NumberType;
  littleEndian: boolean;
  /** Of one number in an array or a list. */
  numberBytes: number;
  isList: boolean;
}

/** Looks fields up by name. With `turned`, all their numbers have been made little-endian. */
export function numericFields({ name: file }: Source, described: Described, turned = false) {
  const fields = new Map(
    described.map(([name, field]): [string, NumericField | undefined] => {
      const element = elementOf(field);
      const numberType = numberTypeOf(element);
      const littleEndian = turned || element.littleEndian;
      const { offset, vlen_type } = field;
      return [
        name,
        numberType && {
          offset,
          numberType,
          littleEndian,
          numberBytes: element.size,
          isList: Boolean(vlen_type),
        },
      ];
    }),
  );
  function get(name: string): NumericField {
    const field = fields.get(name);
    if (field) return field;
    throw new Error(
      `The records of ${file} have no numeric field ${name}. Convert the scan to ISMRMRD again.`,
    );
  }
  function list(name: string): NumericField {
    if (get(name).isList) return get(name);
    throw new Error(`The field ${name} of ${file} has a fixed length. Convert the scan to ISMRMRD again.`);
  }
  return { has: (name: string) => fields.has(name), get, list };
}

/** One number of the record that starts `at` this byte. */
export function numberIn(
  view: DataView,
  at: number,
  field: NumericField,
  element: number,
  as?: "u4",
): number {
  const { offset, numberType, littleEndian, numberBytes } = field;
  // A double cannot hold all 64 flags, and would round the low ones away beside a high one.
  if (as && numberType === "u8")
    return view.getUint32(at + offset + 4 * (littleEndian ? element : 1 - element), littleEndian);
  if (as && element > 0) return 0;
  return NUMBER_READERS[numberType](view, at + offset + element * numberBytes, littleEndian);
}

/**
 * A row is good only until the next one. h5wasm's own slices never free variable-length fields, so the rows
 * are read in batches, which are reclaimed here.
 */
export function* rowsOf(hdf5: Hdf5, dataset: Dataset): Generator<Row> {
  const { module, source } = hdf5;
  checkFilters(hdf5, dataset);
  const { metadata, file_id, path } = dataset;
  const stored = fieldsOf(metadata);
  // h5wasm turns a record little-endian as it reads it, but only if all of its numbers are big-endian.
  const turned = stored.every(([, field]) => field.compound_type || !elementOf(field).littleEndian);
  const fields = numericFields(source, stored, turned);
  const lists = stored.flatMap(([, { offset, vlen_type }]) =>
    vlen_type ? { offset, size: vlen_type.size } : [],
  );
  const total = metadata.shape?.[0] ?? 0;
  // Records that were never written read as zeros, however many the header claims.
  if (total > source.size)
    throw new Error(
      `The header of ${source.name} disagrees with its payload: it claims ${total} records. Convert the scan again.`,
    );
  for (let first = 0, batch = 1; first < total;) {
    const count = Math.min(batch, total - first);
    const address = module._malloc(count * metadata.size);
    module.HEAPU8.fill(0, address, address + count * metadata.size);
    let largest = metadata.size;
    try {
      module.get_dataset_data(file_id, path, [BigInt(count)], [BigInt(first)], [1n], BigInt(address));
      for (let at = address; at < address + count * metadata.size; at += metadata.size) {
        // Another file may have grown the heap while this one waited.
        const view = new DataView(module.HEAPU8.buffer);
        for (const { offset, size } of lists)
          largest = Math.max(largest, view.getUint32(at + offset, true) * size);
        yield {
          has: fields.has,
          number: (name, element = 0, as) => numberIn(view, at, fields.get(name), element, as),
          floats(name) {
            const { offset, numberType, littleEndian, numberBytes } = fields.list(name);
            const length = view.getUint32(at + offset, true);
            const start = view.getUint32(at + offset + 4, true);
            return toFloats(
              module.HEAPU8.slice(start, start + length * numberBytes),
              numberType,
              littleEndian,
            );
          },
        };
      }
    } finally {
      module.reclaim_vlen_memory_count(file_id, path, "", BigInt(address), [BigInt(count)]);
      module._free(address);
    }
    first += count;
    batch = Math.max(1, Math.min(4 * batch, 1024, Math.floor(BATCH_BYTES / largest)));
  }
}
