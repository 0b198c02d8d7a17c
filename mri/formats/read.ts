// From files of any kind to k-space, an image or a trajectory. Each reader is loaded when it is needed.
import { realValues } from "../data/array.ts";
import type { Image } from "../data/image.ts";
import type { Header, KSpace } from "../data/kspace.ts";
import { product } from "../data/matrix.ts";
import { type Report, SILENT } from "../data/report.ts";
import { prepareLines } from "../preparation/lines.ts";
import { sequenceTrajectory } from "../sampling/from-sequence.ts";
import type { StoredTrajectory } from "../sampling/layout.ts";
import { expandArchives } from "./archives.ts";
import { withArrays } from "./arrays/array-files.ts";
import { imageFromArray } from "./arrays/from-array.ts";
import { imageIn, namesTrajectory, scanIn, trajectoryIn } from "./arrays/layouts.ts";
import { trajectoryFromArray } from "./arrays/trajectory-array.ts";
import { partFiles, withTrajectoryBeside } from "./beside.ts";
import { reportCoverage } from "./coverage.ts";
import { IMAGE_KINDS, kindOf, Survey } from "./detect.ts";
import { withHdf5 } from "./hdf5.ts";
import { choose, NotInRows, type ReadOptions, selectsNoise } from "./options.ts";
import { checkFinite, checkSamples } from "./samples.ts";
import { damaged, type Source, spectroscopy, startsWith } from "./source.ts";

/** Thrown for a file that opens as an image, so that a caller who takes either can go on. */
export class HoldsImages extends Error {}

/** A parser that trips over a damaged file says so, and does not pass for a fault of the program. */
export async function surveying<T>(
  given: readonly Source[],
  read: (survey: Survey) => Promise<T>,
): Promise<T> {
  try {
    return await read(new Survey(await expandArchives(given)));
  } catch (error) {
    // The DICOM library throws strings.
    const tripped =
      typeof error === "string" ||
      (error instanceof RangeError && /bounds|offset|invalid array length/i.test(error.message));
    throw tripped ? damaged(given[0], "something in it points past its end") : error;
  }
}

/** One of several files, by `variable`, which then no longer names anything inside it. */
function oneOf(files: Source[], options: ReadOptions): [Source, ReadOptions] {
  if (files.length === 1) return [files[0], options];
  const nameOf = ({ name }: Source) => name.replace(/\/acqp$/, "");
  return [
    choose("scan", files, nameOf, options.variable, undefined, () => {}),
    { ...options, variable: undefined },
  ];
}

/** Files that hold their own variables are read one at a time; loose arrays are read together. */
function arrayFiles(survey: Survey, options: ReadOptions): [Source[], ReadOptions] {
  const all = survey.of("hdf5", "arrays");
  const containers = all.filter(
    (source) => kindOf(source) === "hdf5" || startsWith(source, "MATLAB") || startsWith(source, "PK"),
  );
  if (containers.length === 0) return [all, options];
  const [file, rest] = oneOf(containers, options);
  return [[file], rest];
}

async function readRecordsOrArrays(survey: Survey, given: ReadOptions, report: Report): Promise<KSpace> {
  const scanners = survey.of("experiment", "twix");
  if (scanners.length > 0) {
    if (given.rows) throw new NotInRows();
    const [file, options] = oneOf(scanners, given);
    if (kindOf(file) === "twix") return (await import("./siemens/twix.ts")).readTwix(file, options, report);
    return (await import("./bruker/experiment.ts")).readExperiment(survey.sources, file, options, report);
  }
  const [files, options] = arrayFiles(survey, given);
  if (files.length === 0) {
    const images = survey.of(...IMAGE_KINDS).length > 0;
    const mend = images
      ? "Open it with Load image."
      : "Give ISMRMRD, Siemens twix, a Bruker experiment's folder, or an array: .npy, .npz, .cfl, .mat or HDF5.";
    const refusal = survey.refusal("raw MRI data", mend);
    throw images ? new HoldsImages(refusal.message) : refusal;
  }
  if (kindOf(files[0]) !== "hdf5") return withArrays(files, (file) => scanIn(file, options, report));
  const [{ acquisitionTables, readIsmrmrd }, { imageSeries }, { hdf5Arrays }] = await Promise.all([
    import("./ismrmrd/index.ts"),
    import("./ismrmrd/images.ts"),
    import("./arrays/hdf5-arrays.ts"),
  ]);
  return withHdf5(files[0], (hdf5) => {
    if (acquisitionTables(hdf5).length > 0 && options.rows) throw new NotInRows();
    if (acquisitionTables(hdf5).length > 0) return readIsmrmrd(hdf5, options, report);
    if (imageSeries(hdf5).length > 0)
      throw new HoldsImages(
        `${files[0].name} holds ISMRMRD images and no raw data. Open it with Load image.`,
      );
    return scanIn(hdf5Arrays(hdf5), options, report);
  });
}

