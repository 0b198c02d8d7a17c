// A start that is in the right valley: the best of a grid over the ranges, with the amplitudes solved for.
import { gridOf, type Model } from "./model.ts";
import { gram, invert } from "./normal-equations.ts";

const ATOMS = 500;
export const MOST_ALONG = 32;

/** Sets a voxel's channels from its contrasts. */
export type Matcher = (measured: Float64Array, state: Float64Array, voxel: number) => void;

/** The grid's signals, (atom, contrast), with these values for the channels that are amplitudes. */
function signalsAt(
  { channels, width, protocol, signal }: Model,
  grid: Float64Array,
  amplitude: (channel: number) => number,
): Float64Array {
  const out = new Float64Array((grid.length / width) * 2 * protocol.length);
  const state = grid.map((own, i) => (channels[i % width]?.amplitude ? amplitude(i % width) : own));
  signal.each(state, (atom, values) => out.set(values, atom * values.length));
  return out;
}

/** An unknown without a range is solved for, so the signal must be linear in all of those together. */
function checkAmplitudes(model: Model, grid: Float64Array, linear: number[]): void {
  const at = (amplitude: (channel: number) => number) => signalsAt(model, grid, amplitude);
  const ones = at(() => 1);
  /** Whether the second difference around all ones is not zero, in this direction. */
  function bends(along: (channel: number) => boolean): boolean {
    const [below, above] = [0.5, 1.5].map((value) => at((c) => (along(c) ? value : 1)));
    const size = (i: number) => Math.abs(below[i]) + Math.abs(above[i]);
    return ones.some((value, i) => Math.abs(below[i] + above[i] - 2 * value) > 1e-6 * size(i) + 1e-12);
  }
  const nameOf = (c: number) => model.channels[c].name;
  const names = [...new Set(linear.map(nameOf))];
  const curved = linear.find((channel) => bends((c) => c === channel));
  const hint =
    model.magnitude && names.length > 1 ? " For magnitudes, write A*(1 - k*x) in place of A - B*x." : "";
  if (curved !== undefined)
    throw new Error(
      `The signal is not proportional to ${nameOf(curved)}, so it needs a range. ` +
        `Add one to quantities, such as "${nameOf(curved)} from 1 to 1000 ms".${hint}`,
    );
  if (bends(() => true))
    throw new Error(
      `The signal is not linear in ${names.join(" and ")}. ` +
        `Keep one as the amplitude, and give a factor a range in quantities, such as "${names.at(-1)} from 0 to 2".`,
    );
}

/** `known` has a usual value for each known map. */
export function matcher(model: Model, known: number[]): Matcher {
  const { channels, width, protocol } = model;
  const linear = [...channels.keys()].filter((c) => channels[c].amplitude);
  const m = linear.length;
  const length = 2 * protocol.length;
  const grid = gridOf(model, ATOMS, MOST_ALONG);
  const atoms = grid.length / width;
  for (let atom = 0; atom < atoms; atom++) grid.set(known, atom * width + channels.length);
  // The signal is offset + Σ amplitude · basis.
  const offsets = signalsAt(model, grid, () => 0);
  const bases = new Float64Array(atoms * m * length);
  const inverses = new Float64Array(atoms * m * m);
  checkAmplitudes(model, grid, linear);
  linear.forEach((channel, j) =>
    signalsAt(model, grid, (c) => Number(c === channel)).forEach(
      (value, i) => (bases[(Math.floor(i / length) * m + j) * length + (i % length)] = value - offsets[i]),
    ),
  );
  if (!bases.some(Boolean) && !offsets.some(Boolean))
    throw new Error("The model gives no signal anywhere in its ranges. Check the protocol and the formula.");
  for (let atom = 0; atom < atoms; atom++) {
    const inverse = inverses.subarray(atom * m * m, (atom + 1) * m * m);
    gram(bases, atom * m * length, m, length, inverse);
    for (let j = 0; j < m; j++) inverse[j * m + j] *= 1 + 1e-9;
    invert(inverse, m);
  }

  const [projections, amplitudes, rest] = [m, m, length].map((size) => new Float64Array(size));
  const lows = linear.map((c) => channels[c].low);
  const offset = offsets.some(Boolean);
  /** The squared residual, less a constant. It leaves the best amplitudes behind. */
  function misfit(measured: Float64Array, atom: number): number {
    let sum = 0;
    for (let k = 0; offset && k < length; k++)
      sum += (rest[k] = measured[k] - offsets[atom * length + k]) ** 2;
    const target = offset ? rest : measured;
    for (let j = 0, at = atom * m * length; j < m; j++) {
      let projection = 0;
      for (let k = 0; k < length; k++) projection += bases[at++] * target[k];
      projections[j] = projection;
    }
    for (let j = 0, at = atom * m * m; j < m; j++) {
      let amplitude = 0;
      for (let k = 0; k < m; k++) amplitude += inverses[at++] * projections[k];
      sum -= (amplitudes[j] = Math.max(lows[j], amplitude)) * projections[j];
    }
    return sum;
  }
  return (measured, state, voxel) => {
    let best = 0;
    let least = Infinity;
    for (let atom = 0; atom < atoms; atom++) {
      const own = misfit(measured, atom);
      if (own < least) [best, least] = [atom, own];
    }
    misfit(measured, best);
    for (let c = 0; c < channels.length; c++) state[voxel * width + c] = grid[best * width + c];
    for (let j = 0; j < m; j++) state[voxel * width + linear[j]] = amplitudes[j];
  };
}
