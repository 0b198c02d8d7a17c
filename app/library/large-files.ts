// A large file is named by its fingerprint, so that work on it starts at once. Its checksum follows in the background.
// A later file with that fingerprint gets the name, and the results that are cached under it, only if its checksum agrees.
import { fingerprint, readerOf } from "../../runtime/fingerprint.ts";
import { ask } from "../engine/sync.ts";
import { notify } from "../state/notices.ts";
import { db } from "./database.ts";

/** The checksum waits this long, which leaves the disk and the cores to the first image. */
const CHECKSUM_DELAY_MS = 5000;

/** Ends the wait of a checksum that is yet to be taken, by fingerprint. */
const hurry = new Map<string, () => void>();

function checksumOf(blob: Blob): Promise<string> {
  const worker = new Worker(new URL("../../workers/checksum-worker.ts", import.meta.url), { type: "module" });
  return new Promise<string>((resolve, reject) => {
    const fail = () =>
      reject(new Error("The file has changed or moved since it was dropped in. Drop it in again."));
    worker.onmessage = ({ data }) => (data ? resolve(data) : fail());
    worker.onerror = fail;
    worker.postMessage(blob);
  }).finally(() => worker.terminate());
}

/** Resolves when the background work on a file that has just been named may begin. */
export function afterFirstImage(name: string): Promise<void> {
  return new Promise((resolve) => {
    const earlier = hurry.get(name);
    hurry.set(name, () => {
      earlier?.();
      resolve();
    });
    setTimeout(resolve, CHECKSUM_DELAY_MS);
  });
}

/** The file's fingerprint, unless that already stands for other content in this browser, or that cannot be told. */
export async function nameOfLargeFile(blob: Blob): Promise<string | undefined> {
  const name = await fingerprint(blob.size, readerOf(blob));
  hurry.get(name)?.();
  return new Promise((resolve) => {
    // The lock is held until the checksum is stored, so no tab meanwhile takes another file for this one.
    const admit = async () => {
      const known = await db.largeFiles.get(name);
      if (known) return resolve(known.checksum === (await checksumOf(blob)) ? name : undefined);
      // Whatever is stored under this name is from a visit that ended before its checksum was taken.
      await Promise.all([db.files.delete(name), ask((session) => session.storage.forgetResultsOf(name))]);
      const wait = afterFirstImage(name);
      resolve(name);
      await wait;
      await db.largeFiles.put({ sha256: name, checksum: await checksumOf(blob) });
    };
    (navigator.locks?.request(`kwire-file-${name}`, admit) ?? Promise.reject()).catch(() =>
      resolve(undefined),
    );
  });
}

/** Chromium's handles can ask for the right to read again on a later visit. */
type Handle = FileSystemFileHandle &
  Record<"queryPermission" | "requestPermission", () => Promise<PermissionState>>;

/** The file that a handle was stored for, if it is unchanged. If the user must allow that first, `retry` follows. */
export async function reopen(sha256: string, retry: () => void): Promise<Blob | undefined> {
  const handle = (await db.handles.get(sha256))?.handle as Handle | undefined;
  if (!handle) return undefined;
  if ((await handle.queryPermission()) === "granted") {
    const file = await handle.getFile();
    return (await nameOfLargeFile(file)) === sha256 ? file : undefined;
  }
  notify({
    level: "info",
    lasting: true,
    text: `${handle.name} is read where it lies on your disk, and the browser asks you first.`,
    action: { label: "Allow", run: () => void handle.requestPermission().then(retry) },
  });
}
