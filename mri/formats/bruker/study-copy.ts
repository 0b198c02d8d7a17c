// Lays out the copy of a study that a result is written into.
import { isZip, unzip } from "../archives.ts";
import { baseName, type Source } from "../source.ts";
import { checksumOf, parseParameters } from "./parameters.ts";

export interface StudyCopy {
  /** The name of the study's folder, if the files came in one. */
  name?: string;
  /** The study's files, by their paths within it. */
  files: Source[];
  /** The path of the folder of the experiment that the result belongs to. */
  experiment: string;
  /** The visu_pars of the experiment's first image. */
  visu: Source;
  /** The processing numbers that the experiment has. */
  taken: number[];
}

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

/** The acqp file of each experiment among these files. */
export const experimentsIn = (files: readonly Source[]): Source[] =>
  files.filter((file) => baseName(file) === "acqp");

/** An archive gives way to its members, unless it is only one of the files of a study. */
export async function unpackedStudy(given: readonly Source[]): Promise<Source[]> {
  if (experimentsIn(given).length > 0) return [...given];
  return (await Promise.all(given.map((file) => (isZip(file) ? unzip(file) : [file])))).flat();
}

/** The experiment that a scan with this checksum was read from. */
export function experimentWith(files: readonly Source[], checksum: number | undefined): Source {
  const matching = experimentsIn(files).filter((acqp) => checksumOf(acqp) === checksum);
  if (matching.length !== 1)
    throw new Error(
      "It is not clear which experiment this image belongs to. Give the folder of that experiment alone.",
    );
  return matching[0];
}

/** Each part of a path must be a plain name, or an archive could have a file written outside the copy. */
function checkPath({ name }: Source): void {
  if (name.split("/").some((part) => /^\.{0,2}$|\\/.test(part)))
    throw new Error(
      `The study has a file named ${name}, which leads out of its folder. Unpack it, and give the folder.`,
    );
}

/** The study is the folder that holds the experiment's. An experiment that came without a folder gets its number as one. */
export function studyCopy(given: readonly Source[], acqp: Source): StudyCopy {
  const folder = folderOf(acqp.name);
  const root = folderOf(folder.slice(0, -1));
  const processings = given
    .filter(({ name }) => name.startsWith(`${folder}pdata/`))
    .map((file) => ({ file, number: Number(/^pdata\/(\d+)\//.exec(file.name.slice(folder.length))?.[1]) }))
    .filter(({ number }) => number > 0)
    .sort((a, b) => a.number - b.number);
  const first = processings.find(({ file, number }) => file.name === `${folder}pdata/${number}/visu_pars`);
  if (!first)
    throw new Error(
      `There is no pdata/1/visu_pars beside ${acqp.name}, so the subject and the study are unknown. ` +
        "Give the experiment's whole folder.",
    );
  const added = folder ? "" : `${parseParameters(first.file).count("VisuExperimentNumber", 0, 1)}/`;
  const renamed = (file: Source): Source => ({
    name: added + file.name.slice(root.length),
    size: file.size,
    read: (offset, length) => file.read(offset, length),
  });
  const files = given.filter(({ name }) => name.startsWith(root)).map(renamed);
  files.forEach(checkPath);
  return {
    name: root.split("/").at(-2),
    files,
    experiment: (added + folder.slice(root.length)).slice(0, -1),
    visu: renamed(first.file),
    taken: processings.map(({ number }) => number),
  };
}

/** One more than the highest, so that a number whose image was deleted is not used again. */
export const nextNumber = (taken: number[]): number => taken.reduce((a, b) => Math.max(a, b), 0) + 1;
