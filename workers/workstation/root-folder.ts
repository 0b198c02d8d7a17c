// The one folder under which a workstation's engine reads. Every path from the page or from the cache passes through here.
import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, isAbsolute, join, posix, relative, sep } from "node:path";
import type { InputFile } from "../../runtime/node.ts";
import { fileAt, MAX_FILES } from "../disk-files.ts";

export interface FolderEntry {
  name: string;
  /** A folder has none. */
  size?: number;
  modified: number;
}

/** A file that may be read. Its `path` is absolute and has no links in it. */
export type RootFile = InputFile & { path: string };

/** This holds for ".." too. */
const isHidden = (name: string) => name.startsWith(".");

/** Paths are relative to the root, with forward slashes. Errors name no path outside it, nor say whether one exists. */
export class RootFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = realpathSync.native(path);
  }

  /** The files and folders in a folder, without those that may not be read. */
  list(path: string): FolderEntry[] {
    const folder = this.resolve(path);
    if (!statSync(folder).isDirectory()) throw new Error(`${path} is not a folder.`);
    return readdirSync(folder).flatMap((name) => {
      const real = isHidden(name) ? undefined : this.realPathOf(join(folder, name));
      if (!real) return [];
      const stats = statSync(real);
      return { name, size: stats.isFile() ? stats.size : undefined, modified: stats.mtimeMs };
    });
  }

  /** The file at a path, all in a folder, or both halves of a BART array. Throws if any of them may not be read. */
  filesAt(path: string): RootFile[] {
    const real = this.resolve(path);
    const name = basename(join(this.path, path));
    if (statSync(real).isDirectory()) {
      const files = this.filesIn(path, name, [real], []);
      if (files.length === 0) throw new Error(`The folder ${name} is empty. Choose another.`);
      return files.sort((a, b) => (a.name < b.name ? -1 : 1));
    }
    const halves = /\.(cfl|hdr)$/.test(path)
      ? ["cfl", "hdr"].map((half) => path.slice(0, -3) + half)
      : [path];
    return halves
      .filter((half) => half === path || lstatSync(join(this.path, half), { throwIfNoEntry: false }))
      .map((half) => this.fileAt(half, basename(half)));
  }

  /** Opens one file under this name. It is read only for as long as no link has taken its place. */
  fileAt(path: string, name: string): RootFile {
    const real = this.resolve(path);
    const file = fileAt(real, name);
    const read = (offset: number, length: number) => {
      if (!existsSync(real) || realpathSync.native(real) !== real)
        throw new Error(`${name} has moved on the workstation. Choose it again.`);
      return file.read(offset, length);
    };
    return { name, size: file.size, path: real, read };
  }

  /** The path by which the page, and `fileAt`, know a file. */
  pathOf({ path }: { path: string }): string {
    return relative(this.path, path).split(sep).join("/");
  }

  private resolve(path: string): string {
    const isPlain = !isAbsolute(path) && !path.split(/[/\\]/).some(isHidden);
    const real = isPlain ? this.realPathOf(join(this.path, path)) : undefined;
    if (real) return real;
    throw new Error(
      `${path} is not among the files that the engine may read. It reads only under the folder of --root, ` +
        "and follows no link that leads out of it.",
    );
  }

  /** Gives nothing unless the path leads to a plain file or a folder that lies under the root and is not hidden. */
  private realPathOf(path: string): string | undefined {
    try {
      const real = realpathSync.native(path);
      const inner = relative(this.path, real);
      if (isAbsolute(inner) || inner.split(sep).some(isHidden)) return undefined;
      const stats = statSync(real);
      return stats.isFile() || stats.isDirectory() ? real : undefined;
    } catch {
      return undefined;
    }
  }

  /**
   * Adds the files in a folder to `found`. A scan with a file left out might be misread, so one link that leads out of
   * the root has the whole folder refused.
   */
  private filesIn(folder: string, name: string, above: string[], found: RootFile[]): RootFile[] {
    for (const entry of readdirSync(this.resolve(folder)).filter((other) => !isHidden(other))) {
      const path = posix.join(folder, entry);
      const real = this.resolve(path);
      if (above.includes(real))
        throw new Error(`The link ${path} leads to a folder that holds it. Remove it.`);
      if (statSync(real).isDirectory()) this.filesIn(path, `${name}/${entry}`, [...above, real], found);
      else found.push(this.fileAt(path, `${name}/${entry}`));
      if (found.length > MAX_FILES)
        throw new Error(`The folder holds more than ${MAX_FILES} files. Choose the folder of one scan.`);
    }
    return found;
  }
}
