// Results as bytes: one chunk of JSON, then the contents of its typed arrays in chunks of bounded size.

const ARRAYS = { Float32Array, Float64Array, Int32Array, Uint32Array, Uint8Array };
type TypedArray = InstanceType<(typeof ARRAYS)[keyof typeof ARRAYS]>;

const CHUNK_BYTES = 8 * 2 ** 20;
const DAMAGED = "The result is damaged.";

const bytesOf = (array: TypedArray) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** The chunks are views of the value's arrays. */
export function encode(value: unknown): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === "number" && !Number.isFinite(item)) return { $number: String(item) };
    if (!ArrayBuffer.isView(item)) return item;
    const type = item.constructor.name;
    if (!(type in ARRAYS)) throw new Error(`A result cannot hold a ${type}.`);
    const bytes = bytesOf(item as TypedArray);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) chunks.push(bytes.subarray(at, at + CHUNK_BYTES));
    return { $array: type, length: (item as TypedArray).length };
  });
  return [new TextEncoder().encode(json), ...chunks];
}

/** What `encode` leaves in the JSON in place of a typed array, or of a number that JSON cannot hold. */
interface Placeholder {
  $number?: string;
  $array?: keyof typeof ARRAYS;
  length: number;
}

export function decode([json, ...chunks]: Uint8Array[]): unknown {
  let nextChunk = 0;
  let bytesLeft = chunks.reduce((sum, chunk) => sum + chunk.length, 0);

  function readArray(type: keyof typeof ARRAYS, length: number): TypedArray {
    if (!Object.hasOwn(ARRAYS, type)) throw new Error(DAMAGED);
    // The length is checked against the chunks before any memory is taken for it.
    bytesLeft -= length * ARRAYS[type].BYTES_PER_ELEMENT;
    if (Number.isNaN(bytesLeft) || bytesLeft < 0) throw new Error(DAMAGED);
    const array = new ARRAYS[type](length);
    const bytes = bytesOf(array);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      bytes.set(chunks[nextChunk], at);
      nextChunk++;
    }
    return array;
  }

  return JSON.parse(new TextDecoder().decode(json), (_key, item: Placeholder | null) => {
    if (item?.$number) return Number(item.$number);
    return item?.$array ? readArray(item.$array, item.length) : item;
  });
}

/** Roughly what a value takes in memory. */
export function sizeOf(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value === "object" && value !== null)
    return Object.values(value).reduce((sum: number, item) => sum + sizeOf(item), 16);
  return typeof value === "string" ? 2 * value.length : 8;
}
