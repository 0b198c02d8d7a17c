// The frequency f of each voxel, from echoes whose phase falls as exp(-2πi f t).
import { arrange, indicesOf, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { type Image, INNER_AXES, outerAxes, stackImage } from "../data/image.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import { type Report, SILENT } from "../data/report.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import { fft } from "../fourier/fft.ts";
import { countJumps, unwrapVolume } from "./images/unwrap.ts";

/** Below this share of the peak power a voxel has no phase to speak of, and takes that of its surroundings. */
const FAINT = 0.01;

/** By the discrete Gaussian, which unlike a sampled one does not ring. */
function blurred(values: Float32Array, matrix: Matrix, deviation: number): Float32Array {
  if (deviation === 0) return values;
  const [gx, gy, gz] = matrix.map((size) =>
    Float32Array.from({ length: size }, (_, k) =>
      Math.exp(-2 * (deviation * Math.sin((Math.PI * (k - (size >> 1))) / size)) ** 2),
    ),
  );
  const [nx, ny] = matrix;
  const filtered = fft(values, matrix).map(
    (value, i) =>
      value * gx[(i >> 1) % nx] * gy[Math.floor(i / (2 * nx)) % ny] * gz[Math.floor(i / (2 * nx * ny))],
  );
  return fft(filtered, matrix, { inverse: true });
}

/** Σ over the coils of earlier · conj(later), whose angle is 2π f Δt. */
function crossProduct(
  earlier: Float32Array,
  later: Float32Array,
  voxels: number,
  gain: number,
): Float32Array {
  const cross = new Float32Array(2 * voxels);
  for (let i = 0; i < earlier.length; i += 2) {
    cross[i % cross.length] += gain * (earlier[i] * later[i] + earlier[i + 1] * later[i + 1]);
    cross[(i % cross.length) + 1] += gain * (earlier[i + 1] * later[i] - earlier[i] * later[i + 1]);
  }
  return cross;
}

/** The phase of a cross product after smoothing, and its strength. Faint voxels take the phase of their surroundings. */
function smoothedPhase(cross: Float32Array, bright: Float32Array, matrix: Matrix, smoothing: number) {
  const kept = cross.map((value, i) => value * bright[i >> 1]);
  const far = blurred(kept, matrix, Math.max(...matrix) / 12);
  const sum = blurred(kept, matrix, smoothing).map((near, i) => near + 1e-3 * far[i]);
  const strength = magnitudes(sum);
  return { strength, phase: strength.map((_, i) => Math.atan2(sum[2 * i + 1], sum[2 * i])) };
}

/** `wraps` says whether the phase between the first two echoes jumps in many places. */
function fieldOf(
  echoes: Float32Array[],
  timesMs: readonly number[],
  matrix: Matrix,
  smoothing: number,
  unwrap: boolean,
): { field: Float32Array; wraps: boolean } {
  const voxels = product(matrix);
  const gain = (extent(magnitudes(echoes[0]))[1] || 1) ** -2;
  const crossWith = (echo: number) => crossProduct(echoes[0], echoes[echo], voxels, gain);
  const spanOf = (echo: number) => (2 * Math.PI * (timesMs[echo] - timesMs[0])) / 1000;
  const power = magnitudes(crossWith(1));
  const faint = FAINT * extent(power)[1];
  const bright = power.map((value) => Number(value > faint));
  // The closest echo cannot wrap within ±1/(2Δt), or is unwrapped in space. Each later one refines what is known.
  const first = smoothedPhase(crossWith(1), bright, matrix, smoothing);
  const field = (unwrap ? unwrapVolume(first.phase, first.strength, matrix) : first.phase).map(
    (phase) => phase / spanOf(1),
  );
  const certainty = first.strength.map((strength) => strength * spanOf(1) ** 2);
  for (let echo = 2; echo < echoes.length; echo++) {
    const span = spanOf(echo);
    const { phase, strength } = smoothedPhase(crossWith(echo), bright, matrix, smoothing);
    for (let i = 0; i < voxels; i++) {
      const turns = (phase[i] - span * field[i]) / (2 * Math.PI);
      const weight = strength[i] * span * span;
      certainty[i] += weight;
      if (weight > 0)
        field[i] += ((weight / certainty[i]) * 2 * Math.PI * (turns - Math.round(turns))) / span;
    }
  }
  const [lowest, highest] = extent(field.filter((_, i) => power[i] >= faint));
  const strong = power.map((value) => Number(value > 10 * faint));
  return {
    field: field.map((value) => Math.min(highest, Math.max(lowest, value))),
    wraps: !unwrap && countJumps(first.phase, strong, matrix) > voxels / Math.max(...matrix) / 8,
  };
}

/** In Hz. `smoothing` is a Gaussian's deviation, in voxels. With `unwrap` the field may exceed ±1/(2Δt). */
export function fieldMap(
  image: Image,
  timesMs: readonly number[],
  smoothing: number,
  unwrap = false,
  report: Report = SILENT,
): Image {
  const count = sizeOf(image, "echo");
  if (count < 2)
    throw new Error(
      "A field map needs at least two echoes, and the image has one. Reconstruct a multi-echo scan.",
    );
  if (!image.complex)
    throw new Error(
      "A field map needs the images' phase, and these are real. Wire in the coil images, or a solver's.",
    );
  if (timesMs.length !== count || timesMs.some((time, i) => i > 0 && time <= timesMs[i - 1]))
    throw new Error(`The image has ${count} echoes. Set echoTimes to ${count} rising times, in ms.`);
  const { axes, shape } = outerAxes(image);
  const outer = {
    axes: axes.filter((axis) => axis !== "echo"),
    shape: shape.filter((_, i) => axes[i] !== "echo"),
  };
  const matrix = matrixOf(image);
  const fields = indicesOf(outer).map((at) =>
    fieldOf(
      timesMs.map((_, echo) => toComplex(arrange(image, INNER_AXES, { ...at, echo }))),
      timesMs,
      matrix,
      smoothing,
      unwrap,
    ),
  );
  if (fields.some(({ wraps }) => wraps))
    report.warn(
      "The phase between the first two echoes wraps, so parts of the field map are wrong. Turn on unwrap, or use closer echoes.",
    );
  return {
    ...stackImage(concatenate(fields.map(({ field }) => field)), {
      matrix,
      outer,
      real: true,
      geometry: image.geometry,
    }),
    unit: "Hz",
  };
}
