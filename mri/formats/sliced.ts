// Opens a large scan so that its slices can be read one by one.
import { distinct } from "../data/frames.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Report, SILENT } from "../data/report.ts";
import { partFiles } from "./beside.ts";
import { kindOf } from "./detect.ts";
import { withHdf5 } from "./hdf5.ts";
import { NotInRows, type ReadOptions, selectsNoise } from "./options.ts";
import { checkedScan, readScan, surveying } from "./read.ts";
import { indexRecords, type SlicedScan } from "./record-index.ts";
import type { Source } from "./source.ts";

async function slicedRecords(
  file: Source,
  options: ReadOptions,
  report: Report,
): Promise<SlicedScan | undefined> {
  if (kindOf(file) === "twix") {
    const { twixLister } = await import("./siemens/twix.ts");
    return indexRecords(file, twixLister(file, options, report), "against", options.select, report);
  }
  const { acquisitionTables, ismrmrdLister } = await import("./ismrmrd/index.ts");
  return withHdf5(file, (hdf5) => {
    if (acquisitionTables(hdf5).length === 0) return undefined;
    const { list, lazy, sense } = ismrmrdLister(hdf5, options, report);
    return lazy ? indexRecords(file, list, sense, options.select, report) : undefined;
  });
}

/** An array is read slice by slice if the slices are known to be its outermost axis. */
async function slicedArray(
  sources: readonly Source[],
  options: ReadOptions,
): Promise<SlicedScan | undefined> {
  if (options.select?.trim()) return undefined;
  let slices = 0;
  let first: KSpace;
  try {
    const rows: ReadOptions["rows"] = (count, outermost) => {
      if (outermost !== "slice") throw new NotInRows();
      slices = count;
      return [0, Math.min(2, count)];
    };
    first = await readScan(sources, { ...options, rows, mayBeSilent: true });
  } catch (error) {
    if (error instanceof NotInRows) return undefined;
    throw error;
  }
  if (slices < 2 || first.readouts.trajectory || distinct(first.readouts.counters.slice).length !== 2)
    return undefined;
  return {
    slices,
    read: (report, span) =>
      readScan(sources, span ? { ...options, rows: () => span, mayBeSilent: true } : options, report),
  };
}

/** Nothing for files that can only be read whole: Bruker's, archives, and scans with a trajectory or a sequence beside them. */
export function openSlices(
  sources: readonly Source[],
  options: ReadOptions,
  report: Report = SILENT,
): Promise<SlicedScan | undefined> {
  const plain =
    sources.length <= 2 && sources.every((source) => /^(twix|hdf5|arrays)$/.test(kindOf(source) ?? ""));
  if (!plain || selectsNoise(options.select)) return Promise.resolve(undefined);
  return surveying(sources, async (survey) => {
    if (partFiles(survey, options.variable).trajectory.length > 0) return undefined;
    const [file, another] = survey.of("twix", "hdf5");
    if (another) return undefined;
    const records = file && (await slicedRecords(file, options, report));
    if (!records) return file && kindOf(file) === "twix" ? undefined : slicedArray(sources, options);
    return {
      slices: records.slices,
      async read(reading, span) {
        const scan = await surveying(sources, () => records.read(reading, span));
        return checkedScan(scan, sources, { ...options, mayBeSilent: Boolean(span) }, reading);
      },
    };
  });
}
