// Checks a scan as it was read against the scanner's own image of it. A wrong loop order gives a wrong image and no
// other sign, so this is the one test that holds for methods that kwire has never seen.
import { blockMeans, correlationOf, quickLook, type QuickLook } from "../../analysis/quick-look.ts";
import { distinct } from "../../data/frames.ts";
import type { KSpace } from "../../data/kspace.ts";
import { describeMatrix, type Matrix, product } from "../../data/matrix.ts";
import { plural, type Report } from "../../data/report.ts";
import { parseSelection } from "../../data/selection.ts";
import { withoutGhosts } from "../../preparation/ghosts.ts";
import { takeReadouts } from "../../preparation/take.ts";
import type { Source } from "../source.ts";
import { open2dseq, type StoredFrames, storesPlanesInReverse } from "./2dseq.ts";
import type { Folder } from "./folder.ts";
import type { Objects } from "./loops.ts";
import type { Reco } from "./reco.ts";

interface Experiment {
  sources: readonly Source[];
  folder: Folder;
  objects: Objects;
  reco: Reco;
}

/** So many images of a scan are compared, or planes of a volume. */
const IMAGES = 4;
const PLANES = 3;
/** The least correlation that counts as agreement, for a look at all of k-space and for one at its centre only. */
const AGREES = 0.9;
const AGREES_ROUGHLY = 0.75;
/** The frame groups of images that are made of one object each. Others hold maps, tensors or single receivers. */
const PLAIN_GROUPS = ["slice", "echo", "frame", "phase", "diffusion", "irmode"];

/** Why the 2dseq is not the magnitude image of each object in turn, if it is not. */
function whyUnlike({ folder, objects }: Experiment, stored: StoredFrames, scan: KSpace): string | undefined {
  const { acqp, method, reco } = folder;
  const types = [...stored.visu.words("VisuCoreFrameType"), ...reco.words("RECO_image_type")];
  if (types.some((type) => type !== "MAGNITUDE_IMAGE")) return "it is not a magnitude image";
  if (method.is("RecoMethMode", "SWI")) return "it is weighted by susceptibility";
  if (scan.readouts.coils > 1 && reco.has("RecoCombineMode") && !reco.is("RecoCombineMode", "SumOfSquares"))
    return "its receivers are not combined by their sum of squares";
  const sizes = stored.groups.map(({ size }) => size);
  const sliceGroup = stored.groups.findIndex(({ axis }) => axis === "slice");
  if (
    stored.frames !== objects.count * acqp.count("NR", 0, 1) ||
    stored.groups.some(({ axis }) => !PLAIN_GROUPS.includes(axis)) ||
    (sliceGroup >= 0 && product(sizes.slice(sliceGroup + 1)) !== objects.echoes)
  )
    return "its frames are derived from the scan's images or sorted anew";
  if (stored.matrix.some((size, axis) => size !== scan.header.recon.matrix[axis]))
    return `its matrix is ${describeMatrix(stored.matrix)}`;
  return undefined;
}

/** `count` indices from the middles of equal parts of a list. */
const spread = (length: number, count: number): number[] => [
  ...new Set(Array.from({ length: count }, (_, i) => Math.floor(((i + 0.5) * length) / count))),
];

/** The plane across `axis` at `index` of a frame, with its remaining axes in order. */
function storedPlane(stored: StoredFrames, frame: number, axis: number, index: number): Float32Array {
  const [width, height, depth] = stored.matrix;
  if (axis === 2) return stored.read(frame, index);
  const length = axis === 1 ? width : height;
  const plane = new Float32Array(depth * length);
  for (let z = 0; z < depth; z++) {
    const row =
      axis === 1
        ? stored.read(frame, z, index, 1)
        : stored.read(frame, z).filter((_, at) => at % width === index);
    plane.set(row, z * length);
  }
  return plane;
}

/** One image's readouts as a scan of their own, with any ghost taken out. */
function partOf(scan: KSpace, chosen: number[]): KSpace {
  const part = { ...scan, readouts: takeReadouts(scan.readouts, chosen) };
  if (scan.header.details.ghostCorrection) return part;
  return (withoutGhosts(part, "navigators") ?? withoutGhosts(part, "image"))?.kspace ?? part;
}

interface Pair {
  frame: number;
  index: number;
  look: QuickLook;
}

