// Plays a sequence to find where in k-space, and when, each sample is taken.
import { type Counter, COUNTERS } from "../../data/kspace.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import { flipsThatMayRefocus } from "../../sampling/sequence-paths.ts";
import type { AdcEvent, GuessedExcitation, PlayedSequence } from "../../sampling/sequence.ts";
import { damaged, type Source } from "../source.ts";
import { durationOf, gradientOf, type Pulse, pulseOf, readoutOf } from "./events.ts";
import { parseSequence, type Sequence } from "./sections.ts";

const LABELS: Record<Counter, string> = {
  line: "LIN",
  partition: "PAR",
  average: "AVG",
  segment: "SEG",
  set: "SET",
  frame: "REP",
  phase: "PHS",
  echo: "ECO",
  slice: "SLC",
};
/** What the values of the label ONCE mean. */
const ONCE = [undefined, "first", "last"] as const;
const MAX_SAMPLES = 2 ** 26;
const MAX_EXTENSIONS = 256;

function cached<T>(make: (id: number) => T): (id: number) => T | undefined {
  const made = new Map<number, T>();
  return (id) => (id > 0 ? (made.get(id) ?? made.set(id, make(id)).get(id)) : undefined);
}

/** Applies a block's label changes, and returns its rotation as a quaternion if it has one. */
function applyExtensions(
  sequence: Sequence,
  first: number,
  labels: Map<string, number>,
): number[] | undefined {
  let rotation: number[] | undefined;
  for (let id = first, count = 0; id > 0 && count < MAX_EXTENSIONS; count++) {
    const [type, ref, next] = sequence.event("EXTENSIONS", id).map(Number);
    const name = sequence.extensions.get(type);
    if (name === "ROTATIONS") rotation = sequence.event("extension ROTATIONS", ref).map(Number);
    if (name === "LABELSET" || name === "LABELINC") {
      const [value, label] = sequence.event(`extension ${name}`, ref);
      labels.set(label, Number(value) + (name === "LABELINC" ? (labels.get(label) ?? 0) : 0));
    }
    id = next;
  }
  return rotation;
}

function rotated(v: Matrix, [w, ...u]: number[]): Matrix {
  const cross = (b: number[]) =>
    perAxis((i) => u[(i + 1) % 3] * b[(i + 2) % 3] - u[(i + 2) % 3] * b[(i + 1) % 3]);
  const once = cross(v);
  const twice = cross(cross(v));
  return perAxis((i) => v[i] + 2 * w * once[i] + 2 * twice[i]);
}

/** Early files give it in mm. */
function fovOf({ definitions }: Sequence): Matrix | undefined {
  const fov = definitions.get("FOV");
  return fov && fov[0] > 0 && fov[1] > 0
    ? perAxis((axis) => (fov[axis] || 1e-3) * (fov[0] > 2 ? 1 : 1000))
    : undefined;
}

/** 90°, unless every pulse is larger: then the smallest of them must be the one that excites. */
function largestExcitation(sequence: Sequence): number {
  const ids = new Set(sequence.blocks.map((block) => block[1]).filter((id) => id > 0));
  let smallest = Infinity;
  for (const id of ids) {
    smallest = Math.min(smallest, pulseOf(sequence, id, false, 0).flipDegrees);
    if (smallest <= 90) break;
  }
  return 1.001 * Math.max(90, smallest);
}

/** A pulse excites the plane in which its frequency matches the gradient's. Without a gradient it selects none. */
function slicePositionMm({ centre, frequency }: Pulse, areaAt: (time: number) => Matrix): number {
  const before = areaAt(centre - 1e-6);
  const after = areaAt(centre + 1e-6);
  const gradient = perAxis((axis) => (after[axis] - before[axis]) / 2e-6);
  const strongest = gradient.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const size = Math.sign(strongest) * Math.hypot(...gradient);
  return size === 0 ? 0 : (1000 * frequency) / size;
}

function roleOf(labels: Map<string, number>): AdcEvent["role"] {
  if (labels.get("NOISE")) return "noise";
  return labels.get("NAV") ? "navigator" : "image";
}

/** What is left of the slice gradient's area is no encoding, unless it changes by half a cycle across the slab. */
function clearSliceAxis({ events, points, fovMm }: PlayedSequence): void {
  const imaging = events.filter(({ role }) => role === "image");
  const isFlat = (axis: number) => {
    let low = Infinity;
    let high = -Infinity;
    for (const { start, samples } of imaging) {
      for (let i = start; i < start + samples; i++) {
        low = Math.min(low, points[3 * i + axis]);
        high = Math.max(high, points[3 * i + axis]);
      }
    }
    return ((high - low) * (fovMm?.[axis] ?? 10)) / 1000 < 0.5;
  };
  const axis = [2, 1, 0].find(isFlat);
  if (axis !== undefined) for (let i = axis; i < points.length; i += 3) points[i] = 0;
}

