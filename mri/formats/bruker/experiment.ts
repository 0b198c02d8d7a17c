// An experiment's raw data. Its kind is told by its parameters, since users copy methods under names of their own.
import { distinct } from "../../data/frames.ts";
import type { KSpace } from "../../data/kspace.ts";
import { plural, type Report } from "../../data/report.ts";
import type { ReadOptions } from "../options.ts";
import { Collector } from "../records.ts";
import { baseName, type Source } from "../source.ts";
import { orientationOf, storesPlanesInReverse } from "./2dseq.ts";
import { cartesianEncoding } from "./cartesian.ts";
import type { Encoding } from "./encoding.ts";
import { echoPlanarEncoding } from "./epi.ts";
import { isEchoPlanar } from "./epi-train.ts";
import { type Folder, openFolder, unplaceable } from "./folder.ts";
import { chooseJob, furtherJobs, type Job, jobAsAcquired, offerNavigators, openJob } from "./jobs.ts";
import { loopsOf, type Objects, objectsOf } from "./loops.ts";
import { checksumOf } from "./parameters.ts";
import { isRadial, radialEncoding } from "./radial.ts";
import { recoSteps } from "./reco-steps.ts";
import { compareWithScanner, type PlaneOrder } from "./scanner-image.ts";
import { openScans, type Scans } from "./scans.ts";

function refuseUnknownKinds(folder: Folder): void {
  const { method } = folder;
  if (method.has("PVM_SpiralNbOfInterleaves")) throw unplaceable(folder, "is a spiral scan");
  const bands = method.count("PVM_MbEncNBands", 0, 1);
  if (bands > 1) throw unplaceable(folder, `excites ${bands} slices at once (multiband)`);
}

function encodingOf(
  folder: Folder,
  scans: Scans,
  objects: Objects,
  options: ReadOptions,
  report: Report,
): Encoding {
  if (isEchoPlanar(folder))
    return echoPlanarEncoding(folder, scans, objects, options.keepGhosts ?? false, report);
  if (isRadial(folder)) return radialEncoding(folder, scans, objects, report);
  return cartesianEncoding(folder, scans, objects, report);
}

/** Says what the experiment holds that is not among the readouts. */
function noteOmissions(sources: readonly Source[], folder: Folder, report: Report): void {
  const { acqp, raw, find } = folder;
  const averages = (acqp.numbers("NA")[0] ?? 1) * (acqp.numbers("NAE")[0] ?? 1);
  if (averages > 1) report.note(`The scanner combined ${averages} averages before it stored the samples.`);
  const jobs = furtherJobs(folder).filter(({ file, discarded }) => file && !discarded);
  if (jobs.length > 0)
    report.note(
      `Load job reads this experiment's ${plural(jobs.length, "further job")}: ${jobs.map(({ name }) => name).join(", ")}.`,
    );
  const known = [raw, ...jobs.map(({ file }) => file)];
  const others = sources
    .filter((source) => !known.includes(source) && source === find(baseName(source)))
    .map(baseName)
    .filter((name) => /^(rawdata\.|fid$|fid\.)/.test(name));
  if (others.length > 0)
    report.note(
      `Read ${baseName(raw)}, and left out ${plural(others.length, "other raw file")}: ${others.join(", ")}.`,
    );
}

function withOrientation(scan: KSpace, { visu }: Folder, slices: number, planes?: PlaneOrder): KSpace {
  const placed = orientationOf(visu, scan.header.recon.matrix, planes === "reversed");
  const all = placed?.centres;
  if (all?.length !== slices) return scan;
  const centres = distinct(scan.readouts.counters.slice).map((slice) => all[slice]);
  return { ...scan, header: { ...scan.header, orientation: { ...placed, centres } } };
}

/** A job can take the place of job0 only if it has a scan as long for each of job0's. */
function checkSortable({ name }: Job, scans: Scans, main: Scans): void {
  const describe = ({ count, samples }: Scans) => `${plural(count, "scan")} of ${plural(samples, "sample")}`;
  if (scans.count !== main.count || scans.samples !== main.samples)
    throw new Error(
      `The job ${name} has ${describe(scans)}, and job0 has ${describe(main)}, so they are not encoded alike. Set order to acquired.`,
    );
}

export async function readExperiment(
  sources: readonly Source[],
  acqpFile: Source,
  options: ReadOptions,
  report: Report,
): Promise<KSpace> {
  const folder = openFolder(sources, acqpFile);
  const { acqp, method } = folder;
  const job = options.job && chooseJob(folder, options.job.name, report);
  if (job && !options.job?.sorted)
    return jobAsAcquired(job, openJob(folder, job, openScans(folder), report), report);
  refuseUnknownKinds(folder);
  const main = openScans(folder);
  const scans = job ? openJob(folder, job, main, report) : main;
  if (job) checkSortable(job, scans, main);
  const objects = objectsOf(folder, main);
  const encoding = encodingOf(folder, scans, objects, options, report);
  const loops = loopsOf(folder, main, objects, encoding, report);

  const collector = new Collector(folder.raw, options.select, report);
  const transposedSlices = new Set<number>();
  for (let scan = 0; scan < loops.scans; scan++) {
    const place = loops.placeOf(scan);
    if (encoding.reco.transposed(place.object)) transposedSlices.add(place.counters.slice);
    encoding.offer(collector, place);
    if (scan % 32 === 0) await collector.pause(scan, loops.scans);
  }
  // An echo-planar scan has navigators of its own, at the start of each shot.
  if (!job && !isEchoPlanar(folder)) offerNavigators(folder, { scans, objects, loops }, collector, report);

  const details = {
    method: method.words("Method")[0]?.replace("Bruker:", "") ?? "",
    software: acqp.words("ACQ_sw_version").join(),
    TR: acqp.numbers("ACQ_repetition_time").join(", "),
    TE: acqp.numbers("ACQ_echo_time").join(", "),
    ...encoding.header.details,
    ...(job && { job: job.name }),
  };
  const paravision = {
    checksum: checksumOf(acqpFile),
    reco: recoSteps(folder, encoding.reco, scans, objects),
  };
  const scan = collector.assemble({
    ...encoding.header,
    details,
    paravision,
    transposedSlices: [...transposedSlices],
  });
  encoding.summarise?.();
  if (!job) noteOmissions(sources, folder, report);
  // The scanner's image shows job0.
  const experiment = { sources, folder, objects, reco: encoding.reco };
  const planes = job ? undefined : compareWithScanner(experiment, scan, options.select, report);
  if (!planes && storesPlanesInReverse(folder.visu))
    report.warn(
      "The scanner stores this volume's planes in reverse, and no 2dseq confirms which way those of the raw data run. " +
        "An exported image may be mirrored along its third axis. Compare it with the scanner's image.",
    );
  return withOrientation(scan, folder, objects.slices, planes);
}
