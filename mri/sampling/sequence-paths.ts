// Tells which of a sequence's readouts take the same path through k-space.
import { type Matrix, perAxis } from "../data/matrix.ts";
import type { AdcEvent, GuessedExcitation, PlayedSequence } from "./sequence.ts";

/** Stands in for the field of view of a sequence that does not state one. */
const USUAL_FOV_MM = 250;

/** In cells: how far apart two paths may lie and still be the same. Many spokes come closer than lines do. */
const SAME_LINE = 0.1;
const SAME_CURVE = 0.002;

/** A readout's course, in cycles per field of view. */
export interface Path {
  /** Its first sample, the samples a third and two thirds along it, and its last sample. */
  marks: Matrix[];
  /** How near the centre of k-space it comes, and how long after the excitation. */
  closest: number;
  echoTimeMs: number;
}

const minus = (a: Matrix, b: Matrix): Matrix => perAxis((axis) => a[axis] - b[axis]);
const dot = (a: Matrix, b: Matrix) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function pathOf({ points, timesMs, fovMm }: PlayedSequence, { start, samples }: AdcEvent): Path {
  const [sx, sy, sz] = perAxis((axis) => (fovMm?.[axis] ?? USUAL_FOV_MM) / 1000);
  const at = (i: number): Matrix => [points[3 * i] * sx, points[3 * i + 1] * sy, points[3 * i + 2] * sz];
  let nearest = start;
  let least = Infinity;
  for (let i = start; i < start + samples; i++) {
    const square = (points[3 * i] * sx) ** 2 + (points[3 * i + 1] * sy) ** 2 + (points[3 * i + 2] * sz) ** 2;
    if (square < least) {
      least = square;
      nearest = i;
    }
  }
  const third = Math.floor(samples / 3);
  const marks = [0, third, samples - 1 - third, samples - 1].map((i) => at(start + i));
  return { marks, closest: Math.sqrt(least), echoTimeMs: timesMs[nearest] };
}

/** How many times an event comes back to where it was nearest the centre, after it has been well away. */
export function passesOfCentre({ points, fovMm }: PlayedSequence, { start, samples }: AdcEvent): number {
  const at = (i: number) =>
    perAxis((axis) => (points[3 * (start + i) + axis] * (fovMm?.[axis] ?? USUAL_FOV_MM)) / 1000);
  const positions = Array.from({ length: samples }, (_, i) => at(i));
  const nearest = positions.reduce((a, b) => (dot(b, b) < dot(a, a) ? b : a));
  let passes = 0;
  let away = true;
  for (const position of positions) {
    const distance = Math.hypot(...minus(position, nearest));
    if (away && distance < 0.7) passes++;
    away = distance > 3 || (away && distance >= 0.7);
  }
  return passes;
}

/** The flip angles whose readouts would come clearly nearer the centre of k-space if the pulses refocused. */
export function flipsThatMayRefocus(
  { points, fovMm }: PlayedSequence,
  guesses: GuessedExcitation[],
): number[] {
  const scale = perAxis((axis) => (fovMm?.[axis] ?? USUAL_FOV_MM) / 1000);
  function leastSquare({ start, samples }: AdcEvent, origin: Matrix): number {
    let least = Infinity;
    for (let i = start; i < start + samples; i++) {
      let square = 0;
      for (let axis = 0; axis < 3; axis++)
        square += ((points[3 * i + axis] - origin[axis]) * scale[axis]) ** 2;
      least = Math.min(least, square);
    }
    return least;
  }
  const nearest = new Map<number, { exciting: number; refocusing: number }>();
  for (const { event, flipDegrees, before } of guesses) {
    const flip = Math.round(flipDegrees);
    const known = nearest.get(flip) ?? { exciting: Infinity, refocusing: Infinity };
    nearest.set(flip, {
      exciting: Math.min(known.exciting, leastSquare(event, [0, 0, 0])),
      refocusing: Math.min(known.refocusing, leastSquare(event, before)),
    });
  }
  return [...nearest]
    .filter(([, { exciting, refocusing }]) => exciting - refocusing > 1)
    .map(([flip]) => flip);
}

/** The direction of the paths, if all are straight and parallel. Their ends may bend, as under an EPI's blips. */
function commonDirection(paths: Path[]): Matrix | undefined {
  const course = ({ marks }: Path) => minus(marks[2], marks[1]);
  const first = course(paths[0]);
  const direction = perAxis((axis) => first[axis] / Math.hypot(...first));
  const sideways = (step: Matrix) => Math.sqrt(Math.max(0, dot(step, step) - dot(step, direction) ** 2));
  const parallel = paths.every(
    (path) => sideways(course(path)) < SAME_LINE && sideways(minus(path.marks[3], path.marks[0])) < 2,
  );
  return parallel ? direction : undefined;
}

/** Where a line lies across its direction, and which segment it is along it. A partial echo is the middle one. */
function lineFeatures({ marks }: Path, direction: Matrix): number[] {
  const middle = perAxis((axis) => (marks[1][axis] + marks[2][axis]) / 2);
  const along = dot(middle, direction);
  const length = Math.abs(dot(minus(marks[3], marks[0]), direction));
  return [...perAxis((axis) => middle[axis] - along * direction[axis]), Math.round((1.3 * along) / length)];
}

/** Numbers the lists of features, so that those that agree within the tolerance share a number. */
function clustered(features: number[][], tolerance: number): number[] {
  const buckets = new Map<number, number[]>();
  return features.map((own, index) => {
    // The weights sum to less than 1, so lists that agree fall into the same bucket or into neighbours.
    const projection = own.reduce((sum, value, i) => sum + 0.4 * 0.57 ** i * value, 0);
    const bucket = Math.floor(projection / tolerance);
    const agrees = (other: number) =>
      own.every((value, i) => Math.abs(value - features[other][i]) < tolerance);
    const found = [bucket - 1, bucket, bucket + 1].flatMap((near) => buckets.get(near) ?? []).find(agrees);
    if (found === undefined) buckets.set(bucket, [...(buckets.get(bucket) ?? []), index]);
    return found ?? index;
  });
}

/**
 * A number for each path, which those that visit the same places share. Parallel lines are the same in either
 * direction. Other paths are not, since spokes around a full circle belong to one image.
 */
export function placesOf(paths: Path[]): number[] {
  const direction = commonDirection(paths);
  if (!direction)
    return clustered(
      paths.map(({ marks }) => marks.flat()),
      SAME_CURVE,
    );
  return clustered(
    paths.map((path) => lineFeatures(path, direction)),
    SAME_LINE,
  );
}

/** As placesOf, for the readouts after one excitation, where a bipolar train turns each blade or spoke around. */
export function placesInShot(paths: Path[]): number[] {
  if (commonDirection(paths)) return placesOf(paths);
  const undirected = ({ marks }: Path) =>
    [0, 1].flatMap((i) => [
      ...perAxis((axis) => marks[i][axis] + marks[3 - i][axis]),
      ...perAxis((axis) => Math.abs(marks[i][axis] - marks[3 - i][axis])),
    ]);
  // The signs that the absolute differences have lost tell a spoke from its mirror image.
  const slants = ({ marks }: Path) => {
    const chord = minus(marks[3], marks[0]);
    return perAxis((axis) => (chord[axis] * chord[(axis + 1) % 3]) / (Math.hypot(...chord) || 1));
  };
  return clustered(
    paths.map((path) => [...undirected(path), ...slants(path)]),
    SAME_LINE,
  );
}
