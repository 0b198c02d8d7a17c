// Phase unwrapping by reliability: neighbours are joined in order, from the smoothest to the roughest.
// Herráez, Burton, Lalor and Gdeisat (2002) in 2D, and Abdul-Rahman and others (2007) in 3D.
import { arrange, describeShape, indicesOf, matrixOf } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { type Matrix, product } from "../../data/matrix.ts";
import { type Report, rounded, SILENT } from "../../data/report.ts";
import { fills } from "../../data/shape.ts";
import { extent, magnitudes } from "../../data/statistics.ts";
import {
  checkFinite,
  intensityOf,
  stackOf,
  VOLUME_AXES,
  volumesOf,
  withoutUnit,
  withVolumes,
} from "./volumes.ts";

const TURN = 2 * Math.PI;
/** Pairs are sorted by the logarithm of their cost, to this many steps in each factor of e. */
const STEPS = 100;
const BUCKETS = 4096;

const wrapped = (angle: number) => angle - TURN * Math.round(angle / TURN);

/** Calls `visit` for each pair of neighbours that both have a weight. */
function eachPair(
  matrix: Matrix,
  weights: Float32Array,
  visit: (a: number, b: number, axis: number) => void,
): void {
  matrix.forEach((size, axis) => {
    const stride = product(matrix.slice(0, axis));
    for (let block = 0; block < weights.length; block += stride * size)
      for (let a = block; a < block + stride * (size - 1); a++)
        if (weights[a] > 0 && weights[a + stride] > 0) visit(a, a + stride, axis);
  });
}

/** How many pairs of neighbours differ by more than π. */
export function countJumps(phase: Float32Array, weights: Float32Array, matrix: Matrix): number {
  let jumps = 0;
  eachPair(matrix, weights, (a, b) => (jumps += Number(Math.abs(phase[a] - phase[b]) > Math.PI)));
  return jumps;
}

/** The size of each voxel's second differences. A voxel that lacks a neighbour counts as rough. */
function roughness(phase: Float32Array, weights: Float32Array, matrix: Matrix): Float32Array {
  const squares = new Float32Array(phase.length);
  const neighbours = new Uint8Array(phase.length);
  eachPair(matrix, weights, (a, b, axis) => {
    const stride = b - a;
    const before = a - stride;
    if (a % (stride * matrix[axis]) < stride || !(weights[before] > 0)) return;
    squares[a] += (wrapped(phase[b] - phase[a]) - wrapped(phase[a] - phase[before])) ** 2;
    neighbours[a]++;
  });
  const axes = matrix.filter((size) => size > 1).length;
  return squares.map((sum, at) => Math.sqrt(sum + axes - neighbours[at]));
}

/** The pairs of neighbours as 3 · voxel + axis, with those first that are least likely to hide a wrap. */
function pairsInOrder(phase: Float32Array, weights: Float32Array, matrix: Matrix): Uint32Array {
  const rough = roughness(phase, weights, matrix);
  const [, peak] = extent(weights);
  const buckets = new Uint16Array(3 * phase.length);
  const starts = new Uint32Array(BUCKETS + 1);
  eachPair(matrix, weights, (a, b, axis) => {
    const cost =
      (rough[a] + rough[b] + Math.abs(wrapped(phase[b] - phase[a]))) *
      Math.sqrt(peak / Math.min(weights[a], weights[b]));
    buckets[3 * a + axis] = Math.max(0, Math.min(BUCKETS - 1, BUCKETS / 2 + STEPS * Math.log(cost)));
    starts[buckets[3 * a + axis] + 1]++;
  });
  for (let bucket = 0; bucket < BUCKETS; bucket++) starts[bucket + 1] += starts[bucket];
  const pairs = new Uint32Array(starts[BUCKETS]);
  eachPair(matrix, weights, (a, _, axis) => (pairs[starts[buckets[3 * a + axis]]++] = 3 * a + axis));
  return pairs;
}

/**
 * Adds whole turns to a volume's phase so that it is continuous. Voxels of weight 0 are left out and become 0.
 * The weighted mean of each connected part ends within ±π.
 */
export function unwrapVolume(phase: Float32Array, weights: Float32Array, matrix: Matrix): Float32Array {
  // The voxels that have been joined form trees. Each voxel knows its turns relative to its parent.
  const parents = new Int32Array(phase.length).fill(-1);
  const turns = new Int32Array(phase.length);
  const sizes = new Int32Array(phase.length).fill(1);
  function rootOf(at: number): number {
    const parent = parents[at];
    if (parent < 0) return at;
    parents[at] = rootOf(parent);
    turns[at] += turns[parent];
    return parents[at];
  }
  const strides = [1, matrix[0], matrix[0] * matrix[1]];
  for (const pair of pairsInOrder(phase, weights, matrix)) {
    const a = Math.floor(pair / 3);
    const b = a + strides[pair % 3];
    const first = rootOf(a);
    const second = rootOf(b);
    if (first === second) continue;
    const lacking = Math.round((phase[a] - phase[b]) / TURN) + turns[a] - turns[b];
    const kept = sizes[first] >= sizes[second] ? first : second;
    const joined = first + second - kept;
    parents[joined] = kept;
    turns[joined] = joined === second ? lacking : -lacking;
    sizes[kept] += sizes[joined];
  }
  const sums = new Float64Array(phase.length);
  const totals = new Float64Array(phase.length);
  phase.forEach((angle, at) => {
    const root = rootOf(at);
    sums[root] += weights[at] ** 2 * (angle + TURN * turns[at]);
    totals[root] += weights[at] ** 2;
  });
  return phase.map((angle, at) => {
    const root = rootOf(at);
    return weights[at] > 0 ? angle + TURN * (turns[at] - Math.round(sums[root] / totals[root] / TURN)) : 0;
  });
}

function checkRadians({ data }: Image, report: Report): void {
  const [low, high] = extent(data);
  if (high - low <= 1.001 * TURN) return;
  const range = `The phase runs from ${rounded(low)} to ${rounded(high)}`;
  if (data.every(Number.isInteger) || high - low > 300)
    throw new Error(
      `${range}, so it is not in radians. Scale it to a range of 2π first, with a Formula node.`,
    );
  report.warn(`${range}, which is more than one turn. It was taken to be in radians.`);
}

/**
 * The continuous phase of a complex image, or of a real image of radians, in 2D or 3D. Each index of the other axes is
 * unwrapped by itself. The result is 0 outside the `mask`, and where a complex image is 0.
 */
export function unwrap(image: Image, mask?: Image, report: Report = SILENT): Image {
  checkFinite(image, "Unwrapping");
  if (!image.complex) checkRadians(image, report);
  if (mask && !fills(mask, image))
    throw new Error(
      `The mask has ${describeShape(mask)}, and the image ${describeShape(image)}. Make the mask from this image.`,
    );
  const matrix = matrixOf(image);
  const places = indicesOf(stackOf(image));
  const support = mask && intensityOf(mask);
  const volumes = volumesOf(image).map((values, index) => {
    const strengths = image.complex ? magnitudes(values) : values.map(() => 1);
    const phase = image.complex
      ? strengths.map((_, at) => Math.atan2(values[2 * at + 1], values[2 * at]))
      : values;
    const inside = support && arrange(support, VOLUME_AXES, places[index]).data;
    return unwrapVolume(
      phase,
      inside ? strengths.map((value, at) => (inside[at] ? value : 0)) : strengths,
      matrix,
    );
  });
  return { ...withoutUnit(withVolumes(image, volumes)), unit: "rad" };
}
