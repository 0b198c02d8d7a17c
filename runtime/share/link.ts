// A graph as text that fits in a URL's fragment, which browsers never send to a server, or in a PNG.
import { Inflate, deflateSync } from "fflate";
import type { Graph } from "../graph/document.ts";
import { parseGraph } from "../graph/file.ts";
import { LIMITS } from "../limits.ts";
import type { Descriptions } from "../node.ts";

/** Deflate packs at most 1032 to 1, so a piece of this size unpacks to about a megabyte. */
const PIECE_BYTES = 1024;

export function packGraph(graph: Graph): string {
  const bytes = deflateSync(new TextEncoder().encode(JSON.stringify(graph)), { level: 9 });
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Passes over the white space that mail programs put into long links. */
function fromBase64Url(packed: string): Uint8Array {
  const base64 = packed
    .replace(/\s|%20|%0[AD]/gi, "")
    .replaceAll("-", "+")
    .replaceAll("_", "/");
  return Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
}

/** Stops soon after the text has passed the limit on documents. Gives no text if the data are damaged. */
function inflateText(packed: string): string {
  const decoder = new TextDecoder();
  let text = "";
  const inflate = new Inflate((piece) => {
    text += decoder.decode(piece, { stream: true });
  });
  try {
    const bytes = fromBase64Url(packed);
    for (let at = 0; at < bytes.length && text.length <= LIMITS.documentBytes; at += PIECE_BYTES) {
      inflate.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
    }
    return text;
  } catch {
    return "";
  }
}

export function unpackGraph(packed: string, catalogue: Descriptions): Graph {
  const text = inflateText(packed);
  if (text.length > LIMITS.documentBytes)
    throw new Error(
      `The graph unpacks to more than the ${LIMITS.documentBytes / 2 ** 20} MB that a graph may take.`,
    );
  if (!text.endsWith("}"))
    throw new Error("The link is damaged or cut short. Ask for it again, or for the graph as a file.");
  return parseGraph(text, catalogue);
}

const PREFIX = "#graph=";

function checkLength(packed: string): string {
  if (packed.length <= LIMITS.linkCharacters) return packed;
  const count = (n: number) => n.toLocaleString("en");
  throw new Error(
    `This graph makes a link of ${count(packed.length)} characters, and the limit is ${count(LIMITS.linkCharacters)}. Share it as a file.`,
  );
}

export const fragmentOf = (graph: Graph): string => PREFIX + checkLength(packGraph(graph));

/** Nothing if the link holds no graph. */
export function graphInLink(link: string, catalogue: Descriptions): Graph | undefined {
  const at = link.indexOf(PREFIX);
  return at < 0
    ? undefined
    : unpackGraph(checkLength(link.slice(at + PREFIX.length).split("&")[0]), catalogue);
}