/** Some writers leave the centre at 0, where it cannot be if all the lines lie on one side of it. */
function centred(scan: KSpace, chosen: number[] = [], report: Report): KSpace {
  const { header, readouts } = scan;
  const centre = (["line", "partition"] as const).map((counter, i) => {
    const size = header.encoded.matrix[header.order[i + 1]];
    const unset =
      header.sampling === "cartesian" &&
      header.centre[i] === 0 &&
      readouts.counters[counter].some((value) => value > size / 2);
    if (unset && chosen[i] === undefined)
      report.note(
        `The header puts the centre of k-space at ${counter} 0, so ${size >> 1} is used. Set centre if it is another.`,
      );
    return chosen[i] ?? (unset ? size >> 1 : header.centre[i]);
  }) as Header["centre"];
  return { ...scan, header: { ...header, centre } };
}

/** Checks a scan as it was read, lets `attach` give it a trajectory, and prepares its lines. */
export async function checkedScan(
  given: KSpace,
  sources: readonly Source[],
  options: ReadOptions,
  report: Report,
  attach = async (scan: KSpace) => scan,
): Promise<KSpace> {
  const scan = centred(given, options.centre, report);
  const { header, readouts } = scan;
  const name = sources.length > 2 ? sources[0].name.split("/")[0] : sources[0].name.replace(/hdr$/, "cfl");
  checkSamples(name, scan, options, report);
  if (selectsNoise(options.select)) return scan;
  const encodedAxes = header.encoded.matrix.filter((size) => size > 1).length;
  if (header.sampling === "cartesian" && !readouts.trajectory && encodedAxes < 2)
    throw spectroscopy({ name });
  reportCoverage(scan, report);
  return prepareLines(await attach(scan), options, report);
}

/** A Pulseq file, an array or a table among the others gives the scan its trajectory. */
export function readScan(
  sources: readonly Source[],
  options: ReadOptions = {},
  report: Report = SILENT,
): Promise<KSpace> {
  return surveying(sources, async (survey) => {
    const files = partFiles(survey, options.variable);
    const dense = options.dense || files.trajectory.length > 0;
    const scan = await readRecordsOrArrays(files.scan, { ...options, dense }, report);
    const readBeside = (beside: Source[]) => readCoordinates(beside, {}, report);
    const attach = (read: KSpace) => withTrajectoryBeside(read, files, options.variable, readBeside, report);
    return checkedScan(scan, sources, options, report, attach);
  });
}

async function readAnyImage(
  survey: Survey,
  as: "image" | "maps",
  given: ReadOptions,
  report: Report,
): Promise<Image> {
  const [results, dicoms, niftis, pictures] = IMAGE_KINDS.map((kind) => survey.of(kind));
  if (results.length > 0)
    return (await import("./bruker/2dseq.ts")).read2dseq(
      survey.sources,
      choose("image", results, ({ name }) => name, given.variable, results[0], report.note),
    );
  if (dicoms.length > 0) return (await import("./images/dicom.ts")).readDicom(dicoms, given.variable, report);
  if (niftis.length > 0) return (await import("./images/nifti.ts")).readNifti(oneOf(niftis, given)[0]);
  if (pictures.length > 0) return (await import("./images/pictures.ts")).readPictures(pictures);
  const [files, options] = arrayFiles(survey, given);
  if (files.length === 0)
    throw survey.refusal(
      "an image",
      "Give NIfTI, DICOM, PNG, JPEG, TIFF, a Bruker 2dseq with its visu_pars, or an array.",
    );
  if (kindOf(files[0]) === "hdf5") {
    const { imageSeries, readIsmrmrdImages } = await import("./ismrmrd/images.ts");
    const stored = await withHdf5(files[0], (hdf5) => {
      const named = imageSeries(hdf5).some(({ path }) => path.includes(options.variable?.trim() ?? ""));
      return named ? readIsmrmrdImages(hdf5, options.variable, report) : undefined;
    });
    if (stored) return stored;
  }
  return withArrays(files, (file) => {
    if (file.variables.length === 0)
      throw new Error(`${file.name} holds no image. If it is a scan, open it with Load raw.`);
    return imageFromArray(imageIn(file, as, options.variable, report), as, options.axes, report);
  });
}

