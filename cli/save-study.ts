// --save-study: copies a Bruker study into a folder, and adds an image as a new processing number.
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { catalogue } from "../nodes/catalogue.ts";
import { typesOf } from "../runtime/graph/describe.ts";
import type { Graph, GraphNode } from "../runtime/graph/document.ts";
import type { InputFile } from "../runtime/node.ts";
import { type DiskFiles, fileAt } from "../workers/disk-files.ts";
import type { Host } from "../workers/node-host.ts";
import { studyReaders } from "../workers/study-readers.ts";
import { parseOutput, type Save } from "./arguments.ts";
import { originalFolders, refuseInside, refuseOutside } from "./study-guard.ts";
import { asUsage } from "./terminal.ts";

/** Only a folder with this file is added to, so an original is never taken for a copy. */
const MARKER = ".kwire-copy";
const CHUNK_BYTES = 2 ** 24;

/** For each of these nodes that reads an experiment, its files that lie on disk and not in a bundle. */
function filesOnDisk(nodes: GraphNode[], files: DiskFiles) {
  return studyReaders(nodes, catalogue).map((reader) =>
    reader.files
      .filter((file) => files.has(file))
      .map((file) => files.open(file))
      .filter((file): file is InputFile & { path: string } => "path" in file),
  );
}

const originalsIn = (graph: Graph, files: DiskFiles): string[] =>
  filesOnDisk(graph.nodes, files).flatMap(originalFolders);

function checkTarget(path: string, originals: string[]): void {
  refuseInside(originals, path);
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory()) throw new Error(`${path} is a file. Name a new folder.`);
  const names = readdirSync(path);
  if (names.length > 0 && !names.includes(MARKER))
    throw new Error(`${path} is neither empty nor a copy that kwire made. Name a new folder.`);
}

/** Checks a --save-study before any work starts. */
export const parseStudySave = (graph: Graph, text: string, files: DiskFiles): Promise<Save> =>
  asUsage(`--save-study ${text}`, () => {
    const { ref, path } = parseOutput(graph, text, "NODE[.PORT]=DIR");
    if (!path) throw new Error("name a folder for the copy.");
    if (!typesOf(graph, ref, catalogue).includes("image"))
      throw new Error(`${ref} is not an image, and only an image can be added to a study.`);
    checkTarget(resolve(path), originalsIn(graph, files));
    return { ref, path: resolve(path) };
  });

/** A plain --save of a 2dseq could replace the scanner's own image. */
export const refuse2dseqInOriginal = (graph: Graph, { ref, path }: Save, files: DiskFiles): Promise<void> =>
  asUsage(`--save ${ref}=${path}`, () => {
    if (/2dseq$/i.test(path)) refuseInside(originalsIn(graph, files), dirname(path));
  });

function holds(path: string, file: InputFile): boolean {
  const existing = fileAt(path);
  if (existing.size !== file.size) return false;
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    if (Buffer.compare(existing.read(at, CHUNK_BYTES), file.read(at, CHUNK_BYTES)) !== 0) return false;
  return true;
}

/** The file appears whole or not at all. */
function writeWhole(path: string, file: InputFile): void {
  mkdirSync(dirname(path), { recursive: true });
  const partial = join(dirname(path), `.${basename(path).slice(0, 72)}.${process.pid}-copy.part`);
  const handle = openSync(partial, "wx");
  try {
    try {
      for (let at = 0; at < file.size; at += CHUNK_BYTES) writeFileSync(handle, file.read(at, CHUNK_BYTES));
    } finally {
      closeSync(handle);
    }
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Makes the folder of the first number from `first` on that is free. Two runs at once never get the same. */
function claimNumber(pdata: string, first: number): number {
  for (let number = first; ; number++) {
    try {
      mkdirSync(join(pdata, String(number)));
      return number;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}

/** ParaVision knows a study by its file subject, which is also copied if only the experiment's folder was given. */
function subjectBeside(onDisk: (InputFile & { path: string })[], experiment: string): InputFile[] {
  const acqp = onDisk.find(({ name }) => name === `${experiment}/acqp`);
  const path = acqp && join(dirname(dirname(acqp.path)), "subject");
  return path && statSync(path, { throwIfNoEntry: false })?.isFile() ? [fileAt(path)] : [];
}

/** Returns the folder of the new processing number. Nothing is written unless all can be. */
export async function saveStudy(graph: Graph, { ref, path }: Save, { engine, files }: Host): Promise<string> {
  const { nextNumber, studyResult } = await import("../workers/study-result.ts");
  const study = await studyResult(graph, ref, { engine, open: (file) => files.open(file) });
  const copied = [
    ...subjectBeside(filesOnDisk([study.reader], files).flat(), study.experiment),
    ...study.files,
  ];
  const pdata = join(path, study.experiment, "pdata");

  const originals = originalsIn(graph, files);
  checkTarget(path, originals);
  for (const folder of new Set([pdata, ...copied.map(({ name }) => dirname(join(path, name)))])) {
    refuseInside(originals, folder);
    refuseOutside(path, folder);
  }
  const missing = copied.filter(({ name }) => !existsSync(join(path, name)));
  const different = copied.find((file) => !missing.includes(file) && !holds(join(path, file.name), file));
  if (different)
    throw new Error(
      `${join(path, different.name)} differs from the study's file of that name, and is not overwritten. Name a new folder.`,
    );
  const earlier = existsSync(pdata) ? readdirSync(pdata).filter((name) => /^\d+$/.test(name)) : [];
  const expected = nextNumber([...study.taken, ...earlier.map(Number)]);
  const processing = study.processing(expected);

  mkdirSync(path, { recursive: true });
  if (!existsSync(join(path, MARKER)))
    writeFileSync(
      join(path, MARKER),
      "This copy of a study was made by kwire, which may add results to it.\n",
    );
  for (const file of missing) writeWhole(join(path, file.name), file);
  const number = claimNumber(pdata, expected);
  for (const file of number === expected ? processing : study.processing(number))
    writeWhole(join(path, file.name), file);
  return join(pdata, String(number));
}
