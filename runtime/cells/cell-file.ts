// NAME.ts: a cell as a file. It holds the source and nothing else.
import { LIMITS } from "../limits.ts";

export const isCellFile = (name: string): boolean => /\.m?[jt]s$/i.test(name);

function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return "utf-8";
}

/** The source in a file, with the same line ends whichever system saved it, so that its key is the same too. */
export function sourceInFile(name: string, bytes: Uint8Array): string {
  if (bytes.length > LIMITS.cellBytes)
    throw new Error(
      `A cell may take ${LIMITS.cellBytes / 2 ** 10} kB, and ${name} is larger. Wire data in from a load node.`,
    );
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch (error) {
    throw new Error(`${name} is in an encoding that would garble its letters. Save it as UTF-8.`, {
      cause: error,
    });
  }
}
