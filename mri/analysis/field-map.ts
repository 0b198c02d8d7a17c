// The frequency f of each voxel, from echoes whose phase falls as exp(-2πi f t).
import { arrange, indicesOf, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { type Image, INNER_AXES, outerAxes, stackImage } from "../data/image.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import { fft } from "../fourier/fft.ts";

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

function fieldOf(
  echoes: Float32Array[],
  timesMs: readonly number[],
  matrix: Matrix,
  smoothing: number,
): Float32Array {
  const voxels = product(matrix);
  const gain = (extent(magnitudes(echoes[0]))[1] || 1) ** -2;
  const field = new Float32Array(voxels);
  const certainty = new Float32Array(voxels);
  let power: Float32Array | undefined;
  // The closest echo comes first and cannot wrap within ±1/(2Δt); each later one refines what is known.
  for (let echo = 1; echo < echoes.length; echo++) {
    const span = (2 * Math.PI * (timesMs[echo] - timesMs[0])) / 1000;
    const cross = crossProduct(echoes[0], echoes[echo], voxels, gain);
    power ??= magnitudes(cross);
    const faint = FAINT * extent(power)[1];
    const kept = cross.map((value, i) => (power![i >> 1] > faint ? value : 0));
    const near = blurred(kept, matrix, smoothing);
    const far = blurred(kept, matrix, Math.max(...matrix) / 12);
    for (let i = 0; i < voxels; i++) {
      const re = near[2 * i] + 1e-3 * far[2 * i];
      const im = near[2 * i + 1] + 1e-3 * far[2 * i + 1];
      const turns = (Math.atan2(im, re) - span * field[i]) / (2 * Math.PI);
      const weight = Math.hypot(re, im) * span * span;
      certainty[i] += weight;
      if (weight > 0)
        field[i] += ((weight / certainty[i]) * 2 * Math.PI * (turns - Math.round(turns))) / span;
    }
  }
  const faint = FAINT * extent(power!)[1];
  const [lowest, highest] = extent(field.filter((_, i) => power![i] >= faint));
  return field.map((value) => Math.min(highest, Math.max(lowest, value)));
}

/** In Hz. `smoothing` is a Gaussian's deviation, in voxels. */
export function fieldMap(image: Image, timesMs: readonly number[], smoothing: number): Image {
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
    ),
  );
  return {
    ...stackImage(concatenate(fields), { matrix, outer, real: true, geometry: image.geometry }),
    unit: "Hz",
  };
}
