import { type KSpace, USER_COUNTERS } from "../../data/kspace.ts";
import { type Report, SILENT } from "../../data/report.ts";
import { choose, type ReadOptions } from "../options.ts";
import type { Lister } from "../record-index.ts";
import { Collector, type RecordSink } from "../records.ts";
import { latin1, readExactly, type Source, spectroscopy, viewOf } from "../source.ts";
import { regridRamps, trimAndTurn } from "../straighten.ts";
import { alignReferences } from "./conventions.ts";
import { equaliseGains } from "./gains.ts";
import { headerOf } from "./header.ts";
import { type Measurement, measurementsOf } from "./measurements.ts";
import {
  correctionFactors,
  dwellTimeUs,
  isSpectroscopy,
  noiseDwellTimeUs,
  parseProtocol,
  type Protocol,
  rampSampling,
} from "./protocol.ts";
import { purposeOf, recordsOf } from "./record.ts";

const EMBEDDED_REFERENCE = 2;

type OpenMeasurement = Measurement & { protocol: Protocol; firstRecord: number };

function open(source: Source, measurement: Measurement): OpenMeasurement {
  const { start } = measurement;
  const length = viewOf(readExactly(source, start, 4)).getUint32(0, true);
  const protocol = parseProtocol(latin1(readExactly(source, start, length)));
  return { ...measurement, protocol, firstRecord: start + length };
}

interface Walk {
  /** The line and partition at the centre of k-space. */
  centre: [number, number];
  recordCount: number;
  multiband: boolean;
}

/** Offers the measurement's records to the collector. */
async function collect(
  source: Source,
  measurement: OpenMeasurement,
  collector: RecordSink,
  only?: "noise",
): Promise<Walk> {
  const { protocol, raid, firstRecord } = measurement;
  const embedded = protocol.number("sPat.ucRefScanMode") === EMBEDDED_REFERENCE;
  const usualDwellTimeUs = dwellTimeUs(protocol);
  const noiseDwellTimeFor = noiseDwellTimeUs(protocol, raid);
  let centre: [number, number] | undefined;
  let recordCount = 0;
  let multiband = false;
  for (const record of recordsOf(source, measurement, firstRecord)) {
    const position = recordCount++;
    const purpose = purposeOf(record, embedded);
    if (only && !record.has(only)) continue;
    multiband ||= record.has("multibandReference");
    if (typeof purpose === "string") {
      collector.leaveOut(purpose);
      continue;
    }
    if (purpose[0] === "image") centre ??= record.kspaceCentre;
    const read = () => {
      const readout = record.read(purpose);
      const dwell = record.has("noise") ? noiseDwellTimeFor(readout.samples) : usualDwellTimeUs;
      const marks = Object.fromEntries(record.free.map((value, i) => [USER_COUNTERS[i], value]));
      return { ...readout, dwellTimeUs: dwell, record: position, marks };
    };
    collector.offer(purpose, record.counters, read, { free: record.free, place: record.place });
    if (position % 64 === 0) await collector.pause(record.end, source.size);
  }
  return { centre: centre ?? [0, 0], recordCount, multiband };
}

/** The last measurement is the scan. Those before it are adjustments, and may hold its noise. */
export function twixLister(source: Source, options: ReadOptions, report: Report): Lister {
  const all = measurementsOf(source);
  const numberOf = (measurement: Measurement) => String(all.indexOf(measurement));
  const chosen = choose("measurement", all, numberOf, options.variable, all.at(-1), report.note);
  const measurement = open(source, chosen);
  const { protocol } = measurement;
  if (isSpectroscopy(protocol)) throw spectroscopy(source);
  const ramps = rampSampling(source, protocol);
  return async (sink) => {
    const { centre, recordCount, multiband } = await collect(source, measurement, sink);
    for (const earlier of all.slice(0, all.indexOf(chosen)).reverse()) {
      if (sink.hasNoise) break;
      await collect(source, open(source, earlier), sink, "noise");
    }
    if (multiband || (protocol.number("sSliceAcceleration.lMultiBandFactor") ?? 1) > 1)
      report.warn(
        "This is a multiband scan, so each image is the sum of several slices. " +
          "To separate them, use a Multiband node with coil maps for each slice.",
      );
    return (collector, finishing) => {
      const { records } = collector;
      equaliseGains(records, correctionFactors(protocol), finishing);
      if (ramps) regridRamps(records, ramps, finishing);
      trimAndTurn(records, true, finishing);
      const imaging = records.filter(({ roles }) => roles[0] === "image");
      const format = measurement.raid ? "Siemens twix VD, VE or XA" : "Siemens twix VB";
      const header = headerOf(format, protocol, imaging, centre, imaging.length > 0 ? finishing : SILENT);
      alignReferences(records, header.centre);
      return collector.assemble({ ...header, recordCount }, "against");
    };
  };
}

export async function readTwix(source: Source, options: ReadOptions, report: Report): Promise<KSpace> {
  const collector = new Collector(source, options.select, report);
  const finish = await twixLister(source, options, report)(collector);
  return finish(collector, report);
}
