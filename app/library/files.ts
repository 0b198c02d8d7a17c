// The files that the user has given, by content.
import { create } from "zustand";
import { LARGE_FILE_BYTES } from "../../runtime/fingerprint.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import { retry } from "../engine/sync.ts";
import { notify } from "../state/notices.ts";
import { db } from "./database.ts";
import { afterFirstImage, reopen } from "./large-files.ts";
import { storageProblem, withStorageSpace } from "./quota.ts";

/** Larger files are read where they lie, and not copied into the browser's storage. */
const KEPT_BYTES = 512 * 2 ** 20;

const atHand = new Map<string, Blob>();

/** Counts the files that have been given, for components that depend on which are at hand. */
export const useKeptFiles = create<number>(() => 0);

/** Files that are being looked for by their handles. */
const reopening = new Map<string, Promise<Blob | undefined>>();

async function byHandle(sha256: string): Promise<Blob | undefined> {
  const search = reopening.get(sha256) ?? reopen(sha256, retry).catch(() => undefined);
  reopening.set(sha256, search);
  const blob = await search;
  if (blob) atHand.set(sha256, blob);
  reopening.delete(sha256);
  return blob;
}

export async function blobOf(sha256: string): Promise<Blob | undefined> {
  return atHand.get(sha256) ?? (await db.files.get(sha256).catch(() => undefined))?.blob ?? byHandle(sha256);
}

/** The file can be used at once. It is stored in the background, or if it is too large its `handle` is. */
export function keepFile({ name, sha256 }: FileRef, blob: Blob, handle?: FileSystemFileHandle): void {
  atHand.set(sha256, blob);
  useKeptFiles.setState((count) => count + 1, true);
  const notKept = (reason: string) =>
    notify({
      level: "warning",
      text: `${name} is not kept for your next visit: ${reason}. Drop it in again then.`,
    });
  if (blob.size > KEPT_BYTES) {
    if (handle) db.handles.put({ sha256, handle }).catch((error: unknown) => notKept(storageProblem(error)));
    else notKept(`it is larger than ${formatBytes(KEPT_BYTES)}`);
    return;
  }
  void (async () => {
    if (await db.files.where({ sha256 }).count()) return;
    if (blob.size > LARGE_FILE_BYTES) await afterFirstImage(sha256);
    // A dropped file is only a pointer to the disk, and would break when the original moves.
    const copy = await new Response(blob.stream()).blob();
    atHand.set(sha256, copy);
    await withStorageSpace(() => db.files.put({ sha256, name, blob: copy }));
  })().catch((error: unknown) => notKept(storageProblem(error)));
}

export async function forgetFile(sha256: string): Promise<void> {
  atHand.delete(sha256);
  await db.files.delete(sha256);
}
