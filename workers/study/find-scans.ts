// Tells which scans a folder or an archive holds, and which files belong to each.
import { isZip, zipMembers } from "../../mri/formats/archives.ts";
import { namesTrajectory } from "../../mri/formats/arrays/layouts.ts";
import { kindOf } from "../../mri/formats/detect.ts";
import { contentOf } from "../../mri/formats/read.ts";
import { baseName } from "../../mri/formats/source.ts";
import type { InputFile } from "../../runtime/node.ts";
import { holdsGraph } from "../documents.ts";

export interface FoundScan {
  /** The path of its file or folder. In an archive it is the archive's path, then the experiment's. */
  name: string;
  /** The names of its files. For an experiment in an archive, that is the archive alone. */
  files: string[];
  /** The sequence or trajectory that goes with it. It is among `files`. */
  companion?: string;
  /** Set for a Bruker experiment. For one in an archive, it is its folder among the members. */
  experiment?: string;
  archived?: boolean;
}

export interface Found {
  scans: FoundScan[];
  /** The files that belong to no scan. */
  others: string[];
}

/** A file with such a name is listed even if it cannot be read, so that a damaged scan does not go unnoticed. */
const SCAN_EXTENSION = /\.(dat|h5|hdf5|mrd|np[yz]|cfl|mat|zip|PvDatasets)$/i;
const LOOSE_ARRAY = /\.(npy|cfl)$/i;
const NOT_DATA = /(^|[._ -])((coil|s)?maps?|sens\w*|csm|masks?|noise|weights|dcf)$/i;
const DATA = /^(raw_?(data)?|ksp|k_?space|k_?data|data)$/i;

const folderOf = (path: string) => path.slice(0, path.lastIndexOf("/") + 1);
const stemOf = (file: InputFile) => baseName(file).replace(/\.[^.]*$/, "");
const withoutLastWord = (stem: string) => stem.replace(/[._ -]?[^._ -]*$/, "");
const byName = new Intl.Collator("en", { numeric: true }).compare;

/** The folders, each with its last slash, that hold an acqp and do not lie in another such folder. */
function experimentsIn(files: InputFile[]): string[] {
  const folders = files.filter((file) => baseName(file) === "acqp").map(({ name }) => folderOf(name));
  return folders.filter((folder) => !folders.some((other) => other !== folder && folder.startsWith(other)));
}

/** The experiments of an archive. The one folder that ParaVision puts round them is left out of their names. */
async function experimentsInArchive(archive: InputFile): Promise<FoundScan[]> {
  const experiments = experimentsIn(await zipMembers(archive).catch(() => []));
  const [top, another] = new Set(experiments.map((folder) => folder.split("/")[0]));
  const wrapped = !another && !experiments.includes(`${top}/`);
  return experiments.map((experiment) => ({
    name: `${archive.name}/${wrapped ? experiment.slice(top.length + 1) : experiment}`.replace(/\/$/, ""),
    files: [archive.name],
    experiment,
    archived: true,
  }));
}

/** `halves` are the file alone, or a BART array's two. */
async function roleOf(halves: InputFile[]): Promise<"scan" | "companion" | "other"> {
  const [file] = halves;
  const kind = kindOf(file);
  const stem = stemOf(file);
  if (kind === "twix") return "scan";
  if (kind === "pulseq") return "companion";
  const holdsArrays = kind === "arrays" || kind === "hdf5";
  if ((holdsArrays || kind === "table") && namesTrajectory(stem)) return "companion";
  if (!holdsArrays) return SCAN_EXTENSION.test(file.name) ? "scan" : "other";
  if (file.name.endsWith(".hdr") || (LOOSE_ARRAY.test(file.name) && NOT_DATA.test(stem))) return "other";
  // Documents of office programs are zips too.
  if (isZip(file) && (!SCAN_EXTENSION.test(file.name) || holdsGraph(file))) return "other";
  const content = await contentOf(halves);
  return content === "scan"
    ? "scan"
    : content === "trajectory" && /^[kt]$/i.test(stem)
      ? "companion"
      : "other";
}

