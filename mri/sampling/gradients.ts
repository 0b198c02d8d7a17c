// The gradients that play a trajectory: G = (dk/dt) / γ, and the slew rate dG/dt, by differences.
import type { Matrix } from "../data/matrix.ts";
import type { Table } from "../data/table.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { runsBackwards, shotsOf } from "./lines.ts";

/** Of protons: cycles per metre, for each mT/m and ms. */
export const GAMMA = 42.577478;
const PLOTTED = 2000;

export interface Waveform {
  timesMs: Float64Array;
  axes: Float64Array[];
}

/** Slopes between neighbouring values, at the times halfway between them. */
function derivative({ timesMs, axes }: Waveform): Waveform {
  const middles = timesMs.subarray(1).map((time, i) => (time + timesMs[i]) / 2);
  return {
    timesMs: middles,
    axes: axes.map((v) => middles.map((_, i) => (v[i + 1] - v[i]) / (timesMs[i + 1] - timesMs[i]))),
  };
}

/** k / γ through a shot, in the order of time. */
function moments(trajectory: Trajectory, shot: number[], fovMm: Matrix): Waveform {
  const { starts, points, timesMs, matrix } = trajectory;
  const count = shot.reduce((sum, readout) => sum + starts[readout + 1] - starts[readout], 0);
  const samples = new Uint32Array(count);
  const times = new Float64Array(count);
  let at = 0;
  for (const readout of shot) {
    const ends = [starts[readout], starts[readout + 1] - 1];
    const [first, last] = runsBackwards(trajectory, readout) ? ends.toReversed() : ends;
    const steps = ends[1] - ends[0];
    // Samples are evenly spaced in time. Taking that from the ends keeps float32 rounding out of the slew rate.
    const dwell = (timesMs![last] - timesMs![first]) / (steps || 1);
    for (let i = 0; i <= steps; i++, at++) {
      samples[at] = first + i * Math.sign(last - first);
      times[at] = timesMs![first] + i * dwell;
    }
  }
  const axes = (matrix[2] > 1 ? [0, 1, 2] : [0, 1]).map((axis) =>
    times.map((_, i) => (1000 * points[3 * samples[i] + axis]) / (fovMm[axis] * GAMMA)),
  );
  return { timesMs: times, axes };
}

const peakOf = ({ axes }: Waveform) =>
  Math.max(...axes.map((values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)));

/** Gradients in mT/m and slew rates in T/m/s of one shot, and the peaks on any one axis over all shots. */
export function gradientsOf(trajectory: Trajectory, fovMm: Matrix, shown: number) {
  if (!trajectory.timesMs)
    throw new Error(
      "This trajectory does not say when its samples are taken. Use a pattern or a Pulseq file.",
    );
  const shots = shotsOf(trajectory);
  const played = (shot: number[]) => {
    const gradient = derivative(moments(trajectory, shot, fovMm));
    return { gradient, slew: derivative(gradient) };
  };
  let peakGradient = 0;
  let peakSlew = 0;
  for (const shot of shots) {
    const { gradient, slew } = played(shot);
    [peakGradient, peakSlew] = [Math.max(peakGradient, peakOf(gradient)), Math.max(peakSlew, peakOf(slew))];
  }
  return { ...played(shots[Math.min(shown, shots.length - 1)]), peakGradient, peakSlew, shots: shots.length };
}

/** A curve for each axis and each side of the limit. A long one is thinned to the extremes of short stretches. */
export function waveformTable({ timesMs, axes }: Waveform, name: string, limit: number): Table {
  const time: number[] = [];
  const value: number[] = [];
  const curve: string[] = [];
  const add = (label: string, t: number, v: number) => {
    time.push(t);
    value.push(v);
    curve.push(label);
  };
  const stretch = Math.ceil((2 * timesMs.length) / PLOTTED);
  axes.forEach((values, axis) => {
    for (let from = 0; from < values.length; from += stretch) {
      let low = from;
      let high = from;
      for (let i = from; i < Math.min(from + stretch, values.length); i++) {
        if (values[i] < values[low]) low = i;
        if (values[i] >= values[high]) high = i;
      }
      for (const i of new Set([Math.min(low, high), Math.max(low, high)]))
        add("xyz"[axis], timesMs[i], values[i]);
    }
  });
  for (const t of [timesMs[0] ?? 0, timesMs.at(-1) ?? 0]) add("upper limit", t, limit);
  for (const t of [timesMs[0] ?? 0, timesMs.at(-1) ?? 0]) add("lower limit", t, -limit);
  return {
    kind: "table",
    columns: [
      { name: "time (ms)", values: time },
      { name, values: value },
      { name: "curve", values: curve },
    ],
  };
}
