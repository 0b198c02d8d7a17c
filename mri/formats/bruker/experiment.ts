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
import { loopsOf, type Objects, objectsOf } from "./loops.ts";
import { isRadial, radialEncoding } from "./radial.ts";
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
function noteOmissions(sources: readonly Source[], { acqp, raw, find }: Folder, report: Report): void {
  const averages = (acqp.numbers("NA")[0] ?? 1) * (acqp.numbers("NAE")[0] ?? 1);
  if (averages > 1) report.note(`The scanner combined ${averages} averages before it stored the samples.`);
  const others = sources
    .filter((source) => source !== raw && source === find(baseName(source)))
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

export async function readExperiment(
  sources: readonly Source[],
  acqpFile: Source,
  options: ReadOptions,
  report: Report,
): Promise<KSpace> {
  const folder = openFolder(sources, acqpFile);
  const { acqp, method } = folder;
  refuseUnknownKinds(folder);
  const scans = openScans(folder);
  const objects = objectsOf(folder, scans);
  const encoding = encodingOf(folder, scans, objects, options, report);
  const loops = loopsOf(folder, scans, objects, encoding, report);

  const collector = new Collector(folder.raw, options.select, report);
  const transposedSlices = new Set<number>();
  for (let scan = 0; scan < loops.scans; scan++) {
    const place = loops.placeOf(scan);
    if (encoding.reco.transposed(place.object)) transposedSlices.add(place.counters.slice);
    encoding.offer(collector, place);
    if (scan % 32 === 0) await collector.pause(scan, loops.scans);
  }

  const details = {
    method: method.words("Method")[0]?.replace("Bruker:", "") ?? "",
    software: acqp.words("ACQ_sw_version").join(),
    TR: acqp.numbers("ACQ_repetition_time").join(", "),
    TE: acqp.numbers("ACQ_echo_time").join(", "),
    ...encoding.header.details,
  };
  const scan = collector.assemble({ ...encoding.header, details, transposedSlices: [...transposedSlices] });
  encoding.summarise?.();
  noteOmissions(sources, folder, report);
  const planes = compareWithScanner(
    { sources, folder, objects, reco: encoding.reco },
    scan,
    options.select,
    report,
  );
  if (!planes && storesPlanesInReverse(folder.visu))
    report.warn(
      "The scanner stores this volume's planes in reverse, and no 2dseq confirms which way those of the raw data run. " +
        "An exported image may be mirrored along its third axis. Compare it with the scanner's image.",
    );
  return withOrientation(scan, folder, objects.slices, planes);
}
