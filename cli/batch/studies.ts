// Folders and archives that hold several scans. An experiment in an archive has a path that leads through the archive.
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { globSync } from "tinyglobby";
import { identify } from "../../runtime/hash.ts";
import type { InputFile } from "../../runtime/node.ts";
import type { FileRef } from "../../runtime/params.ts";
import { type DiskFiles, fileAt, filesAt, stampOf } from "../../workers/disk-files.ts";
import { isFile } from "../open-graph.ts";
import { say } from "../terminal.ts";
import { isWithin } from "./folders.ts";

const MAX_NAMED = 5;

const finder = () => import("../../workers/study/find-scans.ts");

/** A few names, and how many more there are. */
export const someOf = (names: string[]): string =>
  names.slice(0, MAX_NAMED).join(", ") +
  (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "");

/** The paths of each scan in a folder or an archive, its own first. Nothing if it holds fewer than two. */
export async function scansWithin(path: string, others: string[]): Promise<string[][] | undefined> {
  if (isFile(path) && !/\.(zip|PvDatasets)$/i.test(path)) return undefined;
  const paths = isFile(path)
    ? [path]
    : globSync("**", { cwd: path })
        .map((name) => resolve(path, name))
        .filter((file) => !others.some((other) => isWithin(other, file)));
  const above = dirname(path);
  const files = paths.map((file) => fileAt(file, relative(above, file).split(sep).join("/")));
  const { scans, others: unused } = await (await finder()).findScans(files);
  if (scans.length < 2) return undefined;
  const leftOut = unused.length > 0 ? ` These files belong to none of them: ${someOf(unused)}.` : "";
  say(`note: ${basename(path)} holds ${scans.length} scans.${leftOut}`);
  return scans.map(({ name, companion }) =>
    [name, ...(companion ? [companion] : [])].map((own) => join(above, own)),
  );
}

/** The archive that a path leads through, if it does. */
function archiveOn(path: string): string | undefined {
  for (let above = dirname(path); above !== dirname(above); above = dirname(above))
    if (/\.(zip|PvDatasets)$/i.test(above) && isFile(above)) return above;
}

/** As `filesAt`, also for an experiment in an archive. */
export async function filesOfScan(path: string): Promise<InputFile[]> {
  const archive = archiveOn(path);
  if (!archive) return filesAt(path);
  const { findScans, archivedFiles } = await finder();
  const file = fileAt(archive);
  const { scans } = await findScans([file]);
  const experiment = scans.find(({ name }) => join(dirname(archive), name) === path)?.experiment;
  if (experiment === undefined)
    throw new Error(`${archive} has no experiment ${relative(archive, path)}. See those it has with --list.`);
  return archivedFiles(file, experiment);
}

/** It differs after any write to the scan's files. A scan that has just been written has none. */
export function stampOfScan(paths: string[]): string | undefined {
  const files = paths.flatMap((path) => archiveOn(path) ?? filesAt(path).map((file) => file.path));
  const stamps = files.map(stampOf);
  return stamps.every(Boolean) ? stamps.join(" ") : undefined;
}

/**
 * As `DiskFiles.add`, also for an experiment in an archive. Its members stay in memory once they are unpacked, so they
 * are kept only `forReading`.
 */
export async function addScan(
  files: DiskFiles,
  path: string,
  hashed: Record<string, string> = {},
  forReading = false,
): Promise<FileRef[]> {
  const archive = archiveOn(path);
  if (!archive) return files.add(path, hashed);
  const stamp = stampOf(archive);
  const refs: FileRef[] = [];
  for (const file of await filesOfScan(path)) {
    const { name, size } = file;
    const key = `${stamp} ${relative(archive, path)} ${name}`;
    const sha256 = (stamp && hashed[key]) || (await identify(file, file.read)).sha256;
    if (stamp) hashed[key] = sha256;
    refs.push({ name, size, sha256 });
    if (forReading) files.provide({ name, size, sha256 }, file);
  }
  return refs;
}
