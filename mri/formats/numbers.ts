import { viewOf } from "./source.ts";

/** NumPy's names: signed, unsigned or floating, and the bytes of one number. */
export type NumberType = "i1" | "u1" | "i2" | "u2" | "i4" | "u4" | "i8" | "u8" | "f2" | "f4" | "f8";

function halfToFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const magnitude =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits & 0x8000 ? -magnitude : magnitude;
}

export const NUMBER_READERS: Record<
  NumberType,
  (view: DataView, at: number, littleEndian: boolean) => number
> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => halfToFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(NUMBER_READERS, name);

export const byteSize = (type: NumberType): number => Number(type[1]);

/** May share memory with `bytes`. */
export function toFloats(bytes: Uint8Array, type: NumberType, littleEndian = true): Float32Array {
  const size = byteSize(type);
  const count = Math.floor(bytes.length / size);
  if (type === "f4" && littleEndian && bytes.byteOffset % 4 === 0)
    return new Float32Array(bytes.buffer, bytes.byteOffset, count);
  const view = viewOf(bytes);
  const read = NUMBER_READERS[type];
  const out = new Float32Array(count);
  for (let i = 0; i < count; i++) out[i] = read(view, i * size, littleEndian);
  return out;
}
