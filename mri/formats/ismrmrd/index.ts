import type { Dataset } from "h5wasm";
import type { Header, KSpace, Space } from "../../data/kspace.ts";
import { formatSize, plural, type Report, SILENT } from "../../data/report.ts";
import { type Table, tableOf } from "../../data/table.ts";
import type { SliceSense } from "../assemble.ts";
import type { Hdf5 } from "../hdf5.ts";
import { choose, type ReadOptions } from "../options.ts";
import type { Lister } from "../record-index.ts";
import { Collector, type Readout, type RecordSink } from "../records.ts";
import { alignReferences } from "../siemens/conventions.ts";
import { regridRamps, trimAndTurn } from "../straighten.ts";
import { countersOf, placeOf, purposeOf, readAcquisition, siemensCounters, TICK_MS } from "./acquisition.ts";
import { convertedHeader, lostRamps, warnOfLostGains } from "./from-siemens.ts";
import { sharesGrid, withMatchedReadouts, withOwnCentre } from "./reference.ts";
import { type Encoding, parseHeader } from "./header.ts";
import { storedRows } from "./stored-table.ts";
import { fieldsOf, type Row, rowsOf } from "./table.ts";

/** Of a larger file only one slice is read, unless the user says which. */
const WHOLE_BYTES = 2 ** 30;
const MAX_WAVEFORM_ROWS = 2 ** 21;

export const hasField = ({ metadata }: Dataset, field: string): boolean =>
  metadata.shape?.length === 1 && fieldsOf(metadata).some(([name]) => name === field);

export const groupOf = ({ path }: Dataset): string => path.slice(0, path.lastIndexOf("/"));

/** The tables of raw records, in whatever groups they are. */
export const acquisitionTables = ({ datasets }: Hdf5): Dataset[] =>
  datasets.filter((dataset) => hasField(dataset, "head.idx"));

export function encodingOf(hdf5: Hdf5, options: ReadOptions, report: Report): Encoding & { table: Dataset } {
  const { name } = hdf5.source;
  const tables = acquisitionTables(hdf5);
  const table = choose(
    "group",
    tables,
    groupOf,
    options.variable,
    tables.find((other) => groupOf(other) === "/dataset") ?? tables[0],
    report.note,
  );
  const xml = hdf5.datasets.find(({ path }) => path === `${groupOf(table)}/xml`)?.value;
  if (!xml)
    throw new Error(
      `${name} has ISMRMRD records but no XML header beside them. Convert the scan to ISMRMRD again.`,
    );
  return { ...parseHeader(name, String(xml), options.space ?? 0, report), table };
}

/** A row for each sample of each channel of each waveform. */
function readWaveforms(hdf5: Hdf5, group: string, report: Report): Table | undefined {
  const dataset = hdf5.datasets.find(
    (other) => groupOf(other) === group && hasField(other, "head.waveform_id"),
  );
  if (!dataset) return undefined;
  const rows: Record<string, number>[] = [];
  for (const row of rowsOf(hdf5, dataset)) {
    const [waveform, samples, stamp, stepUs] = [
      "waveform_id",
      "number_of_samples",
      "time_stamp",
      "sample_time_us",
    ].map((name) => row.number(`head.${name}`));
    row.floats("data").forEach((value, i) =>
      rows.push({
        ms: stamp * TICK_MS + ((i % samples) * stepUs) / 1000,
        value,
        waveform,
        channel: Math.floor(i / samples),
      }),
    );
    if (rows.length <= MAX_WAVEFORM_ROWS) continue;
    report.warn(`Only the first ${plural(rows.length, "sample")} of the waveforms are read.`);
    break;
  }
  return tableOf(rows, ["ms", "value", "waveform", "channel"]);
}

/** Some writers give a 2D scan two partitions in the header. The records decide. */
function withoutAbsentPartitions(
  header: Header,
  first: Readout,
  partitions: Set<number>,
  report: Report,
): Header {
  const flat = first.trajectory
    ? first.trajectory.length <= 2 * first.samples
    : header.sampling === "cartesian";
  const claimed = header.encoded.matrix[2];
  if (!flat || claimed === 1 || partitions.size > 1) return header;
  report.note(
    `The header encodes ${claimed} partitions, but the records have one, so the scan is read as 2D.`,
  );
  const plane = ({ matrix, fovMm }: Space): Space => ({ matrix: [matrix[0], matrix[1], 1], fovMm });
  const [partition] = partitions;
  return {
    ...header,
    encoded: plane(header.encoded),
    recon: plane(header.recon),
    centre: [header.centre[0], partition],
  };
}

function selectionOf({ source }: Hdf5, { slices }: Encoding, { select }: ReadOptions, report: Report) {
  if (select?.trim() || source.size <= WHOLE_BYTES || slices <= 1) return select;
  const middle = `slice=${slices >> 1}`;
  report.warn(
    `The file has ${formatSize(source.size)}, so only ${middle} of 0 to ${slices - 1} is read. Set select for another.`,
  );
  return middle;
}

