// Keeps results out of the scanner's own folders, by whatever links a path leads there.
import { existsSync, lstatSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";

const isWithin = (folder: string, path: string): boolean => join(path, sep).startsWith(join(folder, sep));

/** Where a path leads, even if its last parts do not exist yet. */
function destinationOf(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  if (lstatSync(path, { throwIfNoEntry: false }))
    throw new Error(`${path} is a link that leads nowhere. Remove it, or name another folder.`);
  return join(destinationOf(dirname(path)), basename(path));
}

/** The folders that a file's name lists. Any of them may be a link. */
function foldersAbove({ name, path }: { name: string; path: string }): string[] {
  const folders = [dirname(path)];
  for (const part of name.split("/").slice(0, -2).reverse()) {
    const above = dirname(folders[folders.length - 1]);
    // A file is known by its content, so its path may be that of an equal file at another depth.
    if (basename(above) !== part) break;
    folders.push(above);
  }
  return folders;
}

/**
 * The folders that make up the experiments with these files. They are the experiments' own, those that links within them
 * lead to, and the study's, which is known by its file subject or by having been given.
 */
export function originalFolders(files: { name: string; path: string }[]): string[] {
  const experiments = files.filter(({ name }) => basename(name) === "acqp");
  if (experiments.length === 0) return [];
  const studies = experiments.flatMap(({ name, path }) => {
    const parents = [dirname(dirname(path)), dirname(realpathSync.native(dirname(path)))];
    const given = name.split("/").length > 2 ? [parents[0]] : [];
    return [...given, ...parents.filter((parent) => existsSync(join(parent, "subject")))];
  });
  const folders = [...studies, ...files.flatMap(foldersAbove)];
  return [...new Set([...new Set(folders)].map((folder) => realpathSync.native(folder)))];
}

/** Throws if a path leads into one of these folders. */
export function refuseInside(originals: string[], path: string): void {
  const destination = destinationOf(resolve(path));
  const original = originals.find((folder) => isWithin(folder, destination));
  if (original)
    throw new Error(
      `${path} lies in ${original}, which holds the original data. kwire writes no result there: name a folder outside it.`,
    );
}

/** Throws if a link leads a path out of the copy. It may lead to an original that was given as an archive. */
export function refuseOutside(copy: string, path: string): void {
  if (!isWithin(destinationOf(copy), destinationOf(path)))
    throw new Error(
      `A link leads ${path} out of the copy, to ${destinationOf(path)}. Remove the link, or name a new folder.`,
    );
}
