// One record of a twix measurement: its header, what it is for, and its samples.
import { type Matrix, perAxis } from "../../data/matrix.ts";
import type { Purpose, Readout } from "../records.ts";
import { damaged, type Source, truncated, viewOf } from "../source.ts";
import { imageDirections } from "./conventions.ts";
import type { Measurement } from "./measurements.ts";

/** Bits of the 64-bit evaluation mask, counted from 0. */
const BIT = {
  end: 0,
  realTimeFeedback: 1,
  highPerformanceFeedback: 2,
  sync: 5,
  rawDataCorrection: 10,
  referencePhaseStabilisation: 14,
  phaseStabilisation: 15,
  phaseCorrection: 21,
  reference: 22,
  referenceAndImage: 23,
  reflected: 24,
  noise: 25,
  multibandReference: 38,
  multibandPhaseCorrection: 39,
  dummy: 51,
  b1Control: 53,
  skipRegridding: 55,
  rfMonitoring: 56,
  fidNavigator: 60,
};
type Flag = keyof typeof BIT;

const NAVIGATORS: Flag[] = [
  "realTimeFeedback",
  "highPerformanceFeedback",
  "referencePhaseStabilisation",
  "phaseStabilisation",
  "fidNavigator",
];
/** In the order of the header. Ida to Ide follow them. */
const COUNTERS = [
  "line",
  "average",
  "slice",
  "partition",
  "echo",
  "phase",
  "frame",
  "set",
  "segment",
] as const;
const FREE_COUNTERS = [9, 10, 11, 12, 13];
const TICK_MS = 2.5;

/** Where things are in a record, in bytes. VB repeats the whole header before each channel. */
const LAYOUTS = {
  vb: { header: 128, before: 0, channelHeader: 128, mask: 20, slice: 96 },
  vd: { header: 192, before: 192, channelHeader: 32, mask: 40, slice: 100 },
};
/** Bytes from the mask on. */
const FIELD = {
  samples: 8,
  coils: 10,
  counters: 12,
  cutOff: 40,
  centreSample: 44,
  offCentre: 48,
  centreLine: 56,
  centrePartition: 58,
};

export interface TwixRecord {
  /** The byte after it. */
  end: number;
  has(flag: Flag): boolean;
  counters: Readout["counters"];
  free: number[];
  kspaceCentre: [number, number];
  place(): Pick<Readout, "centreMm" | "directions">;
  /** Its samples in order of time. */
  read(roles: Readout["roles"]): Readout;
}

export function purposeOf({ has }: TwixRecord, embeddedReference: boolean): Purpose {
  const referenceOnly = has("reference") && !has("referenceAndImage");
  if (has("noise")) return ["noise"];
  if (has("dummy")) return "dummy";
  if (has("multibandReference") || has("multibandPhaseCorrection")) return "multiband reference";
  if (has("b1Control") || has("rfMonitoring")) return "RF monitoring";
  if (has("phaseCorrection")) return referenceOnly ? "reference phase-correction" : ["phaseCorrection"];
  if (NAVIGATORS.some(has)) return ["navigator"];
  if (referenceOnly && !embeddedReference) return ["calibration"];
  return has("reference") || has("referenceAndImage") ? ["image", "calibration"] : ["image"];
}

/** The quaternion turns (phase, read, slice) into the patient's frame. */
function directionsOf([w, x, y, z]: number[]): [Matrix, Matrix, Matrix] {
  const phase: Matrix = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)];
  const read: Matrix = [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)];
  const slice: Matrix = [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)];
  return imageDirections(read, phase, slice);
}

/** The data records from byte `first` to the mark of the scan's end. Physiological packets are passed over. */
export function* recordsOf(source: Source, { raid, end }: Measurement, first: number): Generator<TwixRecord> {
  const layout = raid ? LAYOUTS.vd : LAYOUTS.vb;
  for (let at = first, index = 0; ; index++) {
    if (at + layout.header > Math.min(end, source.size)) {
      throw new Error(
        `${source.name} is truncated: it ends after ${index} records, without the mark of the scan's end. Copy or export it again.`,
      );
    }
    const head = viewOf(source.read(at, layout.header));
    const word = (offset: number) => head.getUint16(layout.mask + offset, true);
    const has = (flag: Flag) =>
      ((head.getUint8(layout.mask + (BIT[flag] >> 3)) >> (BIT[flag] & 7)) & 1) === 1;
    if (has("end")) return;
    const samples = word(FIELD.samples);
    const coils = word(FIELD.coils);
    const stride = layout.channelHeader + 8 * samples;
    const length = has("sync") ? head.getUint32(0, true) & 0x1ffffff : layout.before + coils * stride;
    if (length < layout.header || (!has("sync") && samples * coils === 0))
      throw damaged(source, `record ${index} has no length`);
    const start = at;
    at += length;
    if (at > source.size) throw truncated(source, at);
    if (has("sync")) continue;

    const counter = (i: number) => word(FIELD.counters + 2 * i);
    const counters = Object.fromEntries(COUNTERS.map((name, i) => [name, counter(i)]));
    const kspaceCentre: [number, number] = [word(FIELD.centreLine), word(FIELD.centrePartition)];
    const place = () => {
      const numbers = Array.from({ length: 7 }, (_, i) => head.getFloat32(layout.slice + 4 * i, true));
      return { centreMm: perAxis((axis) => numbers[axis]), directions: directionsOf(numbers.slice(3)) };
    };
    const read = (roles: Readout["roles"]): Readout => {
      const cutOff: [number, number] = [word(FIELD.cutOff), word(FIELD.cutOff + 2)];
      if (cutOff[0] + cutOff[1] > samples)
        throw damaged(source, `record ${index} cuts off more than its ${samples} samples`);
      const bytes = source.read(start, length);
      const data = new Float32Array(2 * coils * samples);
      for (let coil = 0; coil < coils; coil++) {
        const from = layout.before + coil * stride + layout.channelHeader;
        new Uint8Array(data.buffer).set(bytes.subarray(from, from + 8 * samples), 8 * coil * samples);
      }
      return {
        ...{ roles, coils, samples, counters, data, cutOff, kspaceCentre },
        centreSample: Math.min(samples - 1, word(FIELD.centreSample)) || samples >> 1,
        reversed: has("reflected"),
        otherGain: has("rawDataCorrection"),
        evenlySampled: has("skipRegridding"),
        // The scanner measures it along its read direction, which runs against the image's x.
        offCentreMm: -head.getFloat32(layout.mask + FIELD.offCentre, true) || 0,
        timeMs: head.getUint32(12, true) * TICK_MS,
        ...place(),
      };
    };
    yield { end: at, has, counters, free: FREE_COUNTERS.map(counter), kspaceCentre, place, read };
  }
}
