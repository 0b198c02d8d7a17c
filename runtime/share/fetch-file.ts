import { fingerprint, LARGE_FILE_BYTES, readerOf } from "../fingerprint.ts";
import { identify } from "../hash.ts";
import { LIMITS } from "../limits.ts";
import { messageOf } from "../node.ts";
import { formatBytes } from "../numbers.ts";
import type { FileRef } from "../params.ts";

export function parseUrl(text: string): URL {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (!url || !["http:", "https:"].includes(url.protocol))
    throw new Error(`"${text}" is no web address. Give one that starts with https://.`);
  if (url.username || url.password)
    throw new Error(
      "The address holds a user name or password, which would be shared with the graph. Download the file and drop it in.",
    );
  return url;
}

/** Call this only with the user's consent. It sends no cookies, and checks the content if the graph names it. */
export async function fetchFile(
  wanted: Pick<FileRef, "url"> & Partial<FileRef>,
): Promise<{ ref: FileRef; blob: Blob }> {
  const address = wanted.url ?? "";
  const url = parseUrl(address);
  const response = await fetch(url, { credentials: "omit", referrerPolicy: "no-referrer" }).catch(
    (error: unknown) => {
      throw new Error(
        `${url.host} could not be reached, or does not let other sites read the file (${messageOf(error)}). ` +
          "Download it and give it as a file.",
      );
    },
  );
  if (!response.ok || !response.body)
    throw new Error(`${url.href} answered ${response.status} ${response.statusText}. Check the address.`);
  const changed = () =>
    new Error(
      `${url.href} is no longer the file that the graph was made with. Give it to the node again if the new one will do.`,
    );
  const maxBytes = wanted.sha256 ? (wanted.size ?? 0) : LIMITS.bundleBytes;
  let size = 0;
  const counted = new TransformStream<Uint8Array, Uint8Array>({
    transform(piece, stream) {
      size += piece.length;
      if (size <= maxBytes) stream.enqueue(piece);
      else stream.terminate();
    },
  });
  const blob = await new Response(response.body.pipeThrough(counted)).blob();
  if (size > blob.size)
    throw wanted.sha256
      ? changed()
      : new Error(
          `${url.href} is larger than ${formatBytes(LIMITS.bundleBytes)}. Download it and give it as a file.`,
        );
  const name = wanted.name || url.pathname.split("/").at(-1) || url.host;
  const ref = await identify({ name, size }, readerOf(blob));
  const expected =
    !wanted.sha256 ||
    wanted.sha256 === ref.sha256 ||
    (size > LARGE_FILE_BYTES && wanted.sha256 === (await fingerprint(size, readerOf(blob))));
  if (!expected) throw changed();
  return { ref: { ...ref, url: address.trim() }, blob };
}
