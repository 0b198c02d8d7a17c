// Least squares in each voxel by itself: Levenberg and Marquardt's method within the box, from a matched start.
import { quantile } from "../data/statistics.ts";
import { matcher, MOST_ALONG } from "./match.ts";
import type { Model } from "./model.ts";
import { clamp, gram, invert } from "./normal-equations.ts";

const CHUNK = 1024;
/** A voxel is done when a step would gain less than this share of its squared residual. */
const LEAST_GAIN = 1e-6;

/** Each voxel's root sum of squares over the contrasts of a series, (contrast, voxel). */
export function strengths(series: Float32Array, voxels: number): Float32Array {
  const sums = new Float64Array(voxels);
  for (let i = 0; i < series.length; i++) sums[(i >> 1) % voxels] += series[i] ** 2;
  return Float32Array.from(sums, Math.sqrt);
}

/** Returns each voxel's squared residual. */
function refine(model: Model, measured: Float64Array, state: Float64Array, steps: number): Float64Array {
  const { channels, width } = model;
  const n = channels.length;
  const length = 2 * model.protocol.length;
  const count = state.length / width;
  const trial = state.slice();
  const [costs, dampings] = [Infinity, 1e-3].map((value) => new Float64Array(count).fill(value));
  const [curvatures, descents, system] = [count * n * n, count * n, n * n].map(
    (size) => new Float64Array(size),
  );
  function accept(voxel: number, values: Float64Array): boolean {
    let cost = 0;
    for (let k = 0; k < length; k++) cost += (values[k] = measured[voxel * length + k] - values[k]) ** 2;
    if (!(cost < costs[voxel])) return false;
    costs[voxel] = cost;
    gram(values, length, n, length, system);
    curvatures.set(system, voxel * n * n);
    for (let c = 0; c < n; c++) {
      let sum = 0;
      for (let k = 0; k < length; k++) sum += values[(c + 1) * length + k] * values[k];
      descents[voxel * n + c] = sum;
      state[voxel * width + c] = trial[voxel * width + c];
    }
    return true;
  }
  /** Sets the next trial, and returns what it should gain. A channel that presses on its bound stays there. */
  function propose(voxel: number): number {
    for (let i = 0; i < n * n; i++) system[i] = curvatures[voxel * n * n + i];
    for (let c = 0; c < n; c++) {
      const value = state[voxel * width + c];
      const held = descents[voxel * n + c] < 0 ? value <= channels[c].low : value >= channels[c].high;
      system[c * n + c] *= held ? 0 : 1 + dampings[voxel];
    }
    invert(system, n);
    let gain = 0;
    for (let c = 0; c < n; c++) {
      let step = 0;
      for (let j = 0; j < n; j++) step += system[c * n + j] * descents[voxel * n + j];
      trial[voxel * width + c] = clamp(state[voxel * width + c] + step, channels[c].low, channels[c].high);
      gain += step * descents[voxel * n + c];
    }
    return gain;
  }
  for (let step = 0, active = [...costs.keys()]; step <= steps && active.length > 0; step++) {
    const next: number[] = [];
    model.linearised.each(
      trial,
      (voxel, values) => {
        dampings[voxel] *= accept(voxel, values) ? 0.2 : 8;
        if (propose(voxel) > LEAST_GAIN * costs[voxel]) next.push(voxel);
      },
      active,
    );
    active = next;
  }
  return costs;
}

/** Where a contrast passes through zero, its magnitude has a second valley close by. So both sides are tried. */
function tryBeyondFolds(
  model: Model,
  measured: Float64Array,
  state: Float64Array,
  costs: Float64Array,
  steps: number,
): void {
  const { channels, width } = model;
  channels.forEach(({ amplitude, low, high }, c) => {
    for (const side of amplitude ? [] : [-1, 1]) {
      const trial = state.map((value, i) =>
        i % width === c ? clamp(value + (side * (high - low)) / MOST_ALONG, low, high) : value,
      );
      refine(model, measured, trial, steps).forEach((cost, voxel) => {
        if (!(cost < costs[voxel])) return;
        costs[voxel] = cost;
        state.set(trial.subarray(voxel * width, (voxel + 1) * width), voxel * width);
      });
    }
  });
}

/** Fills the channels of `state` from a series, where `wanted` says so. Yields the share that is done. */
export function* fitVoxels(
  model: Model,
  series: Float32Array,
  state: Float64Array,
  steps: number,
  wanted: (voxel: number) => boolean,
): Generator<number, void> {
  const { width, channels, maps } = model;
  const voxels = state.length / width;
  const length = 2 * model.protocol.length;
  const inside = Array.from({ length: voxels }, (_, voxel) => voxel).filter(wanted);
  const usual = (i: number) =>
    quantile(
      Float32Array.from(inside, (voxel) => state[voxel * width + channels.length + i]),
      0.5,
    ) ?? 1;
  const match = matcher(model, [...maps.keys()].map(usual));
  for (let first = 0; first < inside.length; first += CHUNK) {
    const chunk = inside.slice(first, first + CHUNK);
    const [measured, part] = [length, width].map((size) => new Float64Array(chunk.length * size));
    chunk.forEach((voxel, i) => {
      for (let k = 0; k < length; k++)
        measured[i * length + k] = series[(k >> 1) * 2 * voxels + 2 * voxel + (k & 1)];
      part.set(state.subarray(voxel * width, (voxel + 1) * width), i * width);
      match(measured.subarray(i * length, (i + 1) * length), part, i);
    });
    const costs = refine(model, measured, part, steps);
    if (model.magnitude) tryBeyondFolds(model, measured, part, costs, steps);
    chunk.forEach((voxel, i) => state.set(part.subarray(i * width, (i + 1) * width), voxel * width));
    yield (first + chunk.length) / inside.length;
  }
}