/** Reads an image, or coil maps (coil, z, y, x), from files of any format that kwire knows. Lengths come out in mm. */
export function readImage(
  sources: readonly Source[],
  as: "image" | "maps",
  options: ReadOptions = {},
  report: Report = SILENT,
): Promise<Image> {
  return surveying(sources, async (survey) => {
    const image = await readAnyImage(survey, as, options, report);
    checkFinite(sources[0].name, image.data, options.invalid ?? "refuse", report);
    return image;
  });
}

export function readCoordinates(
  sources: readonly Source[],
  given: ReadOptions = {},
  report: Report = SILENT,
): Promise<StoredTrajectory> {
  return surveying(sources, async (survey) => {
    const sequences = survey.of("pulseq");
    if (sequences.length > 0) {
      const played = (await import("./pulseq/index.ts")).readPulseq(oneOf(sequences, given)[0]);
      // What is said about the sequence depends on the scan that it joins, so nothing is said here.
      return sequenceTrajectory(played, SILENT);
    }
    const [files, options] = arrayFiles(survey, given);
    if (files.length > 0)
      return withArrays(files, (file) =>
        trajectoryFromArray(file.name, trajectoryIn(file, options.variable, report), options.axes),
      );
    // A table that lacks a column or its rows is not known by its content, and the reader says what it lacks.
    const table =
      survey.of("table").at(0) ??
      survey.sources.find((source) => source.size > 0 && /\.[ct]sv$/i.test(source.name) && !kindOf(source));
    if (table) {
      const { readCsvCoordinates } = await import("./arrays/csv-array.ts");
      const { units, ...array } = readCsvCoordinates(table, report);
      const stored = trajectoryFromArray(table.name, array);
      return { ...stored, coordinates: { ...stored.coordinates, units } };
    }
    throw survey.refusal(
      "a trajectory",
      "Give a Pulseq .seq, a CSV file, or an array: .npy, .npz, .cfl, .mat or HDF5.",
    );
  });
}

const LARGE_ITEMS = 2 ** 23;

/** What files most likely hold, from a quick look. Whatever is not plainly something else is left to Load raw. */
export function contentOf(sources: readonly Source[]): Promise<"scan" | "trajectory" | "image"> {
  return surveying(sources, async (survey) => {
    if (survey.of("experiment", "twix").length > 0) return "scan";
    const [hdf5] = survey.of("hdf5");
    if (hdf5) {
      const [{ acquisitionTables }, { imageSeries }] = await Promise.all([
        import("./ismrmrd/index.ts"),
        import("./ismrmrd/images.ts"),
      ]);
      return withHdf5(hdf5, (file) =>
        acquisitionTables(file).length === 0 && imageSeries(file).length > 0 ? "image" : "scan",
      );
    }
    if (survey.of(...IMAGE_KINDS).length > 0) return "image";
    if (survey.of("arrays").length === 0)
      return survey.of("pulseq", "table").length > 0 ? "trajectory" : "scan";
    return withArrays(survey.of("arrays"), ({ variables }) => {
      if (variables.length === 1 && namesTrajectory(variables[0].name)) return "trajectory";
      // A large complex array is k-space, and is not read to find that out.
      const doubtful =
        variables.length === 1 && !(variables[0].complex && product(variables[0].shape) > LARGE_ITEMS);
      const array = doubtful ? variables[0].read() : undefined;
      if (!array || !realValues(array)) return "scan";
      return [array.shape[0], array.shape.at(-1)].some((size) => size === 2 || size === 3) &&
        array.data.some((value) => value < 0)
        ? "trajectory"
        : "image";
    });
  }).catch(() => "scan");
}

/** An ISMRMRD file's header, without a pass over its records. */
export async function peekHeader(source: Source): Promise<(Header & { slices: number }) | undefined> {
  if (kindOf(source) !== "hdf5") return undefined;
  const { encodingOf } = await import("./ismrmrd/index.ts");
  const { header, slices } = await withHdf5(source, (hdf5) => encodingOf(hdf5, {}, SILENT));
  return { ...header, slices };
}
