// Writes a scan as ISMRMRD, as kwire holds it: without readout oversampling, and with its reversed lines turned around.
import { distinct } from "../../data/frames.ts";
import {
  type KSpace,
  marksNamed,
  readoutCount,
  type Readouts,
  type Role,
  sampleCount,
  USER_COUNTERS,
} from "../../data/kspace.ts";
import { extent } from "../../data/statistics.ts";
import {
  arrayType,
  type Datatype,
  FLOAT_TYPE,
  Hdf5Writer,
  integerType,
  listType,
  recordType,
  TEXT_TYPE,
  whole,
} from "../hdf5-layout/write.ts";
import { bytesOf, joinBytes, textBytes } from "../source.ts";
import { COUNTER_FIELDS, FLAG, TICK_MS } from "./acquisition.ts";
import { headerXml } from "./write-header.ts";

/** Each field's bytes for one number, or "float", and how many numbers it has. */
type Fields = Record<string, [size: number | "float", count?: number]>;

const BEFORE_COUNTERS: Fields = {
  version: [2],
  flags: [8],
  measurement_uid: [4],
  scan_counter: [4],
  acquisition_time_stamp: [4],
  physiology_time_stamp: [4, 3],
  number_of_samples: [2],
  available_channels: [2],
  active_channels: [2],
  channel_mask: [8, 16],
  discard_pre: [2],
  discard_post: [2],
  center_sample: [2],
  encoding_space_ref: [2],
  trajectory_dimensions: [2],
  sample_time_us: ["float"],
  position: ["float", 3],
  read_dir: ["float", 3],
  phase_dir: ["float", 3],
  slice_dir: ["float", 3],
  patient_table_position: ["float", 3],
};
const COUNTER_NAMES =
  "kspace_encode_step_1 kspace_encode_step_2 average slice contrast phase repetition set segment".split(" ");
const COUNTERS: Fields = { ...Object.fromEntries(COUNTER_NAMES.map((name) => [name, [2]])), user: [2, 8] };
const AFTER_COUNTERS: Fields = { user_int: [4, 8], user_float: ["float", 8] };

function typesOf(fields: Fields): Record<string, Datatype> {
  const entries = Object.entries(fields).map(([name, [size, count]]) => {
    const type = size === "float" ? FLOAT_TYPE : integerType(size, name === "user_int");
    return [name, count ? arrayType(type, count) : type];
  });
  return Object.fromEntries(entries);
}

/** Fields that are not given are zero. */
function packed(fields: Fields, values: Record<string, number | number[] | undefined>): Uint8Array[] {
  return Object.entries(fields).map(([name, [size, count = 1]]) => {
    const numbers = [values[name] ?? []].flat();
    const bytes = new Uint8Array(count * (size === "float" ? 4 : size));
    if (size === "float") bytes.set(bytesOf(Float32Array.from(numbers)));
    else if (numbers.every((value) => value >= 0 && value < 256 ** size))
      numbers.forEach((value, i) => bytes.set(whole(value, size), i * size));
    else throw new Error(`ISMRMRD has no room for a ${name} of ${numbers}. Save the scan as .cfl or .npy.`);
    return bytes;
  });
}

const ROLE_FLAGS: Record<Role, number> = {
  noise: FLAG.noise,
  calibration: FLAG.calibration,
  navigator: FLAG.navigator,
  phaseCorrection: FLAG.phaseCorrection,
};
const FIRST_IN_SLICE = 7;
const LAST_IN_SLICE = 8;

function samplesOf(readouts: Readouts, readout: number): Float32Array {
  const { starts, coils, data } = readouts;
  const floats = 2 * (starts[readout + 1] - starts[readout]);
  const out = new Float32Array(coils * floats);
  for (let coil = 0; coil < coils; coil++) {
    const from = 2 * (coil * sampleCount(readouts) + starts[readout]);
    out.set(data.subarray(from, from + floats), coil * floats);
  }
  return out;
}

/** The readouts that were measured. In a bare array, zeros are gaps. */
function measuredIn(readouts: Readouts, bare: boolean): number[] {
  return [...Array(readoutCount(readouts)).keys()].filter((readout) => {
    const flags = readouts.trajectory?.measured?.subarray(
      readouts.starts[readout],
      readouts.starts[readout + 1],
    );
    if (!bare && !flags) return true;
    const length = readouts.starts[readout + 1] - readouts.starts[readout];
    const own = flags ?? new Uint8Array(length);
    if (!flags)
      samplesOf(readouts, readout).forEach((value, i) => (own[(i >> 1) % length] ||= Number(value !== 0)));
    if (own.includes(0) && own.includes(1))
      throw new Error(
        "This scan has gaps within its readouts, which ISMRMRD cannot mark. Save it as .cfl or .npy.",
      );
    return own.includes(1);
  });
}

