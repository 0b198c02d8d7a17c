// Experiments with one spoke in each scan, such as UTE and ZTE. Their traj file gives every sample's position.
import { perAxis, product, toMatrix } from "../../data/matrix.ts";
import { plural, type Report } from "../../data/report.ts";
import { toFloats } from "../numbers.ts";
import { damaged } from "../source.ts";
import type { Encoding } from "./encoding.ts";
import { disagreement, type Folder, unplaceable } from "./folder.ts";
import type { Objects } from "./loops.ts";
import { recoOf } from "./reco.ts";
import type { Scans } from "./scans.ts";

export const isRadial = ({ method, find }: Folder): boolean => method.has("NPro") || Boolean(find("traj"));

/** The first sample of a scan that has a position, where the traj file has only `points` for each spoke. */
function firstPlaced(folder: Folder, samples: number, points: number): number {
  const { method } = folder;
  const unplaced = samples - points;
  if (unplaced === 0) return 0;
  // In its echo mode, UTE also samples while the gradient moves out to the spoke's start.
  const leading = method.is("AcqMode", "ECHO") ? (method.numbers("ReadDephPoints")[0] ?? 0) : 0;
  const trailing = method.numbers("PostPoints")[0] ?? 0;
  if (unplaced > 0 && (unplaced === leading || unplaced === leading + trailing)) return leading;
  throw disagreement(
    folder,
    `with its traj file: the scans have ${samples} samples, and the spokes ${points}`,
  );
}

export function radialEncoding(folder: Folder, scans: Scans, objects: Objects, report: Report): Encoding {
  const { acqp, method, raw } = folder;
  const { coils, samples } = scans;
  const file = folder.find("traj");
  if (!file)
    throw new Error(
      `${raw.name} is a radial scan, and there is no traj file beside it. ` +
        "Give the experiment's whole folder; ParaVision writes traj when it reconstructs the scan.",
    );
  const dimensions = acqp.count("ACQ_dim");
  const positions = toFloats(file.read(0, file.size), "f8", scans.littleEndian);
  const spokes = method.has("NPro") ? method.count("NPro") : positions.length / (dimensions * samples);
  const points = positions.length / (dimensions * spokes);
  if (dimensions > 3 || !Number.isInteger(spokes) || !Number.isInteger(points) || points < 1)
    throw damaged(file, `it does not hold whole spokes in ${dimensions} dimensions`);
  const first = firstPlaced(folder, samples, points);
  if (points < samples)
    report.note(
      `Left out ${plural(samples - points, "sample")} of each spoke, for which the traj file has no position.`,
    );
  if (method.is("SliceAlter", "Yes") && scans.count === 2 * spokes * objects.count * acqp.count("NR", 0, 1))
    throw unplaceable(folder, "holds every spoke twice, under opposite slice gradients (SliceAlter)");
  if (folder.find("b0")) report.note("The eddy-current phases in the scan's b0 file are not applied.");

  const matrix = toMatrix(method.numbers("PVM_Matrix"));
  if (!(product(matrix) > 1)) throw damaged(raw, "the method file beside it gives no PVM_Matrix");
  const reco = recoOf(acqp, method, folder.reco, matrix, objects.count);
  const { order, recon } = reco.header;
  const space = { matrix: perAxis((axis) => matrix[order[axis]]), fovMm: recon.fovMm };
  const header = { ...reco.header, encoded: space, recon: space, order: perAxis((axis) => axis) };
  const centreSample = method.has("NPro") && !method.is("AcqMode", "ECHO") ? 0 : points >> 1;
  return {
    steps: spokes,
    train: objects.count > 1 ? acqp.count("ACQ_phase_factor", 0, 1) : 1,
    reco,
    header: { ...header, sampling: "non-cartesian" },
    offer(collector, { scan, step, object, counters: frame }) {
      const counters = { ...frame, line: step };
      collector.offer(["image"], counters, () => {
        // The columns change places wherever the scanner transposes its image.
        const columns = reco.transposed(object) ? [1, 0, 2] : order;
        const spoke = positions.subarray(step * points * dimensions, (step + 1) * points * dimensions);
        const trajectory = spoke.map((_, at) => spoke[at - (at % dimensions) + columns[at % dimensions]]);
        const data = scans.readPart(scan, first, points);
        return { roles: ["image"], coils, samples: points, counters, centreSample, data, trajectory };
      });
    },
  };
}
