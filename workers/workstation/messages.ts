// Turns messages into pieces of bytes and back. It carries the kinds of value that the page and its worker exchange.
import { decode, encode } from "../../runtime/cache/codec.ts";

/** A long message goes in pieces of this size, so that a slow connection keeps showing that it is alive. */
export const PIECE_BYTES = 2 ** 16;

const VIEWS = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
};

/** Every value but a JSON primitive becomes a list that starts with its kind, so no data can be taken for a tag. */
async function tagged(value: unknown): Promise<unknown> {
  if (value === undefined) return ["undefined"];
  if (typeof value === "function") throw new Error("A function cannot be sent to another machine.");
  if (typeof value !== "object" || value === null) return value;
  const all = (items: Iterable<unknown>) => Promise.all(Array.from(items, tagged));
  if (Array.isArray(value)) return ["list", await all(value)];
  if (value instanceof Map) return ["map", await all(value)];
  if (value instanceof Set) return ["set", await all(value)];
  if (value instanceof Blob) return ["blob", new Uint8Array(await value.arrayBuffer()), value.type];
  if (ArrayBuffer.isView(value)) {
    const [type] = Object.entries(VIEWS).find(([, View]) => value instanceof View) ?? [];
    return ["view", new Uint8Array(value.buffer, value.byteOffset, value.byteLength), type];
  }
  // The properties of an ImageData are not its own.
  const isImage = typeof ImageData === "function" && value instanceof ImageData;
  const fields = isImage ? { width: value.width, height: value.height, data: value.data } : value;
  return ["object", await all(Object.entries(fields))];
}

function untagged(item: unknown): unknown {
  if (!Array.isArray(item)) return item;
  const [kind, content, type] = item;
  switch (kind) {
    case "undefined":
      return undefined;
    case "list":
      return content.map(untagged);
    case "map":
      return new Map(content.map(untagged));
    case "set":
      return new Set(content.map(untagged));
    case "object":
      return Object.fromEntries(content.map(untagged));
    case "blob":
      return new Blob([content], { type });
    case "view":
      if (Object.hasOwn(VIEWS, type)) return new VIEWS[type as keyof typeof VIEWS](content.buffer);
  }
  throw new Error("The message is damaged.");
}

/** The first byte of a piece says whether it ends one of the codec's chunks, or the whole message. */
const ENDS = { nothing: 0, chunk: 1, message: 2 };

/** The pieces of a message, to be sent in this order with no other message between them. */
export async function piecesOf(message: unknown): Promise<Uint8Array<ArrayBuffer>[]> {
  const chunks = encode(await tagged(message));
  return chunks.flatMap((chunk, index) => {
    const pieces = [];
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const bytes = chunk.subarray(at, at + PIECE_BYTES);
      const piece = new Uint8Array(1 + bytes.length);
      piece.set(bytes, 1);
      if (at + PIECE_BYTES >= chunk.length)
        piece[0] = index === chunks.length - 1 ? ENDS.message : ENDS.chunk;
      pieces.push(piece);
    }
    return pieces;
  });
}

function joined(pieces: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

/** Gives a function that takes the pieces of one connection, and calls `onMessage` whenever a message is complete. */
export function receiver<Message>(onMessage: (message: Message) => void): (piece: Uint8Array) => void {
  const pieces: Uint8Array[] = [];
  const chunks: Uint8Array[] = [];
  return (piece) => {
    pieces.push(piece.subarray(1));
    if (piece[0] !== ENDS.nothing) chunks.push(joined(pieces.splice(0)));
    if (piece[0] === ENDS.message) onMessage(untagged(decode(chunks.splice(0))) as Message);
  };
}

/** Gives a function that sends messages in the order of its calls. It rejects for a message that cannot be sent. */
export function sender<Message>(
  sendPiece: (piece: Uint8Array<ArrayBuffer>) => void,
): (message: Message) => Promise<void> {
  let earlier: Promise<unknown> = Promise.resolve();
  return (message) => {
    const sent = earlier.then(async () => (await piecesOf(message)).forEach((piece) => sendPiece(piece)));
    earlier = sent.catch(() => {});
    return sent;
  };
}
