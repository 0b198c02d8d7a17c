import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { contentOf } from "../../mri/formats/read.ts";
import { sourceFromBytes } from "../../mri/formats/source.ts";
import { writeAtomically } from "../../runtime/atomic-write.ts";
import { MissingFile } from "../../runtime/engine/errors.ts";
import { LARGE_FILE_BYTES } from "../../runtime/fingerprint.ts";
import { identify } from "../../runtime/hash.ts";
import type { InputFile } from "../../runtime/node.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import { DiskFiles, stampOf } from "../disk-files.ts";
import type { FolderEntry, RootFile, RootFolder } from "./root-folder.ts";

/** Where a file was when it was chosen. While its stamp stays the same, so does its content. */
interface Place {
  path: string;
  stamp?: string;
}

/** Large files get the quick names that `kwire run` gives them, so the two can share a cache. */
const referenceTo = (file: RootFile) => new DiskFiles(undefined, true).addFile(file);

/**
 * The files of a workstation, as the page calls them. A graph names a file by its content and never by a path or by
 * a URL, so it can reach only the files that the user has chosen under the root, or has sent.
 */
export class Folder {
  readonly #root: RootFolder;
  /** A folder with a small file for each file that has been chosen, so that graphs find theirs after a restart. */
  readonly #places: string;
  readonly #sent = new Map<string, Uint8Array>();

  constructor(root: RootFolder, places: string) {
    this.#root = root;
    this.#places = places;
  }

  list(path: string): FolderEntry[] {
    return this.#root.list(path);
  }

  /** Says whether a file or a folder holds a scan, a trajectory or an image. */
  classify(path: string): ReturnType<typeof contentOf> {
    return contentOf(this.#root.filesAt(path));
  }

  /** Gives the references by which a graph names a file, or the files in a folder. */
  async choose(path: string): Promise<FileRef[]> {
    const refs: FileRef[] = [];
    for (const file of this.#root.filesAt(path)) {
      const place: Place = { path: this.#root.pathOf(file), stamp: stampOf(file.path) };
      const ref = await referenceTo(file);
      await mkdir(this.#places, { recursive: true });
      await writeAtomically(join(this.#places, ref.sha256), [
        new TextEncoder().encode(JSON.stringify(place)),
      ]);
      refs.push(ref);
    }
    return refs;
  }

  /** Takes a file that the user sends from the browser. It stays in memory, and is known by the content that it has. */
  async receive(name: string, bytes: Uint8Array): Promise<void> {
    if (bytes.length > LARGE_FILE_BYTES)
      throw new Error(`${name} is larger than ${formatBytes(LARGE_FILE_BYTES)}. Copy it to the workstation.`);
    const file = sourceFromBytes(name, bytes);
    this.#sent.set((await identify(file, file.read)).sha256, bytes);
  }

  /** The hashes of those among these files that the engine cannot open. */
  async lacking(refs: FileRef[]): Promise<string[]> {
    const lacking: string[] = [];
    for (const ref of refs) if (!(await this.#find(ref))) lacking.push(ref.sha256);
    return lacking;
  }

  /** For the engine. It is static so that the page cannot call it. A missing file makes its node wait. */
  static async open(folder: Folder, ref: FileRef): Promise<InputFile> {
    const file = await folder.#find(ref);
    if (file) return file;
    throw new MissingFile(
      `The workstation does not have ${ref.name} (${formatBytes(ref.size)}), or it has changed or moved. ` +
        "Choose it with this node's Workstation button.",
    );
  }

  async #find({ name, sha256 }: FileRef): Promise<InputFile | undefined> {
    const sent = this.#sent.get(sha256);
    if (sent) return sourceFromBytes(name, sent);
    if (!/^[0-9a-f]{64}$/.test(sha256)) return undefined;
    try {
      const { path, stamp } = JSON.parse(await readFile(join(this.#places, sha256), "utf8")) as Place;
      const file = this.#root.fileAt(path, name);
      const isSame = (stamp && stamp === stampOf(file.path)) || (await referenceTo(file)).sha256 === sha256;
      return isSame ? file : undefined;
    } catch {
      return undefined;
    }
  }
}
