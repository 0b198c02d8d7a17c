// What goes wrong in a scanner, done to k-space: motion, gradient delays and spikes.
import { sizeOf } from "../data/array.ts";
import { framesOf } from "../data/frames.ts";
import type { Image } from "../data/image.ts";
import { type KSpace, readoutCount, type Readouts } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { extent, magnitudes } from "../data/statistics.ts";
import { checkFit, type Trajectory } from "../data/trajectory.ts";
import type { Weights } from "../data/trajectory.ts";
import { seeded } from "../data/random.ts";
import type { Progress } from "../data/work.ts";
import { backProject } from "../operators/encoding/transform.ts";
import { densityWeights } from "../sampling/weights.ts";
import { readoutAxis, runsBackwards } from "../sampling/lines.ts";
import { blankGaps, everyReadout, readoutsOf, trajectoryOf } from "../sampling/readouts.ts";
import { rotation } from "../sampling/design.ts";
import { turned } from "./field.ts";
import { samplerOf } from "./scan.ts";

export const MOTIONS = ["none", "sudden", "periodic", "drift"] as const;

export interface Faults {
  motion: (typeof MOTIONS)[number];
  /** In voxels. */
  shift: Matrix;
  /** In degrees, from x towards y. */
  rotation: number;
  /** The part of the scan that is over when sudden motion comes. */
  onset: number;
  /** Of periodic motion, in the whole scan. */
  cycles: number;
  /** Of each gradient, in samples. */
  delay: Matrix;
  spikes: number;
  /** Relative to the largest sample. */
  spikeSize: number;
  seed: number;
}

type Steps<T> = Generator<Progress<never>, T>;

/** How much of the movement has been made, at a time from 0 to 1. */
function excursion({ motion, onset, cycles }: Faults, time: number): number {
  if (motion === "sudden") return Number(time >= onset);
  if (motion === "periodic") return Math.sin(2 * Math.PI * cycles * time);
  return motion === "drift" ? time : 0;
}

/** k(t - delay) on each axis: between samples it is interpolated, and beyond the ends it runs straight on. */
function delayed({ points, starts }: Trajectory, backwards: boolean[], delay: Matrix): Float32Array {
  const out = points.slice();
  backwards.forEach((turnedAround, readout) => {
    const first = starts[readout];
    const last = starts[readout + 1] - 1;
    for (let axis = 0; axis < 3 && first < last; axis++) {
      for (let i = first; delay[axis] !== 0 && i <= last; i++) {
        const place = i + (turnedAround ? delay[axis] : -delay[axis]);
        const before = Math.max(first, Math.min(last - 1, Math.floor(place)));
        const at = 3 * before + axis;
        out[3 * i + axis] = points[at] + (place - before) * (points[at + 3] - points[at]);
      }
    }
  });
  return out;
}

/** Turns the points against the object, in place, and gives the phase of its shift in turns. */
function move({ starts, matrix, geometry }: Trajectory, points: Float32Array, faults: Faults): Float64Array {
  const turns = new Float64Array(points.length / 3);
  const fov = perAxis((axis) => matrix[axis] * (geometry?.spacing[axis] ?? 1));
  const k = [0, 0, 0];
  for (let readout = 0; readout + 1 < starts.length; readout++) {
    const amount = excursion(faults, readout / (starts.length - 1));
    const turn = rotation(2, (-amount * faults.rotation * Math.PI) / 180);
    for (let i = starts[readout]; amount !== 0 && i < starts[readout + 1]; i++) {
      for (let d = 0; d < 3; d++) {
        turns[i] -= (amount * faults.shift[d] * points[3 * i + d]) / matrix[d];
        k[d] = points[3 * i + d] / fov[d];
      }
      turn(k);
      for (let d = 0; d < 2; d++) points[3 * i + d] = k[d] * fov[d];
    }
  }
  return turns;
}

