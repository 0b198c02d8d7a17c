import { tableOf } from "../../mri/data/table.ts";
import { readScan } from "../../mri/formats/read.ts";
import type { SlicedScan } from "../../mri/formats/record-index.ts";
import { openSlices } from "../../mri/formats/sliced.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, files, flag, integer, list, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { axesParam, invalidParam, needsFile, variableParam } from "../shared-params.ts";

/** A scan whose files are larger than this goes through the graph slice by slice. */
const LARGE_BYTES = 32 * 2 ** 20;

/** The scans whose records have been listed, by the division or the parameters that they were listed for. */
const listed = new WeakMap<object, Promise<SlicedScan | undefined>>();

function isStreamed({ file, streaming }: { file: { size: number }[]; streaming: string }): boolean {
  return streaming === "auto"
    ? file.reduce((sum, { size }) => sum + size, 0) > LARGE_BYTES
    : streaming === "on";
}

export const loadRaw = defineNode({
  type: "load-raw",
  version: 1,
  revision: 3,
  title: "Load raw",
  family: "Input",
  summary: "Reads a scan's k-space.",
  keywords: "open file ismrmrd siemens twix bruker bart numpy matlab fastmri pyqmri",
  help:
    "Reads ISMRMRD, Siemens twix, Bruker experiments, and arrays: `.npy`, `.npz`, `.cfl`, " +
    "`.mat` and HDF5. Give it a file, several, a folder or a zip. " +
    "Noise, navigator and calibration records are set aside, and readout oversampling is removed. " +
    "The files stay on this machine.\n\n" +
    "A large scan goes through the graph slice by slice, beginning with the slice on show.",
  editor: { control: "file", reads: "scan" },
  inputs: {},
  outputs: { kspace: port.kspace, waveforms: port.signal },
  params: {
    file: files(),
    select: text({
      placeholder: "all",
      help: "The part of the scan to read, such as slice=3 or frame=0-9. noise reads a noise scan.",
    }),
    variable: variableParam,
    axes: axesParam,
    space: integer({
      default: 0,
      min: 0,
      max: 65535,
      slider: [0, 3],
      advanced: true,
      label: "Encoding space",
      help: "Which of an ISMRMRD file's encoding spaces to read.",
    }),
    centre: list({
      integer: true,
      maxLength: 2,
      placeholder: "auto",
      advanced: true,
      help: "The numbers of the line and of the partition that pass through the centre of k-space. They overrule the header.",
    }),
    keepOversampling: flag({ advanced: true, help: "Leaves Cartesian readouts as they were sampled." }),
    keepGhosts: flag({ advanced: true, help: "Leaves out the phase correction of echo-planar readouts." }),
    invalid: invalidParam,
    streaming: choice(["auto", "on", "off"], {
      advanced: true,
      help: "Whether the slices go through the graph one by one. auto does so for files above 32 MB. The images are the same either way.",
    }),
  },
  missing: needsFile,
  async divide(params, context) {
    if (!isStreamed(params)) return undefined;
    const opening = openSlices(await context.open(params.file), params, context);
    const count = (await opening)?.slices ?? 1;
    const division = { kind: "division" as const, axis: "slice", count };
    listed.set(count > 1 ? division : params, opening);
    return count > 1 ? division : undefined;
  },
  async run(_, params, context) {
    const { portion } = context;
    const sources = await context.open(params.file);
    const owner = portion?.division ?? params;
    // A listing serves all parts, so it must not pause or report as one of them.
    if (isStreamed(params) && !listed.has(owner)) listed.set(owner, openSlices(sources, params));
    const sliced = await listed.get(owner);
    if (portion && sliced?.slices !== portion.division.count)
      throw new Error(
        `${sources[0].name} no longer has ${portion.division.count} slices. Give it the file again.`,
      );
    const options = { ...params, dense: params.streaming === "off" };
    const kspace = await (sliced ? sliced.read(context, portion?.span) : readScan(sources, options, context));
    return { kspace, waveforms: kspace.waveforms ?? tableOf([], ["ms", "value", "waveform", "channel"]) };
  },
});