/** Offers the records of the chosen space to the collector, and those of a reference scan that has its own space. */
async function collect(
  hdf5: Hdf5,
  encoding: Encoding & { table: Dataset },
  options: ReadOptions,
  rows: Iterable<Row>,
  collector: RecordSink,
  report: Report,
): Promise<{ recordCount: number; referenceSpace?: Header }> {
  const chosen = options.space ?? 0;
  const others = new Map<number, Encoding>();
  let referenceSpace: Header | undefined;
  let recordCount = 0;
  let elsewhere = 0;
  /** The record's space, if it is a reference line that this scan can use. */
  function usableSpace(space: number): Encoding | undefined {
    if (space >= encoding.spaces || encoding.header.sampling !== "cartesian") return undefined;
    const other = others.get(space) ?? encodingOf(hdf5, { ...options, space }, SILENT);
    others.set(space, other);
    if (other.header.sampling !== "cartesian" || !sharesGrid(other.header, encoding.header)) return undefined;
    referenceSpace ??= other.header;
    return referenceSpace === other.header ? other : undefined;
  }
  const total = encoding.table.shape?.[0] ?? 0;
  for (const row of rows) {
    const record = recordCount++;
    if (record % 64 === 63) await collector.pause(record, total);
    const space = row.number("head.encoding_space_ref");
    const purpose = purposeOf(row, space === chosen ? encoding : { ...encoding, embeddedCalibration: false });
    if (typeof purpose === "string") {
      collector.leaveOut(purpose);
      continue;
    }
    const read = () => ({
      ...readAcquisition(row, `record ${record} of ${hdf5.source.name}`, purpose, encoding),
      record,
    });
    const other = space !== chosen && purpose[0] === "calibration" ? usableSpace(space) : undefined;
    if (other) collector.offer(purpose, countersOf(row), () => withOwnCentre(read(), other.header));
    else if (space !== chosen && purpose[0] !== "noise") elsewhere++;
    else {
      const free = encoding.fromSiemens ? siemensCounters(row).free : undefined;
      collector.offer(purpose, countersOf(row), read, { free, place: () => placeOf(row, encoding) });
    }
  }
  if (elsewhere > 0)
    report.note(
      `Left out ${plural(elsewhere, "record")} of other encoding spaces than ${chosen}. Set space to read those.`,
    );
  return { recordCount, referenceSpace };
}

/** With `lazy`, the records that it lists can still be read after the file has been closed. */
export function ismrmrdLister(hdf5: Hdf5, options: ReadOptions, listing: Report) {
  const encoding = encodingOf(hdf5, options, listing);
  const { fromSiemens, describesEpi, table } = encoding;
  const cartesian = encoding.header.sampling === "cartesian";
  const sense: SliceSense = fromSiemens ? "against" : "along";
  const stored = storedRows(hdf5.source, table);
  const list: Lister = async (sink) => {
    const rows = stored ?? rowsOf(hdf5, table);
    const { recordCount, referenceSpace } = await collect(hdf5, encoding, options, rows, sink, listing);
    const waveforms = readWaveforms(hdf5, groupOf(table), listing);
    return (collector, report) => {
      const { records } = collector;
      const imaging = records.filter(({ roles }) => roles[0] === "image");
      let header: Header = { ...encoding.header, recordCount };
      if (imaging.length > 0) {
        if (fromSiemens && cartesian && !imaging[0].trajectory)
          header = convertedHeader(header, imaging, report);
        header = withoutAbsentPartitions(header, imaging[0], collector.partitions, report);
      }
      if (fromSiemens) warnOfLostGains(records, report);
      const ramps =
        fromSiemens && cartesian && !describesEpi ? lostRamps(records, header, report) : encoding.ramps;
      if (ramps && cartesian) regridRamps(records, { ...ramps, fovMm: header.encoded.fovMm?.[0] }, report);
      trimAndTurn(records, cartesian, report);
      alignReferences(records, header.centre);
      const scan = collector.assemble(header, sense);
      return { ...(referenceSpace ? withMatchedReadouts(scan, referenceSpace) : scan), waveforms };
    };
  };
  // Ramp times that the file lacks are estimated from its brightest slice, for which all must be at hand.
  const needsAll =
    fromSiemens &&
    cartesian &&
    !describesEpi &&
    stored?.some((row) => String(purposeOf(row, encoding)) === "phaseCorrection");
  return { encoding, list, sense, lazy: Boolean(stored) && !needsAll };
}

export async function readIsmrmrd(hdf5: Hdf5, options: ReadOptions, report: Report): Promise<KSpace> {
  const { encoding, list } = ismrmrdLister(hdf5, options, report);
  const collector = new Collector(hdf5.source, selectionOf(hdf5, encoding, options, report), report);
  const finish = await list(collector);
  return finish(collector, report);
}
