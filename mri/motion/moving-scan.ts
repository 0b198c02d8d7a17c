// Scans the torso in closed form, each readout at its own time: no voxels, no frames, and nothing of the NUFFT.
import { newFloats } from "../data/floats.ts";
import { type KSpace, readoutCount, sampleCount } from "../data/kspace.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { blankGaps, everyReadout, trajectoryOf } from "../sampling/readouts.ts";
import { shapeAdder } from "../simulation/analytic.ts";
import { asScan } from "../simulation/as-scan.ts";
import { ballTable } from "../simulation/ball.ts";
import { addNoise } from "../simulation/noise.ts";
import { coilSeries, mixTerms } from "../simulation/series-coils.ts";
import { living, type Physiology, type State } from "./physiology.ts";
import { WAVEFORM_IDS } from "./signal.ts";
import { torso, TORSO_FOV_MM } from "./torso.ts";

export interface MovingProtocol extends Physiology {
  /** From one readout to the next, in ms. */
  tr: number;
  coils: number;
  noise: number;
  /** The time constant with which the signal falls to its steady state from three times as much, in ms. */
  settling: number;
  /** Of the gradients, in samples: the data lie that much further along each readout than the trajectory says. */
  delay: number;
}

export const MOVING_FORMAT = "moving phantom";
const WAVEFORM_STEP_MS = { ecg: 2.5, respiratory: 20 };
const READOUTS_A_STEP = 128;

export const torsoSpacing = (matrix: Matrix): Matrix =>
  perAxis((axis) => TORSO_FOV_MM / (matrix[axis] > 1 ? matrix[axis] : Math.max(...matrix)));

/** For a state of the torso, a function that writes its value at k to one sample of every coil. */
export function torsoSampler(matrix: Matrix, coils: number, depth: number, reach: number) {
  const series = coilSeries(coils, matrix);
  const dimensions = matrix[2] > 1 ? 3 : 2;
  const table = ballTable(dimensions, Math.PI * Math.sqrt(dimensions) * (reach + 1));
  const terms = new Float64Array(2 * series.shifts.length);
  return (state: State, gain = 1) => {
    const scale = (gain * Math.sqrt(product(matrix))) / 2 ** dimensions;
    const adders = torso(state, depth, dimensions === 3).map((shape) =>
      shapeAdder(shape, series.shifts, table, dimensions === 2, scale),
    );
    return (kx: number, ky: number, kz: number, out: Float32Array, sample: number) => {
      terms.fill(0);
      for (const add of adders) add(kx, ky, kz, terms);
      mixTerms(series, terms, out, sample);
    };
  };
}

/** Starts each shot of `length` readouts with one more, which runs through the centre from foot to head. */
export function withNavigators(given: Trajectory, length: number): Trajectory {
  const trajectory = { ...given, geometry: { spacing: torsoSpacing(given.matrix) } };
  if (length === 0) return trajectory;
  const chosen = everyReadout(given).flatMap((readout) => (readout % length ? readout : [readout, readout]));
  const whole = trajectoryOf(trajectory, chosen);
  const { starts, points, matrix } = whole;
  const axis = matrix[2] > 1 ? 2 : 1;
  for (let readout = 0; readout < chosen.length; readout += length + 1) {
    const first = starts[readout];
    const count = starts[readout + 1] - starts[readout];
    points.fill(0, 3 * first, 3 * (first + count));
    for (let i = 0; i < count; i++)
      points[3 * (first + i) + axis] = ((i - (count >> 1)) * matrix[axis]) / count;
  }
  return whole;
}

/** An ECG and a breathing belt, as the ISMRMRD reader gives them. */
export function recordedWaveforms(physiology: Physiology, durationMs: number): Table {
  const { stateAt, ecgAt } = living(physiology);
  const record = (name: keyof typeof WAVEFORM_STEP_MS, valueAt: (ms: number) => number) =>
    Array.from({ length: Math.ceil(durationMs / WAVEFORM_STEP_MS[name]) + 1 }, (_, i) => {
      const ms = i * WAVEFORM_STEP_MS[name];
      return { ms, value: valueAt(ms), waveform: WAVEFORM_IDS[name], channel: 0 };
    });
  return tableOf([...record("ecg", ecgAt), ...record("respiratory", (ms) => stateAt(ms).breath)]);
}

export function* movingScan(trajectory: Trajectory, protocol: MovingProtocol): Work<KSpace> {
  const { matrix, points, starts, measured } = trajectory;
  const { tr, coils, noise, settling, delay, heartRate, breathingRate, irregularity, depth, seed } = protocol;
  const total = readoutCount(trajectory);
  const { stateAt } = living(protocol);
  const reach = Math.max(...extent(points).map(Math.abs)) * (1 + 2 * Math.abs(delay));
  const samplerAt = torsoSampler(matrix, coils, depth, reach);
  const data = newFloats(2 * coils * sampleCount(trajectory));
  function acquire(readout: number): void {
    const ms = readout * tr;
    const first = starts[readout];
    const end = starts[readout + 1];
    const sample = samplerAt(stateAt(ms), settling > 0 ? 1 + 2 * Math.exp(-ms / settling) : 1);
    for (let i = first; i < end; i++) {
      const from = 3 * Math.max(first, i - 1);
      const to = 3 * Math.min(end - 1, i + 1);
      const late = (3 * delay) / (to - from || 1);
      const k = (axis: number) => points[3 * i + axis] + late * (points[to + axis] - points[from + axis]);
      sample(k(0), k(1), k(2), data, i);
    }
  }
  for (let done = 0; done < total; done++) {
    if (done % READOUTS_A_STEP === 0) yield { done, total };
    acquire(done);
  }
  blankGaps(addNoise(data, noise, seed), measured);
  const scan = asScan(trajectory, data, torsoSpacing(matrix));
  const details = { TR: tr, heartRate, breathingRate, irregularity, depth, seed };
  return {
    ...scan,
    header: { ...scan.header, format: MOVING_FORMAT, details },
    readouts: { ...scan.readouts, timeMs: scan.readouts.timeMs.map((_, readout) => readout * tr) },
    waveforms: recordedWaveforms(protocol, total * tr),
  };
}
