import { product } from "../../data/matrix.ts";
import { byteSize, isNumberType, toFloats } from "../numbers.ts";
import { bytesOf, latin1, readExactly, type Source, startsWith, truncated, viewOf } from "../source.ts";
import { fromFortranOrder, lazyVariable, type StoredArray, type Variable } from "./stored-array.ts";

const MAGIC = "\x93NUMPY";

export const isNpy = (source: Source): boolean => startsWith(source, MAGIC);

export function npyVariable(name: string, source: Source): Variable {
  const lead = viewOf(readExactly(source, 0, 12));
  const [start, length] =
    lead.getUint8(6) === 1 ? [10, lead.getUint16(8, true)] : [12, lead.getUint32(8, true)];
  const header = latin1(readExactly(source, start, length));
  const sizes = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  if (sizes === undefined || !order)
    throw new Error(`The header of ${source.name} is damaged. Save the array again with numpy.save.`);
  const [, endian, kind, bytes] = /['"]descr['"]\s*:\s*['"]([<>|=])(\w)(\d+)['"]/.exec(header) ?? [];
  const complex = kind === "c";
  const type = complex ? `f${Number(bytes) / 2}` : kind === "b" ? "u1" : kind + bytes;
  if (!isNumberType(type)) {
    throw new Error(
      `${source.name} does not hold plain numbers (objects, text and records are not read). Save it as complex64 or float32.`,
    );
  }
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const needed = product(shape) * byteSize(type) * (complex ? 2 : 1);
  if (needed === 0)
    throw new Error(
      `${source.name} holds an empty array, of shape (${shape.join(", ")}). Save the data again.`,
    );
  if (source.size > start + length + needed) {
    throw new Error(
      `The header of ${source.name} disagrees with its payload: shape (${shape.join(", ")}) leaves ` +
        `${source.size - start - length - needed} bytes over. Save one array to a file.`,
    );
  }
  if (source.size < start + length + needed) throw truncated(source, start + length + needed);
  const itemBytes = needed / product(shape);
  const variable = lazyVariable(name, { shape, complex }, (first, count) =>
    toFloats(
      readExactly(source, start + length + first * itemBytes, count * itemBytes),
      type,
      endian !== ">",
    ),
  );
  return order === "True"
    ? { name, shape, complex, read: () => fromFortranOrder(variable.read()) }
    : variable;
}

export function writeNpy({ shape, complex, data }: StoredArray): Uint8Array[] {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const dictionary = `{'descr': '${complex ? "<c8" : "<f4"}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const header = dictionary.padEnd(Math.ceil((dictionary.length + 11) / 64) * 64 - 11) + "\n";
  const lead = MAGIC + String.fromCharCode(1, 0, header.length & 255, header.length >> 8);
  return [Uint8Array.from(lead + header, (char) => char.charCodeAt(0)), bytesOf(data)];
}