/** Quick looks at a few of the scan's images, each with the frame of the 2dseq that shows the same. */
function looksAt({ objects, reco }: Experiment, scan: KSpace): Pair[] {
  const { echo, slice, phase, frame } = scan.readouts.counters;
  const frames = echo.map(
    (_, i) => echo[i] + objects.echoes * (slice[i] + objects.slices * phase[i]) + objects.count * frame[i],
  );
  const comparable = distinct(frames).filter((one) => reco.likeScanner(one % objects.count));
  // The first repetition stands for all: later ones may be too weak to compare, as with strong diffusion weighting.
  const repetitionOf = (one: number) => Math.floor(one / objects.count);
  const candidates = comparable.filter((one) => repetitionOf(one) === repetitionOf(comparable[0]));
  const depth = scan.header.recon.matrix[scan.header.order[2]];
  const spaced = candidates.length > 0 ? spread(candidates.length, depth > 1 ? 1 : IMAGES) : [];
  return spaced.flatMap((position, i) => {
    // Steps through the echoes too, starting with the first, which is the strongest.
    const near = candidates[position];
    const wanted = near - (near % objects.echoes) + (i % objects.echoes);
    const one = candidates.includes(wanted) ? wanted : near;
    const chosen: number[] = [];
    frames.forEach((other, readout) => {
      if (other === one) chosen.push(readout);
    });
    const whole = chosen.length === frames.length && !scan.readouts.reversed.includes(1);
    const part = whole ? scan : partOf(scan, chosen);
    return spread(depth, PLANES).flatMap((index) => {
      const look = quickLook(part, index);
      return look ? [{ frame: one, index, look }] : [];
    });
  });
}

/** How the scan's planes run, compared with those of the scanner's image. */
export type PlaneOrder = "same" | "reversed";

function correlationWith(
  stored: StoredFrames,
  pairs: Pair[],
  order: Matrix,
): { correlation: number; planes: PlaneOrder } {
  const ours = pairs.flatMap(({ look }) => blockMeans(look.magnitudes, look));
  const against = (indexOf: (index: number) => number) =>
    correlationOf(
      ours,
      pairs.flatMap(({ frame, index, look }) =>
        blockMeans(storedPlane(stored, frame, order[2], indexOf(index)), look),
      ),
    );
  const same = against((index) => index);
  // The flag says how the scanner stored its planes, and not which way it transformed them.
  const mayBeReversed = order[2] === 2 && storesPlanesInReverse(stored.visu);
  const reversed = mayBeReversed ? against((index) => stored.matrix[2] - 1 - index) : -Infinity;
  return reversed > same
    ? { correlation: reversed, planes: "reversed" }
    : { correlation: same, planes: "same" };
}

/** Returns the order of the planes if the two were compared and agree. */
export function compareWithScanner(
  experiment: Experiment,
  scan: KSpace,
  select: string | undefined,
  report: Report,
): PlaneOrder | undefined {
  const file = experiment.folder.find("pdata/1/2dseq") ?? experiment.folder.find("2dseq");
  if (!file) return undefined;
  const skip = (reason: string) => {
    report.note(`The scan is not compared with the scanner's 2dseq: ${reason}.`);
    return undefined;
  };
  const { line, partition, segment } = parseSelection(select);
  if (line || partition || segment) return skip("only a part of k-space is selected");
  let stored: StoredFrames;
  try {
    stored = open2dseq(experiment.sources, file);
  } catch {
    // The raw data are of use without it, and Load image says what is wrong with it.
    return skip("it or its visu_pars is missing or damaged");
  }
  const unlike = whyUnlike(experiment, stored, scan);
  if (unlike) return skip(unlike);
  const pairs = looksAt(experiment, scan);
  if (pairs.length === 0) return skip("too little of the centre of k-space is fully sampled");
  const { correlation, planes } = correlationWith(stored, pairs, scan.header.order);
  if (Number.isNaN(correlation)) return skip("one of the two is blank");

  const measured = `correlation ${correlation.toFixed(3)} over ${plural(pairs.length, "plane")}`;
  if (correlation >= (pairs[0].look.rough ? AGREES_ROUGHLY : AGREES)) {
    report.note(`The scan agrees with the scanner's 2dseq (${measured}).`);
    return planes;
  }
  report.warn(
    `The scan as read disagrees with the scanner's image in ${file.name} (${measured}). ` +
      "Its method may order the readouts in a way that the parameters do not state. " +
      "Open the 2dseq with Load image and compare the two before you trust the result.",
  );
  return undefined;
}
