// With a fully sampled readout, each position along it has samples of its own after one transform. Only the penalties
// join neighbouring positions, so a large volume is solved in slabs that overlap, and memory follows the slab.
import { sizeOf, SPATIAL_AXES } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { framePart, framesOf } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { bareHeader, bareReadouts, type KSpace } from "../data/kspace.ts";
import { perAxis, product } from "../data/matrix.ts";
import { trajectoryOf } from "../data/trajectory.ts";
import { fft } from "../fourier/fft.ts";
import { type Lines, linesOf } from "../fourier/lines.ts";
import { type Encoding, nufft, withMaps } from "../operators/encoding/encoding.ts";

/** From so many numbers on, a block copy is faster than a loop. */
const LONG_RUN = 128;

function asDoubles(values: Float32Array): Float64Array {
  const { buffer, byteOffset, length } = values.byteOffset % 8 === 0 ? values : values.slice();
  return new Float64Array(buffer, byteOffset, length / 2);
}

function copyRun(source: Float64Array, from: number, target: Float64Array, to: number, run: number): void {
  if (run > LONG_RUN) target.set(source.subarray(from, from + run), to);
  else for (let i = 0; i < run; i++) target[to + i] = source[from + i];
}

/** A volume whose samples have been transformed along its readout. */
export interface Hybrid {
  encoding: Encoding & { maps: Image };
  lines: Lines;
  /** The name of the readout's axis, and its number of positions. */
  axis: string;
  positions: number;
  coils: number;
  /** (kx, ky, kz) of each line's first sample. */
  starts: Float32Array;
  weights?: Float32Array;
  /** Complex, (line, position), for each coil. */
  profiles: Float32Array[];
}

/** Gives nothing unless the encoding is one Cartesian volume of whole lines, with one set of complex coil maps. */
export function hybridOf(encoding: Encoding, { readouts }: KSpace): Hybrid | undefined {
  const { trajectory, maps, offResonance, bands, basis, gridding } = encoding;
  const { matrix } = trajectory;
  const [frame, another] = framesOf(trajectory).list;
  const { coils } = readouts;
  if (another || offResonance || bands || basis || gridding === "exact") return undefined;
  if (!maps?.complex || maps.data.length !== 2 * coils * product(matrix)) return undefined;
  const points = framePart(frame, trajectory, trajectory.points, 3);
  const weights = encoding.weights && framePart(frame, trajectory, encoding.weights, 1);
  const lines = linesOf({ matrix, points }, weights);
  if (!lines) return undefined;
  const positions = lines.order.length;
  const floats = readouts.data.length / coils;
  const ascending = lines.order.every((index, i) => index === i);
  const profiles = Array.from({ length: coils }, (_, coil) => {
    const given = framePart(frame, trajectory, readouts.data.subarray(coil * floats, (coil + 1) * floats), 2);
    return fft(ascending ? given : sorted(given, lines), [positions], { inverse: true });
  });
  return {
    encoding: { ...encoding, maps },
    lines,
    axis: SPATIAL_AXES[lines.axes[0]],
    positions,
    coils,
    starts: Float32Array.from(
      { length: 3 * lines.count },
      (_, i) => points[3 * positions * Math.floor(i / 3) + (i % 3)],
    ),
    weights: weights && Float32Array.from({ length: lines.count }, (_, line) => weights[line * positions]),
    profiles,
  };
}

/** Each line's samples from the lowest frequency to the highest. */
function sorted(samples: Float32Array, { order }: Lines): Float32Array {
  const out = new Float32Array(samples.length);
  for (let start = 0; start < samples.length; start += 2 * order.length) {
    for (let i = 0; i < order.length; i++) {
      out[start + 2 * order[i]] = samples[start + 2 * i];
      out[start + 2 * order[i] + 1] = samples[start + 2 * i + 1];
    }
  }
  return out;
}

/** Positions along the readout: `count` of them from `first` on, `step` apart. */
export interface Slab {
  first: number;
  count: number;
  step: number;
}

/** Copies a slab out of arrays that have `positions` blocks of `inner` complex numbers each. */
function cut(
  values: Float32Array,
  positions: number,
  inner: number,
  { first, count, step }: Slab,
  out = newFloats((values.length / positions) * count),
): Float32Array {
  // A complex number is moved as one double, which halves the loop.
  const source = asDoubles(values);
  const target = asDoubles(out);
  const run = inner * (step === 1 ? count : 1);
  for (let start = first * inner, to = 0; to < target.length; start += positions * inner) {
    for (let from = start; from < start + inner * count * step; from += run * step, to += run)
      copyRun(source, from, target, to, run);
  }
  return out;
}

export interface SlabProblem {
  operator: Encoding;
  data: KSpace;
}

/** The encoding and the samples of a scan that had seen nothing but this slab. The maps go into `room`, if it is given. */
export function problemOfSlab(hybrid: Hybrid, slab: Slab, room?: Float32Array): SlabProblem {
  const { encoding, lines, positions, coils, starts, weights, profiles } = hybrid;
  const [along] = lines.axes;
  const { count } = slab;
  const matrix = perAxis((axis) => (axis === along ? count : lines.matrix[axis]));
  const points = new Float32Array(3 * lines.count * count);
  const slabWeights = weights && new Float32Array(lines.count * count);
  for (let line = 0, at = 0; line < lines.count; line++) {
    slabWeights?.fill(weights?.[line] ?? 1, line * count, (line + 1) * count);
    for (let i = 0; i < count; i++, at += 3) {
      for (let axis = 0; axis < 3; axis++)
        points[at + axis] = axis === along ? i - (count >> 1) : starts[3 * line + axis];
    }
  }
  const { geometry } = encoding.trajectory;
  const trajectory = {
    ...trajectoryOf(matrix, points, count),
    geometry: geometry && { spacing: geometry.spacing },
  };
  const samples = newFloats(2 * coils * lines.count * count);
  profiles.forEach((profile, coil) =>
    samples.set(fft(cut(profile, positions, 1, slab), [count]), 2 * coil * lines.count * count),
  );
  const maps = cut(encoding.maps.data, positions, product(lines.matrix.slice(0, along)), slab, room);
  return {
    operator: withMaps(nufft(trajectory, { weights: slabWeights }), stackImage(maps, { matrix, coils })),
    data: {
      kind: "kspace",
      header: bareHeader("slab", "cartesian", { matrix }),
      readouts: bareReadouts(trajectory, samples),
      aside: {},
    },
  };
}

/** Copies the positions from `first` up to `end` of a slab's image into the whole volume. */
export function pasteSlab(
  { lines, axis, positions }: Hybrid,
  volume: Float32Array,
  slab: Slab,
  image: Image,
  [first, end]: number[],
): void {
  const inner = product(lines.matrix.slice(0, lines.axes[0]));
  const width = inner * sizeOf(image, axis);
  const source = asDoubles(image.data);
  const target = asDoubles(volume);
  for (let row = 0; row * width < source.length; row++)
    copyRun(
      source,
      row * width + inner * (first - slab.first),
      target,
      inner * (row * positions + first),
      inner * (end - first),
    );
}
