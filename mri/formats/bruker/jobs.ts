// An experiment can acquire several streams of scans, which ParaVision calls jobs. The first has the image's data.
import { newFloats } from "../../data/floats.ts";
import { bareHeader, bareReadouts, type KSpace, regularLayout } from "../../data/kspace.ts";
import { counted, plural, type Report } from "../../data/report.ts";
import type { Collector } from "../records.ts";
import { baseName, damaged, type Source, truncated } from "../source.ts";
import type { Folder } from "./folder.ts";
import type { Loops, Objects } from "./loops.ts";
import { type Scans, scansIn, wordTypeNamed } from "./scans.ts";

/** One entry of ACQ_jobs. */
export interface Job {
  index: number;
  /** Its title, or job1, job2 and so on. */
  name: string;
  /** Absent if the scanner discarded the job, or if its file was not copied. */
  file?: Source;
  discarded: boolean;
  words: number;
  storedScans: number;
  bandwidthHz: number;
  /** The receive channel, from 1. Only ParaVision 360 states it. */
  channel?: number;
  wordType?: string;
}

/** The jobs after job0. */
export function furtherJobs({ acqp, find }: Folder): Job[] {
  const settings = acqp.structures("ACQ_ScanPipeJobSettings");
  const jobs = acqp.structures("ACQ_jobs").map((fields, index): Job => {
    // ParaVision 360 ends an entry with the stored scans, the channel and the title. Earlier versions end with the scans.
    const titled = fields.length > 8;
    const name = (titled && fields[8]) || `job${index}`;
    const endings = [name, `job${index}`, ...(!titled && index === 1 ? ["Navigator"] : [])];
    const file = endings.map((ending) => find(`rawdata.${ending}`)).find(Boolean);
    return {
      index,
      name: file && !titled ? baseName(file).replace("rawdata.", "") : name,
      file,
      discarded: settings[index]?.[0] === "STORE_discard",
      words: Number(fields[0]),
      storedScans: Number(fields[titled ? 6 : 7]),
      bandwidthHz: Number(fields[5]),
      channel: titled ? Number(fields[7]) : undefined,
      wordType: settings[index]?.[1],
    };
  });
  return jobs.slice(1).filter(({ words }) => words !== 0);
}

/** The job with this title or number, or without either the first further one that was stored. */
export function chooseJob(folder: Folder, wanted: string, report: Report): Job & { file: Source } {
  const jobs = furtherJobs(folder);
  if (jobs.length === 0)
    throw new Error(`The experiment of ${folder.raw.name} has no job after job0. Open it with Load raw.`);
  const name = wanted
    .trim()
    .toLowerCase()
    .replace(/^rawdata\./, "");
  const stored = jobs.filter(({ file, discarded }) => file && !discarded);
  const job = name
    ? jobs.find((one) => [one.name.toLowerCase(), `job${one.index}`, `${one.index}`].includes(name))
    : (stored[0] ?? jobs[0]);
  const listed = jobs.map((one) => one.name).join(", ");
  if (!job)
    throw new Error(`There is no further job "${wanted}". Set job to one of ${listed}. Load raw reads job0.`);
  if (job.discarded)
    throw new Error(
      `The scanner did not store the job ${job.name} (STORE_discard). Have the method store it in later scans.`,
    );
  if (!job.file)
    throw new Error(
      `There is no rawdata.${job.name} beside ${folder.raw.name}. Give the experiment's whole folder.`,
    );
  if (!name && stored.length > 1) report.note(`Read the job ${job.name}. Set job for another: ${listed}.`);
  return { ...job, file: job.file };
}

/** Each job is received by the receivers of its channel. */
function receiversOf({ acqp }: Folder, { channel }: Job, main: Scans): number {
  const perChannel = acqp.words("ACQ_ReceiverSelectPerChan");
  const width = acqp.words("ACQ_ReceiverSelect").length;
  if (!channel || width === 0 || perChannel.length === 0) return main.coils;
  return perChannel.slice((channel - 1) * width, channel * width).filter((word) => word === "Yes").length;
}

