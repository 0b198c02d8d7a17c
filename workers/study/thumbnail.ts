// A small picture of a scan: the scanner's own where there is one, else a quick look at the samples.
import { quickLook } from "../../mri/analysis/quick-look.ts";
import { combineCoils } from "../../mri/data/combine.ts";
import { distinct } from "../../mri/data/frames.ts";
import { stackImage } from "../../mri/data/image.ts";
import { FRAME_COUNTERS, type KSpace } from "../../mri/data/kspace.ts";
import { product } from "../../mri/data/matrix.ts";
import { SILENT } from "../../mri/data/report.ts";
import { finish } from "../../mri/data/work.ts";
import { open2dseq } from "../../mri/formats/bruker/2dseq.ts";
import { beside } from "../../mri/formats/bruker/parameters.ts";
import { nufft } from "../../mri/operators/encoding/encoding.ts";
import { backProject } from "../../mri/operators/encoding/transform.ts";
import { takeReadouts } from "../../mri/preparation/take.ts";
import { chooseTrajectory } from "../../mri/sampling/choose.ts";
import { everyReadout } from "../../mri/sampling/readouts.ts";
import { densityWeights } from "../../mri/sampling/weights.ts";
import type { InputFile } from "../../runtime/node.ts";
import { planeOf } from "../views/plane.ts";
import type { PlaneView } from "../views/types.ts";

/** The largest side of a study's pictures, in pixels. */
export const PICTURE_SIZE = 256;
/** Gridding a larger image would hold up the table. */
const MAX_GRIDDED_VOXELS = 2 ** 20;
const WEIGHT_ITERATIONS = 8;

/** `extent` is the plane's width and height in mm, where those are known. */
function viewOfPlane(values: Float32Array, width: number, height: number, extent: number[] = []): PlaneView {
  const view = planeOf(stackImage(values, { matrix: [width, height, 1], real: true }), {
    maxSize: PICTURE_SIZE,
  });
  const [across, down] = extent[0] > 0 && extent[1] > 0 ? extent : [width, height];
  return { ...view, pixel: [across / view.width, down / view.height] };
}

/** The middle slice of the first echo and frame of an experiment's first 2dseq. Nothing if it has none that can be read. */
export function scannerThumbnail(files: InputFile[], acqp: InputFile): PlaneView | undefined {
  const file = beside(files, acqp, "pdata/1/2dseq");
  if (!file) return undefined;
  try {
    const { visu, matrix, groups, read } = open2dseq(files, file);
    const frame = groups.reduce(
      (index, { axis, size }) => index * size + (axis === "slice" ? size >> 1 : 0),
      0,
    );
    return viewOfPlane(read(frame, matrix[2] >> 1), matrix[0], matrix[1], visu.numbers("VisuCoreExtent"));
  } catch {
    return undefined;
  }
}

/** The readouts of the middle slice, of the first echo and frame. */
function oneImage(scan: KSpace): KSpace {
  const { readouts } = scan;
  const all = everyReadout(readouts);
  let chosen = all;
  for (const name of FRAME_COUNTERS) {
    const counter = readouts.counters[name];
    const values = distinct(Int32Array.from(chosen, (readout) => counter[readout]));
    const wanted = values[name === "slice" ? values.length >> 1 : 0];
    chosen = chosen.filter((readout) => counter[readout] === wanted);
  }
  return chosen.length === all.length ? scan : { ...scan, readouts: takeReadouts(readouts, chosen) };
}

/** Nothing for a large volume that is not Cartesian. It throws if the positions of the samples are not known. */
export async function quickThumbnail(whole: KSpace): Promise<PlaneView | undefined> {
  const scan = oneImage(whole);
  const { sampling, recon, order } = scan.header;
  if (sampling === "cartesian" && !scan.readouts.trajectory) {
    const look = quickLook(scan, recon.matrix[order[2]] >> 1);
    const extent = recon.fovMm?.filter((_, axis) => axis !== order[2]);
    if (look) return viewOfPlane(look.magnitudes, look.width, look.height, extent);
  }
  const trajectory = chooseTrajectory(scan, { units: "auto" }, SILENT);
  if (product(trajectory.matrix) > MAX_GRIDDED_VOXELS) return undefined;
  const weights = await finish(densityWeights(trajectory, "pipe-menon", WEIGHT_ITERATIONS));
  const image = await finish(backProject(nufft(trajectory, { weights }), scan));
  return planeOf(combineCoils(image), { maxSize: PICTURE_SIZE });
}