/** A scan gets the companion that is named like it. If none is named like any scan, a single one goes to all. */
function pairCompanions(scans: InputFile[], companions: InputFile[]): (InputFile | undefined)[] {
  const own = scans.map((scan) => {
    const stem = stemOf(scan);
    const alike = (stems: string[]) =>
      companions.filter((file) =>
        stems.includes(namesTrajectory(stemOf(file)) ? withoutLastWord(stemOf(file)) : stemOf(file)),
      );
    const named = [alike([stem]), alike([withoutLastWord(stem)].filter(Boolean))];
    return named.find((files) => files.length === 1)?.[0];
  });
  return companions.length === 1 && !own.some(Boolean) ? scans.map(() => companions[0]) : own;
}

async function scansInFolder(files: InputFile[]): Promise<FoundScan[]> {
  const halvesOf = (file: InputFile) => [
    file,
    ...files.filter((other) => other !== file && other.name === file.name.replace(/\.cfl$/, ".hdr")),
  ];
  const roles = new Map<InputFile, string>();
  for (const file of files) roles.set(file, await roleOf(halvesOf(file)).catch(() => "scan"));
  let scans = files.filter((file) => roles.get(file) === "scan");
  // Beside kspace.npy, the other arrays are what goes with that scan, such as a reference image.
  const loose = scans.filter(({ name }) => LOOSE_ARRAY.test(name));
  const [data, another] = loose.filter((file) => DATA.test(stemOf(file)));
  if (data && !another) scans = scans.filter((file) => file === data || !loose.includes(file));
  const companions = pairCompanions(
    scans,
    files.filter((file) => roles.get(file) === "companion"),
  );
  return scans.map((scan, i) => {
    const companion = companions[i];
    const own = [...halvesOf(scan), ...(companion ? halvesOf(companion) : [])];
    return { name: scan.name, files: own.map(({ name }) => name), companion: companion?.name };
  });
}

/** The scans among files whose names hold their folders, in the order of their names. No samples of a scanner are read. */
export async function findScans(files: InputFile[]): Promise<Found> {
  const experiments = experimentsIn(files);
  const scans: FoundScan[] = experiments.map((experiment) => ({
    name: experiment.slice(0, -1) || "experiment",
    files: files.map(({ name }) => name).filter((name) => name.startsWith(experiment)),
    experiment,
  }));
  const folders = new Map<string, InputFile[]>();
  for (const file of files) {
    if (experiments.some((folder) => file.name.startsWith(folder))) continue;
    const archived = /\.(zip|PvDatasets)$/i.test(file.name) ? await experimentsInArchive(file) : [];
    scans.push(...archived);
    if (archived.length > 0) continue;
    const neighbours = folders.get(folderOf(file.name)) ?? [];
    folders.set(folderOf(file.name), neighbours);
    neighbours.push(file);
  }
  for (const neighbours of folders.values()) scans.push(...(await scansInFolder(neighbours)));
  const used = new Set(scans.flatMap((scan) => scan.files));
  return {
    scans: scans.sort((a, b) => byName(a.name, b.name)),
    others: files.map(({ name }) => name).filter((name) => !used.has(name)),
  };
}

/** The files of an experiment in an archive, named from the experiment's own folder on. */
export async function archivedFiles(archive: InputFile, experiment: string): Promise<InputFile[]> {
  const above = folderOf(experiment.slice(0, -1));
  const members = (await zipMembers(archive)).filter(({ name }) => name.startsWith(experiment));
  if (members.length === 0)
    throw new Error(`${archive.name} no longer holds ${experiment}. Open the archive again.`);
  return members
    .map((member) => ({ ...member, name: member.name.slice(above.length) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