/** A job's scans, after checking the size of its file against its entry. `main` are those of job0. */
export function openJob(folder: Folder, job: Job & { file: Source }, main: Scans, report: Report): Scans {
  const { acqp } = folder;
  const { file, words, storedScans } = job;
  const coils = receiversOf(folder, job, main);
  if (!(words > 0) || words % 2 !== 0 || coils === 0 || !Number.isInteger(storedScans))
    throw damaged(
      { name: `The acqp beside ${file.name}` },
      `its entry in ACQ_jobs for ${job.name} is invalid`,
    );
  const type = wordTypeNamed(job.wordType ?? acqp.words("ACQ_word_size")[0]);
  const sharesReceivers = coils === main.coils && (job.channel ?? 1) === 1;
  const gains = sharesReceivers ? main.gains : Array(coils).fill(1);
  const scans = scansIn(file, { words, type, gains, littleEndian: main.littleEndian, padded: false });
  const bytes = storedScans * scans.stride;
  if (file.size === bytes && bytes > 0) return scans;
  if (file.size < bytes && scans.count > 0 && acqp.is("ACQ_completed", "No")) {
    report.warn(
      `The scan was stopped early. Read ${counted(scans.count)} of the ${plural(storedScans, "scan")} of ${job.name}.`,
    );
    return scans;
  }
  if (file.size < bytes) throw truncated(file, bytes);
  throw new Error(
    `${file.name} disagrees with ACQ_jobs: ${plural(storedScans, "scan")} of ${coils} × ${scans.samples} samples take ` +
      `${counted(bytes)} bytes, and it has ${counted(file.size)}. Give the acqp of this experiment.`,
  );
}

const dwellTimeUs = ({ bandwidthHz }: Job): number => (bandwidthHz > 0 ? 1e6 / bandwidthHz : 0);

/** A job's scans in the order of acquisition, each as one readout. */
export async function jobAsAcquired(job: Job, scans: Scans, report: Report): Promise<KSpace> {
  const { coils, samples, count } = scans;
  const data = newFloats(2 * coils * count * samples);
  for (let scan = 0; scan < count; scan++) {
    const read = scans.read(scan);
    for (let coil = 0; coil < coils; coil++)
      data.set(
        read.subarray(2 * coil * samples, 2 * (coil + 1) * samples),
        2 * (coil * count + scan) * samples,
      );
    if (scan % 4096 === 0) await report.progress?.(scan, count);
  }
  const readouts = bareReadouts(regularLayout(samples, [["line", count]]), data);
  readouts.dwellTimeUs.fill(dwellTimeUs(job));
  const header = bareHeader("Bruker ParaVision", "unknown", { matrix: [samples, count, 1] });
  return { kind: "kspace", header: { ...header, details: { job: job.name } }, readouts, aside: {} };
}

/**
 * Offers a job that is named as a navigator. That takes the receivers of job0 and a known slice
 * for each scan: there is only one, or the job has a scan for each of job0's.
 */
export function offerNavigators(
  folder: Folder,
  main: { scans: Scans; objects: Objects; loops: Loops },
  collector: Collector,
  report: Report,
): void {
  const job = furtherJobs(folder).find(
    ({ name, file, discarded }) => /^nav/i.test(name) && file && !discarded,
  );
  if (!job?.file) return;
  let scans: Scans;
  try {
    scans = openJob(folder, { ...job, file: job.file }, main.scans, report);
  } catch (error) {
    // The image can be made without its navigators.
    report.warn(`The navigators are left out. ${(error as Error).message}`);
    return;
  }
  const { coils, samples, count } = scans;
  const paired = count === main.loops.scans;
  if (coils !== main.scans.coils || !(paired || main.objects.count === 1)) return;
  for (let scan = 0; scan < count; scan++) {
    const { counters } = main.loops.placeOf(Math.floor((scan * main.loops.scans) / count));
    collector.offer(["navigator"], counters, () => ({
      roles: ["navigator"],
      coils,
      samples,
      counters,
      centreSample: samples >> 1,
      dwellTimeUs: dwellTimeUs(job),
      data: scans.read(scan),
    }));
  }
}
