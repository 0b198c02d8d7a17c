// MATLAB's Level 5 files, which -v6 and -v7 write. Those of -v7.3 are HDF5.
import { unzlibSync } from "fflate";
import { product } from "../../data/matrix.ts";
import { byteSize, type NumberType, toFloats } from "../numbers.ts";
import {
  bytesOf,
  damaged,
  decoding,
  joinBytes,
  latin1,
  readExactly,
  type Source,
  textBytes,
  viewOf,
} from "../source.ts";
import { interleave, partsOf, type StoredArray, type Variable } from "./stored-array.ts";

const TYPE = { int8: 1, int32: 5, uint32: 6, single: 7, matrix: 14, compressed: 15, utf16: 17 };
const NUMBER_TYPES: Record<number, NumberType> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};
const CLASS = { cell: 1, struct: 2, char: 4, firstNumeric: 6, single: 7, lastNumeric: 15 };
const COMPLEX_FLAG = 0x800;
const MAX_DEPTH = 6;

interface Element {
  type: number;
  bytes: Uint8Array;
}

function elementsOf(source: Source, bytes: Uint8Array, little: boolean): Element[] {
  const view = viewOf(bytes);
  const elements = [] as Element[];
  for (let at = 0; at + 8 <= bytes.length;) {
    const tag = view.getUint32(at, little);
    const small = tag >>> 16 > 0;
    const [type, length, start] = small
      ? [tag & 0xffff, tag >>> 16, at + 4]
      : [tag, view.getUint32(at + 4, little), at + 8];
    if (start + length > bytes.length)
      throw new Error(`${source.name} is truncated: a variable runs past its end. Copy or save it again.`);
    elements.push({ type, bytes: bytes.subarray(start, start + length) });
    at = small ? at + 8 : start + (type === TYPE.compressed ? length : 8 * Math.ceil(length / 8));
  }
  return elements;
}

/** Numeric arrays, with those in structs and cells named as MATLAB would: s.field, c{2}. */
function variablesIn(
  source: Source,
  { type, bytes }: Element,
  little: boolean,
  path: string | undefined,
  depth: number,
): Variable[] {
  if (depth > MAX_DEPTH || (type !== TYPE.matrix && type !== TYPE.compressed)) return [];
  if (type === TYPE.compressed)
    return elementsOf(
      source,
      decoding(source, () => unzlibSync(bytes)),
      little,
    ).flatMap((inner) => variablesIn(source, inner, little, path, depth + 1));
  const [flags, sizes, label, ...contents] = elementsOf(source, bytes, little);
  if (!label || flags.bytes.length < 4) return [];
  const word = viewOf(flags.bytes).getUint32(0, little);
  const kind = word & 0xff;
  const complex = Boolean(word & COMPLEX_FLAG);
  const name = path ?? latin1(label.bytes);
  const shape = Array.from({ length: sizes.bytes.length >> 2 }, (_, i) =>
    viewOf(sizes.bytes).getInt32(4 * i, little),
  ).reverse();
  if (kind === CLASS.cell)
    return contents.flatMap((cell, i) => variablesIn(source, cell, little, `${name}{${i + 1}}`, depth + 1));
  if (kind === CLASS.struct && contents.length > 2) {
    const width = toFloats(contents[0].bytes, "i4", little)[0];
    const fields = latin1(contents[1].bytes);
    const count = fields.length / width;
    return contents.slice(2).flatMap((value, i) => {
      const field = fields.slice((i % count) * width, ((i % count) + 1) * width).split("\0")[0];
      return variablesIn(
        source,
        value,
        little,
        `${name}${product(shape) > 1 ? `(${Math.floor(i / count) + 1})` : ""}.${field}`,
        depth + 1,
      );
    });
  }
  if (kind < CLASS.firstNumeric || kind > CLASS.lastNumeric || !name || shape.some((size) => size < 1))
    return [];
  function part(index: number): Float32Array {
    const stored = NUMBER_TYPES[contents[index]?.type];
    if (!stored || contents[index].bytes.length !== product(shape) * byteSize(stored))
      throw damaged(source, `the size of ${name} disagrees with its payload`);
    return toFloats(contents[index].bytes, stored, little);
  }
  const known = { shape, complex, fastestFirst: true };
  return [
    { ...known, name, read: () => ({ ...known, data: complex ? interleave(part(0), part(1)) : part(0) }) },
  ];
}

export function matVariables(source: Source): Variable[] {
  const little = latin1(readExactly(source, 126, 2)) === "IM";
  return elementsOf(source, source.read(128, source.size), little).flatMap((element) =>
    variablesIn(source, element, little, undefined, 0),
  );
}

function element(type: number, ...parts: Uint8Array[]): Uint8Array[] {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length >= 2 ** 31) throw new Error("A variable in a .mat file may take 2 GB. Save as .h5 or .npy.");
  return [bytesOf(Uint32Array.of(type, length)), ...parts, new Uint8Array(-length & 7)];
}

function textVariable(name: string, text: string): Uint8Array[] {
  const codes = Uint16Array.from({ length: text.length }, (_, i) => text.charCodeAt(i));
  return element(
    TYPE.matrix,
    ...element(TYPE.uint32, bytesOf(Uint32Array.of(CLASS.char, 0))),
    ...element(TYPE.int32, bytesOf(Int32Array.of(1, codes.length))),
    ...element(TYPE.int8, textBytes(name)),
    ...element(TYPE.utf16, bytesOf(codes)),
  );
}

/** One single-precision variable, with x first as MATLAB counts, and its unit as a second, if it has one. */
export function writeMat(name: string, array: StoredArray & { unit?: string }): Uint8Array[] {
  const sizes = [...array.shape.toReversed(), 1, 1].slice(0, Math.max(2, array.shape.length));
  const header = joinBytes([
    textBytes("MATLAB 5.0 MAT-file, written by kwire".padEnd(116)),
    new Uint8Array(8),
    Uint8Array.of(0, 1),
    textBytes("IM"),
  ]);
  const contents = [
    ...element(TYPE.uint32, bytesOf(Uint32Array.of(CLASS.single | (array.complex ? COMPLEX_FLAG : 0), 0))),
    ...element(TYPE.int32, bytesOf(Int32Array.from(sizes))),
    ...element(TYPE.int8, textBytes(name)),
    ...partsOf(array).flatMap((part) => element(TYPE.single, bytesOf(part))),
  ];
  return [
    header,
    ...element(TYPE.matrix, ...contents),
    ...(array.unit ? textVariable("unit", array.unit) : []),
  ];
}
