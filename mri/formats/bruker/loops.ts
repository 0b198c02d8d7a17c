// The order of an experiment's scans. In every version and standard method the loops are, from the inside out:
//
//   the train       steps that one object takes in a row, such as the echoes of RARE or a segment of FISP
//   the objects     echoes or movie frames, slices and diffusion weightings, in the order of ACQ_obj_order
//   the trains      through all phase and partition steps, spokes or echo-planar shots
//   the repetitions
//
// Averages are summed before they are stored. What differs between versions is where the train's length is written.
import { counted, plural, type Report } from "../../data/report.ts";
import { truncated } from "../source.ts";
import { disagreement, type Folder, unplaceable } from "./folder.ts";
import type { Scans } from "./scans.ts";

export interface Objects {
  count: number;
  echoes: number;
  slices: number;
  /** The object that takes each turn. */
  order: number[];
}

/** Where a scan belongs. */
export interface Place {
  scan: number;
  /** Its position in the table of phase steps, among the spokes, or among the echo-planar shots. */
  step: number;
  /** Its object's position in the order of acquisition. */
  turn: number;
  object: number;
  counters: { echo: number; slice: number; phase: number; frame: number };
}

export interface Loops {
  scans: number;
  placeOf(scan: number): Place;
}

export function objectsOf(folder: Folder, scans: Scans): Objects {
  const { acqp, raw } = folder;
  const count = acqp.count("NI");
  if (count > scans.count) throw truncated(raw, count * scans.stride);
  const echoes = acqp.count("ACQ_n_echo_images", 0, 1);
  const slices = acqp.count("NSLICES", 0, Math.ceil(count / echoes));
  if (count % (echoes * slices) !== 0)
    throw disagreement(
      folder,
      `with each other: NI is ${count}, for ${slices} slices of ${echoes} echo images`,
    );
  const stated = acqp.numbers("ACQ_obj_order");
  const order = stated.length > 0 ? stated : Array.from({ length: count }, (_, turn) => turn);
  if (order.length !== count || order.toSorted((a, b) => a - b).some((object, i) => object !== i))
    throw disagreement(
      folder,
      `with each other: ACQ_obj_order does not list each of the ${count} objects once`,
    );
  return { count, echoes, slices, order };
}

/** The length of a Cartesian train, out of `steps` in all. */
export function trainOf(folder: Folder, steps: number, report: Report): number {
  const { acqp, method, reco } = folder;
  const phaseFactor = acqp.count("ACQ_phase_factor", 0, 1);
  if (!folder.is360) return phaseFactor;

  const lengths = new Map([
    ["ACQ_phase_factor", phaseFactor],
    ["ACQ_rare_factor", acqp.count("ACQ_rare_factor", 0, 1)],
    ["PVM_RareFactor", method.count("PVM_RareFactor", 0, 1)],
  ]);
  // In its angiography mode, FLASH finishes one slice before it starts the next.
  if (method.is("AngioMode", "Yes"))
    lengths.set("AngioMode", steps / method.count("PVM_EncGenLoopOuter", 0, 1));
  const stated = [...lengths].filter(([, length]) => length > 1);
  if (stated.some(([, length]) => length !== stated[0][1])) {
    const listed = stated.map(([name, length]) => `${length} by ${name}`).join(" and ");
    throw disagreement(folder, `with each other: a train's length is ${listed}`);
  }
  // Whatever a method calls its train, it tells the scanner's own sorting how long it is.
  const [sorted = 0] = reco.numbers("RecoSortSegment");
  if (stated.length === 0) return sorted > 0 ? sorted : method.count("SegmentSize", 0, 1);
  const [[name, length]] = stated;
  if (sorted > 0 && sorted !== length)
    report.warn(
      `Read trains of ${length} lines, as ${name} says, but the reco file sorts trains of ${sorted}. ` +
        "Check the image for stripes, and that the files belong together.",
    );
  return length;
}

/** The number of repetitions in the file, after checking its size against the parameters. */
function storedRepetitions(folder: Folder, scans: Scans, perRepetition: number, report: Report): number {
  const { acqp, raw } = folder;
  const repetitions = acqp.count("NR", 0, 1);
  const expected = perRepetition * repetitions;
  const bytes = expected * scans.stride;
  if (raw.size === bytes) return repetitions;
  const finished = Math.floor(scans.count / perRepetition);
  if (raw.size < bytes && finished > 0 && acqp.is("ACQ_completed", "No")) {
    const rest = scans.count - finished * perRepetition;
    report.warn(
      `The scan was stopped early. Read ${finished} of its ${plural(repetitions, "repetition")}, ` +
        `and left out ${plural(rest, "scan")} of the next.`,
    );
    return finished;
  }
  // The seventh field of a job in ParaVision 360 is the number of scans that the scanner wrote.
  const whole = folder.is360 && Number(acqp.words("ACQ_jobs")[6]) * scans.stride === raw.size;
  if (raw.size < bytes && !whole) throw truncated(raw, bytes);
  if (acqp.is("ACQ_ScanPipeJobSettings", "STORE_raw"))
    throw unplaceable(
      folder,
      "was stored before averaging (STORE_raw), in an order that its parameters omit",
    );
  throw disagreement(
    folder,
    `with its payload: ${plural(expected, "scan")} of ${scans.coils} × ${scans.samples} samples take ` +
      `${counted(bytes)} bytes, and it has ${counted(raw.size)}`,
  );
}

export function loopsOf(
  folder: Folder,
  scans: Scans,
  objects: Objects,
  { steps, train }: { steps: number; train: number },
  report: Report,
): Loops {
  const perRepetition = steps * objects.count;
  const repetitions = storedRepetitions(folder, scans, perRepetition, report);
  if (!Number.isInteger(train) || steps % train !== 0)
    throw disagreement(folder, `with each other: ${steps} steps do not divide into trains of ${train}`);
  return {
    scans: perRepetition * repetitions,
    placeOf(scan) {
      const turn = Math.floor(scan / train) % objects.count;
      const object = objects.order[turn];
      const step = (Math.floor(scan / (train * objects.count)) * train + (scan % train)) % steps;
      const counters = {
        echo: object % objects.echoes,
        slice: Math.floor(object / objects.echoes) % objects.slices,
        phase: Math.floor(object / (objects.echoes * objects.slices)),
        frame: Math.floor(scan / perRepetition),
      };
      return { scan, step, turn, object, counters };
    },
  };
}