/** Three lines through the centre for each image: forwards, backwards, forwards. */
function navigatorsOf(scan: KSpace, trajectory: Trajectory, along: number) {
  const chosen = framesOf(trajectory).list.flatMap(({ readouts }) =>
    Array(readouts.length && 3).fill(readouts[0]),
  );
  const path = { ...trajectoryOf(trajectory, chosen), measured: undefined };
  path.points = path.points.map((k, i) => (i % 3 === along ? k : 0));
  const readouts = readoutsOf(scan.readouts, chosen);
  readouts.reversed = readouts.reversed.map((_, i) => Number(i % 3 === 1));
  readouts.counters.line.fill(scan.header.centre[0]);
  readouts.counters.partition.fill(scan.header.centre[1]);
  return { path, readouts };
}

function addSpikes({ data, coils }: Readouts, measured: Uint8Array | undefined, faults: Faults): void {
  const { uniform } = seeded(faults.seed);
  const size = faults.spikeSize * extent(magnitudes(data))[1];
  const samples = data.length / (2 * coils);
  for (let spike = 0; spike < faults.spikes; spike++) {
    let sample = Math.floor(uniform() * samples);
    if (measured && !measured[sample]) sample = Math.max(measured.indexOf(1, sample), measured.indexOf(1));
    // All coils hear a spark at the same moment.
    const phase = 2 * Math.PI * uniform();
    for (let at = 2 * sample; at < data.length; at += 2 * samples) {
      data[at] += size * Math.cos(phase);
      data[at + 1] += size * Math.sin(phase);
    }
  }
}

/**
 * Shifts are exact phase ramps. Rotation and delays move the samples from k to k', and the data gain
 * A(k') x - A(k) x, which leaves their noise as it is. x is the object if it is known, and else the gridded scan.
 */
export function* withArtefacts(
  scan: KSpace,
  trajectory: Trajectory,
  faults: Faults,
  known?: { image: Image; maps?: Image },
): Steps<KSpace> {
  checkFit(trajectory, scan.readouts);
  const coils = known && sizeOf(known.maps ?? known.image, "coil");
  if (coils && coils !== scan.readouts.coils)
    throw new Error(
      `The scan has ${scan.readouts.coils} coils, and the object ${coils}. Wire the scan's coil maps too.`,
    );
  const along = readoutAxis(trajectory);
  const turnedAround = along !== undefined && readoutCount(trajectory) === readoutCount(scan.readouts);
  const backwards = everyReadout(trajectory).map(
    (i) => runsBackwards(trajectory, i) || (turnedAround && scan.readouts.reversed[i] === 1),
  );
  const points = delayed(trajectory, backwards, faults.delay);
  const turns = move(trajectory, points, faults);
  const aside = { ...scan.aside };
  const data = scan.readouts.data.slice();

  if (points.some((k, i) => Math.abs(k - trajectory.points[i]) > 1e-6)) {
    const image = known?.image ?? (yield* gridded({ ...trajectory, crop: undefined }, scan));
    const sample = (path: Trajectory) =>
      samplerOf({ kind: "operator", trajectory: path, maps: known?.maps })(image);
    const actual = yield* sample({ ...trajectory, points });
    const nominal = yield* sample(trajectory);
    for (let i = 0; i < data.length; i++) data[i] += actual[i] - nominal[i];
    if (turnedAround && backwards.includes(true)) {
      const { path, readouts } = navigatorsOf(scan, trajectory, along);
      const late = delayed(path, Array.from(readouts.reversed, Boolean), faults.delay);
      aside.phaseCorrection = { ...readouts, data: yield* sample({ ...path, points: late }) };
    }
  }
  const readouts = { ...scan.readouts, data: turned(data, turns) };
  addSpikes(readouts, trajectory.measured, faults);
  blankGaps(readouts.data, trajectory.measured);
  return { ...scan, readouts, aside };
}

function* gridded(trajectory: Trajectory, scan: KSpace): Steps<Image> {
  const { values: weights } = yield* densityWeights(trajectory) as Steps<Weights>;
  return yield* backProject({ kind: "operator", trajectory, weights }, scan) as Steps<Image>;
}
