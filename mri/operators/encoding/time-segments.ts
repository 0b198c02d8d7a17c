// Time segmentation: exp(-z t) ≈ Σ_l b_l(t) exp(-z τ_l) for z = R2* + 2πi f, so that each segment is a plain encoding.
import { choleskySolver, withZeroImaginaryParts } from "../../linalg/cholesky.ts";
import { rounded } from "../../data/report.ts";
import { extent } from "../../data/statistics.ts";
import { phasors } from "../../fourier/line-plan.ts";
import { type Arena, withArena } from "../../kernels/arena.ts";
import type { Vector } from "../../kernels/vector.ts";
import { withDensity, type EncodingPlan } from "./encoding-plan.ts";
import { type LinearMap, makePlan } from "../plan.ts";

export interface OffResonance {
  fieldHz: Float32Array;
  /** R2* in 1/s. */
  decay?: Float32Array;
  /** 0 takes enough for an error of about 1e-3. */
  segments: number;
}

const MAX_SEGMENTS = 64;

const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** The mean of exp(-u) for u from 0 to x. */
const meanDecay = (x: number) => (x === 0 ? 1 : -Math.expm1(-x) / x);

/** The b_l that fit best over a band of frequencies and over decay rates from 0 to `rates`, (segment, sample). */
function interpolators(times: Float32Array, knots: number[], band: number, rates: number): Float32Array {
  const overlaps = (time: number) =>
    knots.map((knot) => sinc(band * (time - knot)) * meanDecay(rates * (time + knot)));
  const solve = choleskySolver(withZeroImaginaryParts(knots.flatMap(overlaps)), 1e-8);
  const known = new Map<number, Float64Array>();
  const out = new Float32Array(2 * knots.length * times.length);
  times.forEach((time, i) => {
    const fitted = known.get(time) ?? solve(withZeroImaginaryParts(overlaps(time)));
    known.set(time, fitted);
    for (let l = 0; l < knots.length; l++) out[2 * (l * times.length + i)] = fitted[2 * l];
  });
  return out;
}

/** The encoding with each voxel turning at its own frequency: sample k gets exp(-2πi f(r) t_k) inside its sum. */
export function withOffResonance(
  arena: Arena,
  encoding: EncodingPlan,
  timesMs: Float32Array,
  { fieldHz, decay, segments }: OffResonance,
): EncodingPlan {
  const [lowest, highest] = extent(fieldHz);
  const [first, last] = extent(timesMs);
  const centre = (lowest + highest) / 2000;
  const band = (highest - lowest) / 1000;
  const cycles = band * (last - first);
  const [slowest, fastest] = decay ? extent(decay).map((rate) => rate / 1000) : [0, 0];
  const folds = (fastest - slowest) * (last - first);
  const count = cycles + folds === 0 ? 1 : segments || Math.ceil(1.25 * cycles + folds / 2) + 4;
  if (count > MAX_SEGMENTS) {
    throw new Error(
      `The field spans ${rounded(highest - lowest)} Hz over ${rounded(last - first)} ms, ` +
        (decay ? `and R2* reaches ${rounded(1000 * fastest)}/s, ` : "") +
        `which needs ${count} segments, and the limit is ${MAX_SEGMENTS}. Check the map's units, or smooth it.`,
    );
  }
  const knots = Array.from(
    { length: count },
    (_, l) => first + (last - first) * (count > 1 ? l / (count - 1) : 0.5),
  );
  // The band's centre and the slowest decay are exact, and need no interpolation.
  const sinceFirst = (time: number) => time - first;
  const carrier = arena.vector(
    phasors(timesMs.length, (i) => -centre * timesMs[i]).map(
      (part, i) => part * Math.exp(-slowest * timesMs[i >> 1]),
    ),
  );
  const inTime = arena
    .vector(interpolators(timesMs.map(sinceFirst), knots.map(sinceFirst), band, fastest - slowest))
    .split(count)
    .map((b) => b.multiply(carrier, b));
  const inSpace = knots.map((knot) => {
    const turned = phasors(fieldHz.length, (r) => (centre - fieldHz[r] / 1000) * knot);
    return arena.vector(
      decay ? turned.map((part, i) => part * Math.exp((slowest - decay[i >> 1] / 1000) * knot)) : turned,
    );
  });

  /** out = Σ_l after_l · map(before_l · input). The factors repeat over images and coils. */
  const summed =
    (before: Vector[], map: LinearMap, after: Vector[], conjugate: boolean): LinearMap =>
    (input, out) =>
      withArena((scratch) => {
        const turned = scratch.vector(input.length);
        const mapped = scratch.vector(out.length);
        const apply = (factor: Vector, from: Vector, to: Vector, adding: boolean) => {
          const parts = from.split(from.length / factor.length);
          to.split(parts.length).forEach((part, i) => part.multiply(factor, parts[i], { conjugate, adding }));
        };
        for (let l = 0; l < count; l++) {
          apply(before[l], input, turned, false);
          map(turned, mapped);
          apply(after[l], mapped, out, l > 0);
        }
      });
  const { domain, range, forward, adjoint, weights, sensitivity } = encoding;
  const segmented = makePlan({
    domain,
    range,
    forward: summed(inSpace, forward, inTime, false),
    adjoint: summed(inTime, adjoint, inSpace, true),
  });
  return withDensity(arena, segmented, { weights, sensitivity });
}
