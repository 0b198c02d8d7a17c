// A series as a few coefficient images: x_t = Σ_k Φ_tk a_k.
import { gramEigen } from "../../linalg/eigen.ts";
import { adjointMatrix, conjugated, mixRows } from "../../linalg/rows.ts";
import { arrange, describeShape, sizeOf, toComplex } from "../../data/array.ts";
import { distinct, framesOf } from "../../data/frames.ts";
import type { Image } from "../../data/image.ts";
import { FRAME_COUNTERS, sampleCount } from "../../data/kspace.ts";
import { product } from "../../data/matrix.ts";
import { COEFFICIENT_AXIS } from "../../data/shape.ts";
import { type Basis, type Encoding, shaped, type ShapedEncoding } from "./encoding.ts";

const SERIES_AXES = FRAME_COUNTERS.filter((axis) => axis !== "slice");

/** The leading singular vectors of the signals, (coefficient, time), and the share of their norm that these miss. */
export function basisOf(
  signals: Image,
  rank: number,
): { axis: Basis["axis"]; vectors: Float32Array; length: number; missed: number } {
  const found = SERIES_AXES.filter((axis) => sizeOf(signals, axis) > 1);
  if (found.length !== 1)
    throw new Error(
      `The signals must run along one of ${SERIES_AXES.join(", ")}, but they are ${describeShape(signals)}. Wire in simulated signals.`,
    );
  const [axis] = found;
  const length = sizeOf(signals, axis);
  if (rank > length) throw new Error(`Signals of ${length} values have no ${rank} coefficients. Lower rank.`);
  const rows = toComplex(arrange(signals, [axis, ...signals.axes.filter((other) => other !== axis)]));
  const { values, vectors } = gramEigen(rows, product(signals.shape) / length);
  const sum = (part: number[]) => part.reduce((a, b) => a + b, 0);
  if (!(values[0] > 0)) throw new Error("The signals are zero throughout. Check their simulation.");
  const kept = vectors.slice(0, 2 * rank * length);
  for (let start = 0; start < kept.length; start += 2 * length)
    alignPhase(kept.subarray(start, start + 2 * length));
  return { axis, vectors: kept, length, missed: Math.sqrt(sum(values.slice(rank)) / sum(values)) };
}

/** Makes the largest value positive, so that real signals have a real basis. */
function alignPhase(vector: Float32Array): void {
  let peak = 0;
  for (let i = 0; i < vector.length; i += 2)
    if (Math.hypot(vector[i], vector[i + 1]) > Math.hypot(vector[peak], vector[peak + 1])) peak = i;
  const size = Math.hypot(vector[peak], vector[peak + 1]);
  vector.set(mixRows([vector[peak] / size, -vector[peak + 1] / size], vector, vector.length / 2));
}

/** The encoding of a series x_t = Σ_k Φ_tk a_k from its coefficient images a_k. With `expand`, solvers return the series. */
export function withBasis(
  encoding: Encoding,
  { axis: named, vectors, length }: ReturnType<typeof basisOf>,
  expand = true,
): ShapedEncoding {
  const { trajectory } = encoding;
  if (encoding.basis) throw new Error("This operator has a basis already. Wire in one without.");
  const frames = framesOf(trajectory);
  const axis = [named, ...SERIES_AXES].find((candidate) => sizeOf(frames, candidate) === length);
  if (!axis)
    throw new Error(
      `The signals have ${length} values, but the scan has ` +
        `${frames.axes.length ? describeShape(frames) : "one image"}. Simulate them with the scan's own timing.`,
    );
  const ranks = new Map(distinct(trajectory.counters[axis]).map((value, rank) => [value, rank]));
  const times = new Float32Array(sampleCount(trajectory));
  trajectory.counters[axis].forEach((value, readout) =>
    times.fill(ranks.get(value) ?? 0, trajectory.starts[readout], trajectory.starts[readout + 1]),
  );
  return shaped({
    ...encoding,
    basis: { axis, rank: vectors.length / (2 * length), vectors, times, expand },
  });
}

/** From coefficient images to the series, whose axis comes first. */
export function expanded(image: Image, { axis, rank, vectors }: Basis): Image {
  const rest = image.axes.filter((other) => other !== COEFFICIENT_AXIS);
  const { data, shape } = arrange(image, [COEFFICIENT_AXIS, ...rest]);
  const length = vectors.length / (2 * rank);
  return {
    ...image,
    axes: [axis, ...rest],
    shape: shape.with(0, length),
    data: mixRows(conjugated(adjointMatrix(vectors, length)), data, data.length / (2 * rank)),
  };
}

/** From a series to its coefficient images, whose axis comes first. */
export function coefficientsOf(image: Image, { axis, rank, vectors }: Basis): Image {
  const rest = image.axes.filter((other) => other !== axis);
  const arranged = arrange(image, [axis, ...rest]);
  const data = mixRows(conjugated(vectors), toComplex(arranged), product(arranged.shape.slice(1)));
  return {
    ...image,
    axes: [COEFFICIENT_AXIS, ...rest],
    shape: arranged.shape.with(0, rank),
    complex: true,
    data,
  };
}
