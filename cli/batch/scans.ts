// Finds the scans that paths and globs stand for.
import { existsSync, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { globSync } from "tinyglobby";
import { UsageError } from "../terminal.ts";
import { isWithin } from "./folders.ts";
import { commonFolder, namesOfPath, uniqueNames } from "./names.ts";
import { scansWithin } from "./studies.ts";

export const PLACEHOLDER = /\{(name|dir)\}/g;

export const isFolder = (path: string): boolean =>
  Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory());

const exists = (path: string) => existsSync(path) || existsSync(`${path}.cfl`);

/** A file that is really called so is no glob. */
export const isGlob = (path: string): boolean =>
  !exists(path) && /[*?[{]/.test(path.replace(PLACEHOLDER, ""));

/** Either half of a BART array, or its bare name, stands for the one scan. */
export function scanAt(path: string): string {
  const data = `${path.replace(/\.hdr$/, "")}.cfl`;
  return resolve((path.endsWith(".hdr") || !existsSync(path)) && existsSync(data) ? data : path);
}

/** The folders that lead a glob are taken as they are written, whatever characters they have. */
function splitGlob(glob: string): { base: string; pattern: string } {
  const parts = glob.split(sep === "/" ? "/" : /[/\\]/);
  let count = 0;
  while (count < parts.length - 1 && isFolder(`${parts.slice(0, count + 1).join("/")}/`)) count++;
  return {
    base: resolve(count > 0 ? `${parts.slice(0, count).join("/")}/` : "."),
    // As in a shell, parentheses are letters like any other.
    pattern: parts
      .slice(count)
      .join("/")
      .replace(/[()|]|^!/g, "\\$&"),
  };
}

function matches(glob: string): string[] {
  const { base, pattern } = splitGlob(glob);
  const found = globSync(pattern, {
    cwd: base,
    onlyFiles: false,
    onlyDirectories: pattern.endsWith("/"),
    expandDirectories: false,
  }).map((path) => resolve(base, path));
  // ** also finds the folders on the way to the scans.
  const parents = new Set(found.map((path) => dirname(path)));
  return found.filter((path) => !parents.has(path)).sort(new Intl.Collator("en", { numeric: true }).compare);
}

/**
 * Each scan's `paths` are its own and that of its companion, if it has one. `others` are no scans, even if a glob finds
 * them: the graph, the batch's folder, files for all jobs. With `within`, a folder or an archive of several scans gives each.
 */
export async function findScans(
  given: string[],
  others: string[],
  within: boolean,
): Promise<{ name: string; paths: string[] }[]> {
  const found = given.flatMap((text) => {
    const paths = (isGlob(text) ? matches(text) : [text].filter(exists)).map(scanAt);
    if (paths.length === 0)
      throw new UsageError(
        `${isGlob(text) ? "Nothing matches" : "There is no file"} ${text}. Check the path.`,
      );
    return paths;
  });
  const paths = [...new Set(found)].filter((path) => !others.some((other) => isWithin(other, path)));
  if (paths.length === 0)
    throw new UsageError(`${given.join(" ")} names only the batch's own files. Name scans outside --out.`);
  const byPath = new Map<string, string[]>();
  for (const path of paths)
    for (const scan of (within && (await scansWithin(path, others))) || [[path]]) byPath.set(scan[0], scan);
  const scans = [...byPath.values()];
  const isStudy = paths.length === 1 && scans.length > 1;
  const base =
    given.length === 1 && isGlob(given[0])
      ? splitGlob(given[0]).base
      : isStudy
        ? paths[0]
        : commonFolder(paths);
  const names = uniqueNames(scans.map(([path]) => namesOfPath(base, path)));
  return scans.map((own, i) => ({ name: names[i], paths: own }));
}

/** The file that goes with a scan: `glob`, with each * standing for what it stood for in the scans' own glob. */
export function partnerOf(scan: string, scansGlob: string | undefined, glob: string): string {
  const [ours, theirs] = [scansGlob ?? "", glob].map((text) => resolve(text).split("*"));
  const literal = (text: string) => text.replace(/[^\w]/g, "\\$&");
  const pattern = new RegExp(`^${ours.map(literal).join("([^/\\\\]*)")}$`);
  const stars = (pattern.exec(scan) ?? pattern.exec(scan.replace(/\.cfl$/, ".hdr")))?.slice(1);
  if (!stars || stars.length === 0 || stars.length !== theirs.length - 1)
    throw new UsageError(
      `It is not clear which of ${glob} goes with which scan. Quote both globs and give them as many *, or use {name} or {dir}.`,
    );
  return theirs.map((part, i) => part + (stars[i] ?? "")).join("");
}
