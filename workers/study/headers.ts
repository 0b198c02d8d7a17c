// A scan's row in the table of a study.
import { distinct } from "../../mri/data/frames.ts";
import type { KSpace } from "../../mri/data/kspace.ts";
import { SILENT } from "../../mri/data/report.ts";
import { beside, type Parameters, parseParameters } from "../../mri/formats/bruker/parameters.ts";
import type { ReadOptions } from "../../mri/formats/options.ts";
import { readScan } from "../../mri/formats/read.ts";
import { openSlices } from "../../mri/formats/sliced.ts";
import { baseName, damaged } from "../../mri/formats/source.ts";
import type { InputFile } from "../../runtime/node.ts";
import type { ScanHeader } from "./query.ts";

/** Of a scan that is larger than this, one slice is read where its format allows that. */
const LARGE_BYTES = 32 * 2 ** 20;
/** A query sees a number just as the table shows it. */
const DIGITS = 6;

export interface Glimpse {
  scan: KSpace;
  /** The number of slices in the file, of which `scan` may hold one. */
  slices: number;
}

/** Reads enough of a scan for its header and its thumbnail. */
export async function glimpse(files: InputFile[], options: ReadOptions = {}): Promise<Glimpse> {
  const large = files.reduce((sum, { size }) => sum + size, 0) > LARGE_BYTES;
  const sliced = large ? await openSlices(files, options) : undefined;
  if (sliced && sliced.slices > 1) {
    const middle = sliced.slices >> 1;
    return { scan: await sliced.read(SILENT, [middle, middle + 1]), slices: sliced.slices };
  }
  const scan = await (sliced ? sliced.read(SILENT) : readScan(files, options));
  return { scan, slices: distinct(scan.readouts.counters.slice).length };
}

/** The first of a list of numbers. Headers put 0 where they have no value. */
function firstNumber(value: string | number | undefined): number | undefined {
  const number = Number(String(value ?? "").split(",")[0]);
  return number > 0 && Number.isFinite(number) ? Number(number.toPrecision(DIGITS)) : undefined;
}

const withoutGaps = (header: ScanHeader): ScanHeader =>
  Object.fromEntries(Object.entries(header).filter(([, value]) => value !== undefined && value !== ""));

export function headerOf({ scan: { header, readouts }, slices }: Glimpse): ScanHeader {
  const { details } = header;
  const sequence = details.sequence ?? details.sequence_type ?? details.method;
  // A Pulseq sequence ignores the scanner's protocol, which keeps whatever the operator had set there.
  const timing = /pulseq/i.test(String(sequence)) ? {} : details;
  // A bare array with a trajectory has spokes and samples, and no matrix.
  const [nx, ny, nz] =
    header.sampling !== "cartesian" && (header.array || !header.recon.fovMm || timing !== details)
      ? []
      : header.recon.matrix;
  const format = header.format.replace(/^(Siemens twix|Bruker).*/, "$1");
  // The axes of such an array are stand-ins until a trajectory says which is which.
  if (header.array?.certainty === "unclear") return { format };
  const count = (counter: "echo" | "frame" | "phase") => distinct(readouts.counters[counter]).length;
  return withoutGaps({
    sequence,
    format,
    "TR (ms)": firstNumber(timing.TR),
    "TE (ms)": firstNumber(timing.TE),
    "TI (ms)": firstNumber(timing.TI),
    "flip (deg)": firstNumber(timing.flipAngle_deg),
    coils: readouts.coils,
    nx,
    ny,
    nz,
    slices,
    echoes: count("echo"),
    frames: count("frame") * count("phase"),
  });
}

/** The acqp of a Bruker experiment, if the files are those of one. */
export function acqpAmong(files: InputFile[]): InputFile | undefined {
  const found = files.filter((file) => baseName(file) === "acqp");
  return found.length === 1 ? found[0] : undefined;
}

/** It comes from the parameter files alone, so an experiment that kwire cannot reconstruct has one too. */
export function experimentHeader(files: InputFile[], acqpFile: InputFile): ScanHeader {
  const acqp = parseParameters(acqpFile);
  if (!acqp.has("ACQ_dim")) throw damaged(acqpFile, "it has no ACQ_dim");
  const [method, reco, visu] = ["method", "pdata/1/reco", "pdata/1/visu_pars"].map((path) =>
    parseParameters(beside(files, acqpFile, path)),
  );
  const first = (parameters: Parameters, name: string) => firstNumber(parameters.words(name)[0]);
  const sizes = [visu.numbers("VisuCoreSize"), reco.numbers("RECO_size"), method.numbers("PVM_Matrix")];
  const matrix = sizes.find((size) => size.length > 0);
  const receivers = acqp.words("ACQ_ReceiverSelect").filter((word) => word === "Yes").length;
  return withoutGaps({
    protocol: acqp.words("ACQ_protocol_name")[0] || acqp.words("ACQ_scan_name")[0],
    sequence: (method.words("Method")[0] ?? acqp.words("ACQ_method")[0])?.replace("Bruker:", ""),
    format: "Bruker",
    "TR (ms)": first(acqp, "ACQ_repetition_time"),
    "TE (ms)": first(acqp, "ACQ_echo_time"),
    "flip (deg)": first(acqp, "ACQ_flip_angle"),
    coils: first(method, "PVM_EncNReceivers") ?? Math.max(1, receivers),
    nx: matrix?.[0],
    ny: matrix && (matrix[1] ?? 1),
    nz: matrix && (matrix[2] ?? 1),
    slices: first(acqp, "NSLICES"),
    echoes: first(acqp, "ACQ_n_echo_images") ?? 1,
    frames: (first(acqp, "NR") ?? 1) * (first(acqp, "ACQ_n_movie_frames") ?? 1),
  });
}

/** Throws with the reader's own message if the files hold no scan that can be read. */
export async function readHeader(files: InputFile[], options?: ReadOptions): Promise<ScanHeader> {
  const acqp = acqpAmong(files);
  return acqp ? experimentHeader(files, acqp) : headerOf(await glimpse(files, options));
}