/** Positions in cycles per field of view, where the scan says enough for that. */
function trajectoryOf({ trajectory, starts }: Readouts, readout: number, { header }: KSpace): Float32Array {
  if (!trajectory) return new Float32Array(0);
  const { columns, values, units, fovMm = header.recon.fovMm } = trajectory;
  const own = values.subarray(columns * starts[readout], columns * starts[readout + 1]);
  return units === "per-metre" && fovMm ? own.map((k, i) => (k * fovMm[i % columns]) / 1000) : own;
}

export function writeIsmrmrd(scan: KSpace): Uint8Array[] {
  const { header, readouts, aside } = scan;
  if (header.sampling === "non-cartesian" && !readouts.trajectory)
    throw new Error(
      "This scan is not Cartesian and stores no trajectory. Give Load raw the trajectory's file beside the scan.",
    );
  if (header.transposedSlices?.length)
    throw new Error(
      "The slices of this scan have their readouts along different axes, which one ISMRMRD header cannot say. Save it as .npy.",
    );
  const order = readouts.trajectory ? [0, 1, 2] : header.order;
  const slices = distinct(readouts.counters.slice);
  const [start] = extent(readouts.timeMs);
  const file = new Hdf5Writer();
  const records: Uint8Array[] = [];

  // The phase-correction lines have served, and a reader that found them would correct the scan a second time.
  const roles = (["noise", "calibration", "navigator"] as const).filter((role) => aside[role]);
  for (const role of [...roles, undefined]) {
    const part = (role && aside[role]) || readouts;
    const chosen = measuredIn(part, !role && header.sampling === "unknown" && !part.trajectory);
    const imageOf = (i: number) =>
      ["slice", "frame", "phase", "echo", "set"].map((name) => part.counters[name as "slice"][i]).join();
    const firsts = new Set(new Map(chosen.toReversed().map((i) => [imageOf(i), i])).values());
    const lasts = new Set(new Map(chosen.map((i) => [imageOf(i), i])).values());
    for (const i of chosen) {
      const flags = role
        ? [ROLE_FLAGS[role]]
        : [...(firsts.has(i) ? [FIRST_IN_SLICE] : []), ...(lasts.has(i) ? [LAST_IN_SLICE] : [])];
      const [read_dir, phase_dir, slice_dir] = order.map((axis) => header.orientation?.directions?.[axis]);
      const counters = Object.entries(COUNTER_FIELDS).map(([name, path]) => [
        path.split(".")[2],
        part.counters[name as "slice"][i],
      ]);
      const head = {
        version: 1,
        flags: flags.reduce((sum, flag) => sum + 2 ** (flag - 1), 0),
        scan_counter: records.length,
        // The time of day could tell which examination this was.
        acquisition_time_stamp: Math.max(0, Math.round((part.timeMs[i] - start) / TICK_MS)),
        number_of_samples: part.starts[i + 1] - part.starts[i],
        available_channels: part.coils,
        active_channels: part.coils,
        center_sample: part.centreSample[i],
        trajectory_dimensions: part.trajectory?.columns,
        sample_time_us: part.dwellTimeUs[i],
        position: header.orientation?.centres?.[slices.indexOf(part.counters.slice[i])],
        ...{ read_dir, phase_dir, slice_dir },
      };
      const user = USER_COUNTERS.map((name) => marksNamed(part, name)?.[i] ?? 0);
      records.push(
        joinBytes([
          ...packed(BEFORE_COUNTERS, head),
          ...packed(COUNTERS, { ...Object.fromEntries(counters), user }),
          ...packed(AFTER_COUNTERS, {}),
          ...file.lists([trajectoryOf(part, i, scan), samplesOf(part, i)]),
        ]),
      );
    }
  }

  const head = recordType({
    ...typesOf(BEFORE_COUNTERS),
    idx: recordType(typesOf(COUNTERS)),
    ...typesOf(AFTER_COUNTERS),
  });
  const data = file.dataset(
    recordType({ head, traj: listType(FLOAT_TYPE), data: listType(FLOAT_TYPE) }),
    records,
  );
  const xml = file.dataset(TEXT_TYPE, file.lists([textBytes(headerXml(scan, order))]));
  return file.finish(file.group({ dataset: file.group({ xml, data }) }));
}
