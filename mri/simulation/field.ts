// Off-resonance: a field map to try things on, and scans in which each voxel turns at its own frequency.
import { describeShape, realValues, toComplex } from "../data/array.ts";
import type { Image } from "../data/image.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { checkGrid } from "../operators/encoding/encoding.ts";
import type { Progress } from "../data/work.ts";
import { position } from "./phantom.ts";

export type Sampler = (image: Image) => Generator<Progress<never>, Float32Array>;

const MAX_FREQUENCIES = 256;

/** In Hz: a hill of about `peakHz` above the frontal sinus, a dip at each ear, and an imperfect shim. */
export function fieldMap(matrix: Matrix, peakHz: number): Float32Array {
  const [nx, ny, nz] = matrix;
  return new Float32Array(product(matrix)).map((_, voxel) => {
    const x = position(voxel % nx, nx);
    const y = -position(Math.floor(voxel / nx) % ny, ny);
    const z = position(Math.floor(voxel / (nx * ny)), nz);
    const hill = (u: number, v: number, width: number) =>
      Math.exp(-((Math.abs(x) - u) ** 2 + (y - v) ** 2 + z * z) / width ** 2);
    return peakHz * (hill(0, 0.6, 0.35) - 0.4 * hill(0.65, -0.1, 0.3) + 0.12 * x - 0.2 * x * y + 0.1 * z);
  });
}

export function frequenciesOf(field: Image, trajectory: Trajectory): Float32Array {
  checkGrid("field map", field, trajectory);
  const values = realValues(field);
  if (values?.length === product(trajectory.matrix) && values.every(Number.isFinite)) return values;
  throw new Error(
    "The field map must be one real, finite image in Hz, and this is " +
      `${field.complex ? "complex, " : ""}${describeShape(field)}. Select one, and take its real part.`,
  );
}

/** out += values · exp(2πi turns), where the factors repeat over coils and frames. */
function addTurned(out: Float32Array, values: Float32Array, turns: Float64Array): Float32Array {
  for (let i = 0; i < turns.length; i++) {
    const cos = Math.cos(2 * Math.PI * turns[i]);
    const sin = Math.sin(2 * Math.PI * turns[i]);
    for (let at = 2 * i; at < out.length; at += 2 * turns.length) {
      out[at] += values[at] * cos - values[at + 1] * sin;
      out[at + 1] += values[at] * sin + values[at + 1] * cos;
    }
  }
  return out;
}

/** Multiplies the samples of every coil by exp(2πi turns). */
export const turned = (values: Float32Array, turns: Float64Array): Float32Array =>
  addTurned(new Float32Array(values.length), values, turns);

/**
 * Samples with exp(-2πi f(r) t) inside the sum. That factor is interpolated in frequency, at Chebyshev nodes f_l:
 * Σ_l L_l(f) exp(-2πi f_l t). Reconstruction interpolates in time, so the two share no approximation.
 */
export function* offResonantSamples(
  sample: Sampler,
  image: Image,
  fieldHz: Float32Array,
  timesMs: Float32Array,
): Generator<Progress<never>, Float32Array> {
  const [low, high] = extent(fieldHz);
  const [first, last] = extent(timesMs);
  const middle = (first + last) / 2;
  // Chebyshev coefficients of exp(iωx) are Bessel functions, which vanish soon after order ω.
  const omega = (Math.PI * (high - low) * (last - first)) / 2000;
  const total = omega === 0 ? 1 : Math.ceil(omega + 4.5 * Math.cbrt(omega)) + 2;
  if (total > MAX_FREQUENCIES)
    throw new Error(
      `A field that spans ${rounded(high - low)} Hz over ${rounded(last - first)} ms is too much to ` +
        "simulate. Check that the map is in Hz, or shorten the readout.",
    );
  const angles = Array.from({ length: total }, (_, l) => (Math.PI * (l + 0.5)) / total);
  const nodes = angles.map((angle) => (low + high + (high - low) * Math.cos(angle)) / 2);
  // The barycentric form of Lagrange's polynomials.
  const term = (f: number, l: number) => ((l % 2 ? -1 : 1) * Math.sin(angles[l])) / (f - nodes[l] || 1e-30);
  const sums = Float64Array.from(fieldHz, (f) => nodes.reduce((sum, _, l) => sum + term(f, l), 0));
  const centred = turned(
    toComplex(image),
    Float64Array.from(fieldHz, (f) => (-f * middle) / 1000),
  );
  const times = Float64Array.from(timesMs, (time) => (time - middle) / 1000);
  let out: Float32Array | undefined;
  for (const [done, node] of nodes.entries()) {
    yield { done, total };
    const shares = sums.map((sum, r) => term(fieldHz[r], done) / sum);
    const data = centred.map((value, i) => value * shares[(i >> 1) % shares.length]);
    const samples = yield* sample({ ...image, complex: true, data });
    out = addTurned(
      out ?? new Float32Array(samples.length),
      samples,
      times.map((time) => -node * time),
    );
  }
  return out!;
}