export function readPulseq(source: Source): PlayedSequence {
  const sequence = parseSequence(source);
  const largest = largestExcitation(sequence);
  const gradients = cached((id) => gradientOf(sequence, id));
  const hardPulses = cached((id) => pulseOf(sequence, id, false, largest));
  const selectivePulses = cached((id) => pulseOf(sequence, id, true, largest));
  const adcs = cached((id) => readoutOf(sequence, id));
  const counts = sequence.blocks.map((block) => adcs(block[5])?.samples ?? 0);
  const total = counts.reduce((a, b) => a + b, 0);
  if (!counts.every((count) => Number.isInteger(count) && count >= 0) || total > MAX_SAMPLES)
    throw damaged(source, `its readouts claim ${total} samples`);
  const points = new Float32Array(3 * total);
  const timesMs = new Float32Array(total);
  const events: AdcEvent[] = [];
  const labels = new Map<string, number>();
  let k: Matrix = [0, 0, 0];
  let now = 0;
  let start = 0;
  let excitation = { time: 0, shot: 0, refocusings: 0, sliceMm: 0 };
  const guesses: GuessedExcitation[] = [];
  let guess: Omit<GuessedExcitation, "event"> | undefined;

  for (const [first, rf, gx, gy, gz, adcId, extension] of sequence.blocks) {
    const played = [gx, gy, gz].map(gradients);
    const pulse = played.some(Boolean) ? selectivePulses(rf) : hardPulses(rf);
    const adc = adcs(adcId);
    const rotation = applyExtensions(sequence, extension, labels);
    const areaAt = (time: number) => {
      const area = perAxis((axis) => played[axis]?.area(time) ?? 0);
      return rotation ? rotated(area, rotation) : area;
    };
    // From here on k is what the block's own areas add to: an excitation zeroes their sum, and a refocusing negates it.
    if (pulse?.role === "excitation") {
      const atPulse = areaAt(pulse.centre);
      const before = perAxis((axis) => (excitation.shot > 0 ? k[axis] + atPulse[axis] : 0));
      guess = pulse.guessed ? { flipDegrees: pulse.flipDegrees, before } : undefined;
      k = perAxis((axis) => -atPulse[axis]);
      const sliceMm = slicePositionMm(pulse, areaAt);
      excitation = { time: now + pulse.centre, shot: excitation.shot + 1, refocusings: 0, sliceMm };
    } else if (pulse?.role === "refocusing") {
      const atPulse = areaAt(pulse.centre);
      k = perAxis((axis) => -k[axis] - 2 * atPulse[axis]);
      excitation.refocusings++;
      guess = undefined;
    }
    if (adc && adc.samples > 0) {
      for (let i = 0; i < adc.samples; i++) {
        const time = adc.start + (i + 0.5) * adc.dwell;
        const area = areaAt(time);
        for (let axis = 0; axis < 3; axis++) points[3 * (start + i) + axis] = k[axis] + area[axis];
        timesMs[start + i] = 1000 * (now + time - excitation.time);
      }
      const labelled = COUNTERS.filter((counter) => labels.has(LABELS[counter]));
      const { shot, refocusings, sliceMm } = excitation;
      events.push({
        start,
        samples: adc.samples,
        role: roleOf(labels),
        reference: Boolean(labels.get("REF")) && !labels.get("IMA"),
        labels: Object.fromEntries(labelled.map((counter) => [counter, labels.get(LABELS[counter])])),
        shot,
        refocusings,
        sliceMm,
        once: ONCE[labels.get("ONCE") ?? 0],
      });
      if (guess) guesses.push({ ...guess, event: events[events.length - 1] });
      start += adc.samples;
    }
    const whole = areaAt(Infinity);
    k = perAxis((axis) => k[axis] + whole[axis]);
    now += durationOf(
      sequence,
      first,
      [...played, pulse, adc].map((event) => event?.end ?? 0),
    );
  }
  if (events.some(({ shot }) => shot > 0))
    for (const event of events) if (event.shot === 0) event.role = "noise";
  if (!events.some(({ role }) => role === "image"))
    throw new Error(`${source.name} has no readouts for an image. Give the sequence that the scan ran.`);
  const result = { name: source.name, events, points, timesMs, fovMm: fovOf(sequence) };
  const doubtfulFlips = flipsThatMayRefocus(result, guesses);
  clearSliceAxis(result);
  return { ...result, doubtfulFlips };
}
