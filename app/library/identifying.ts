// Gives dropped files the references that a graph names them by.
import { LARGE_FILE_BYTES } from "../../runtime/fingerprint.ts";
import { filesOf } from "../../runtime/graph/files.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { catalogue } from "../catalogue.ts";
import { ask } from "../engine/sync.ts";
import { currentGraph } from "../state/editor.ts";
import { dismiss, type Notice, notify } from "../state/notices.ts";
import { keepFile } from "./files.ts";
import { nameOfLargeFile } from "./large-files.ts";

const NOTICE_AFTER_MS = 500;

/** The handles of dropped files, where the browser gives any. */
const handles = new WeakMap<Blob, Promise<FileSystemHandle | null>>();

type ItemWithHandle = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> };

/** Call it during the drop event. */
export function noteHandles(items: DataTransferItemList, files: File[]): void {
  const given = [...items].filter(({ kind }) => kind === "file") as ItemWithHandle[];
  files.forEach((file, i) => {
    const handle = file.size > LARGE_FILE_BYTES && isSecureContext && given[i]?.getAsFileSystemHandle?.();
    if (handle) handles.set(file, handle);
  });
}

/** Reading all of a large file takes a noticeable time, so its header is shown meanwhile. */
async function withNotice<T>(file: NamedBlob, work: Promise<T>): Promise<T> {
  let notice: Notice | undefined;
  let done = false;
  const timer = setTimeout(async () => {
    const header = await ask((session) => session.files.peek(file)).catch(() => undefined);
    notice = {
      level: "info",
      lasting: true,
      text: `Reading ${file.name} (${formatBytes(file.blob.size)})${header ? `: ${header}` : ""}.`,
    };
    if (!done) notify(notice);
  }, NOTICE_AFTER_MS);
  try {
    return await work;
  } finally {
    done = true;
    clearTimeout(timer);
    if (notice) dismiss(notice);
  }
}

const hashed = (files: NamedBlob[]) => ask((session) => session.files.identify(files));

async function identifyLarge(file: NamedBlob): Promise<FileRef> {
  const {
    name,
    blob: { size },
  } = file;
  const sha256 = await nameOfLargeFile(file.blob);
  // The graph may name this very file by the hash of all of it.
  const alike = filesOf(currentGraph(), catalogue).filter(
    (ref) => ref.size === size && ref.sha256 !== sha256,
  );
  if (sha256 && alike.length === 0) return { name, size, sha256 };
  const [ref] = await hashed([file]);
  return sha256 && !alike.some((other) => other.sha256 === ref.sha256) ? { name, size, sha256 } : ref;
}

export async function identifyAndKeep(files: NamedBlob[]): Promise<FileRef[]> {
  const small = files.filter(({ blob }) => blob.size <= LARGE_FILE_BYTES);
  const ofSmall = await hashed(small);
  const refs: FileRef[] = [];
  for (const file of files) {
    const ref = small.includes(file)
      ? ofSmall[small.indexOf(file)]
      : await withNotice(file, identifyLarge(file));
    const handle = await handles.get(file.blob)?.catch(() => null);
    keepFile(ref, file.blob, handle?.kind === "file" ? (handle as FileSystemFileHandle) : undefined);
    refs.push(ref);
  }
  return refs;
}
