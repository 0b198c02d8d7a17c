import { type Counter, COUNTERS, USER_COUNTERS } from "../../data/kspace.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import { dot } from "../images/placement.ts";
import type { Purpose, Readout } from "../records.ts";
import { imageDirections } from "../siemens/conventions.ts";
import type { Encoding } from "./header.ts";
import type { Row } from "./table.ts";

/** Numbered from 1, as in the standard. */
export const FLAG = {
  noise: 19,
  calibration: 20,
  calibrationAndImaging: 21,
  reverse: 22,
  navigator: 23,
  phaseCorrection: 24,
  highPerformanceFeedback: 26,
  dummy: 27,
  realTimeFeedback: 28,
  /** siemens_to_ismrmrd sets this on imaging lines, in place of the twix flag for raw-data correction. */
  surfaceCoilCorrection: 29,
  referencePhaseStabilisation: 30,
  phaseStabilisation: 31,
};

export const COUNTER_FIELDS: Record<Counter, string> = {
  line: "head.idx.kspace_encode_step_1",
  partition: "head.idx.kspace_encode_step_2",
  average: "head.idx.average",
  segment: "head.idx.segment",
  set: "head.idx.set",
  frame: "head.idx.repetition",
  phase: "head.idx.phase",
  echo: "head.idx.contrast",
  slice: "head.idx.slice",
};

/** The standard leaves the clock open; Siemens's, which most files carry, ticks every 2.5 ms. */
export const TICK_MS = 2.5;

export function countersOf(row: Row): Record<Counter, number> {
  const counters = {} as Record<Counter, number>;
  for (const counter of COUNTERS) counters[counter] = row.number(COUNTER_FIELDS[counter]);
  return counters;
}

function flagsOf(row: Row): (flag: number) => boolean {
  const low = row.number("head.flags", 0, "u4");
  return (flag) => ((low >>> (flag - 1)) & 1) === 1;
}

export function purposeOf(row: Row, { embeddedCalibration, fromSiemens }: Encoding): Purpose {
  const has = flagsOf(row);
  const referenceOnly = has(FLAG.calibration) && !has(FLAG.calibrationAndImaging);
  if (has(FLAG.noise)) return ["noise"];
  if (has(FLAG.dummy)) return "dummy";
  // Siemens flags its phase-correction lines as navigators too.
  if (has(FLAG.phaseCorrection)) return referenceOnly ? "reference phase-correction" : ["phaseCorrection"];
  if (has(FLAG.navigator)) return ["navigator"];
  if (has(FLAG.highPerformanceFeedback) || has(FLAG.realTimeFeedback)) return "feedback";
  if (has(FLAG.referencePhaseStabilisation) || has(FLAG.phaseStabilisation)) return "phase-stabilisation";
  if (has(FLAG.surfaceCoilCorrection) && !fromSiemens) return "surface-coil correction";
  if (referenceOnly && !embeddedCalibration) return ["calibration"];
  return has(FLAG.calibration) || has(FLAG.calibrationAndImaging) ? ["image", "calibration"] : ["image"];
}

const USER_FIELD = "head.idx.user";

/** siemens_to_ismrmrd keeps Ida to Ide in the first five user counters, then the centre line and partition. */
export function siemensCounters(row: Row): { free: number[]; kspaceCentre: [number, number] } {
  const user = (i: number) => (row.has(USER_FIELD) ? row.number(USER_FIELD, i) : 0);
  return { free: [0, 1, 2, 3, 4].map(user), kspaceCentre: [user(5), user(6)] };
}

function marksOf(row: Row): Record<string, number> {
  const marks = { lowFlags: row.number("head.flags", 0, "u4"), highFlags: row.number("head.flags", 1, "u4") };
  const users = row.has(USER_FIELD) ? USER_COUNTERS.map((name, i) => [name, row.number(USER_FIELD, i)]) : [];
  return { ...marks, ...Object.fromEntries(users) };
}

export function placeOf(
  row: Row,
  { fromSiemens }: Encoding,
): { centreMm: Matrix; directions: [Matrix, Matrix, Matrix] } {
  const vector = (name: string): Matrix => perAxis((axis) => row.number(`head.${name}`, axis));
  const stored: [Matrix, Matrix, Matrix] = [vector("read_dir"), vector("phase_dir"), vector("slice_dir")];
  return { centreMm: vector("position"), directions: fromSiemens ? imageDirections(...stored) : stored };
}

/** A record's samples in order of time. */
export function readAcquisition(
  row: Row,
  label: string,
  roles: Readout["roles"],
  encoding: Encoding,
): Readout {
  const field = (name: string) => row.number(`head.${name}`);
  const samples = field("number_of_samples");
  const coils = field("active_channels");
  const columns = field("trajectory_dimensions");
  const data = row.floats("data");
  const trajectory = row.floats("traj");
  if (data.length !== 2 * coils * samples || (columns > 0 && trajectory.length !== columns * samples)) {
    throw new Error(
      `The header of ${label} disagrees with its payload: it gives ${coils} coils, ${samples} samples and ${columns} trajectory columns, ` +
        `and the record holds ${data.length / 2} samples and ${trajectory.length} coordinates. Convert the scan again.`,
    );
  }
  const cutOff: [number, number] = [field("discard_pre"), field("discard_post")];
  if (cutOff[0] + cutOff[1] > samples)
    throw new Error(
      `The header of ${label} discards ${cutOff[0] + cutOff[1]} of its ${samples} samples. Convert the scan again.`,
    );
  const has = flagsOf(row);
  const { centreMm, directions } = placeOf(row, encoding);
  const readout: Readout = {
    ...{ roles, coils, samples, data, cutOff, centreMm, directions },
    trajectory: columns > 0 ? trajectory : undefined,
    counters: countersOf(row),
    marks: marksOf(row),
    // Many writers leave this at 0, and a Cartesian readout never starts at the centre.
    centreSample: field("center_sample") || (encoding.header.sampling === "cartesian" ? samples >> 1 : 0),
    reversed: has(FLAG.reverse),
    timeMs: field("acquisition_time_stamp") * TICK_MS,
    dwellTimeUs: field("sample_time_us"),
  };
  if (!encoding.fromSiemens) return readout;
  return {
    ...readout,
    kspaceCentre: siemensCounters(row).kspaceCentre,
    offCentreMm: dot(centreMm, directions[0]),
    otherGain: has(FLAG.surfaceCoilCorrection),
  };
}
