// A simulated scan: the signal of each echo, repeated for each average, and noise.
import { arrange, sizeOf } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { distinct } from "../data/frames.ts";
import type { Image } from "../data/image.ts";
import { bareReadouts, type KSpace, readoutCount, regularLayout, sampleCount } from "../data/kspace.ts";
import { rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { checkGrid, type Encoding, withMaps } from "../operators/encoding/encoding.ts";
import type { Progress, Work } from "../data/work.ts";
import { project } from "../operators/encoding/transform.ts";
import { checkSampleCount } from "../sampling/generated.ts";
import { blankGaps, everyReadout, trajectoryOf } from "../sampling/readouts.ts";
import { analyticSamples, shapesOf } from "./analytic.ts";
import { asScan, centralSample } from "./as-scan.ts";
import { frequenciesOf, offResonantSamples, type Sampler } from "./field.ts";
import { addCoilNoise, signalLevel } from "./noise.ts";

export interface Repeats {
  /** In ms, at the centre of k-space. With none the trajectory keeps its own times. */
  echoTimes: number[];
  averages: number;
}

export interface Protocol extends Repeats {
  model: "voxels" | "analytic";
  noise: number;
  /** Overrules `noise`, unless it is 0. */
  snr: number;
  correlation: number;
  seed: number;
}

export interface Subject {
  image: Image;
  maps: Image;
  field?: Image;
}

const NOISE_SCAN = regularLayout(256, [["line", 16]]);

export function samplerOf(encoding: Encoding): Sampler {
  return function* (image) {
    return (yield* project(encoding, image) as Generator<Progress<never>, KSpace>).readouts.data;
  };
}

/** Each echo's sample times. A trajectory without times is read in an instant. */
function timesOfEchoes(trajectory: Trajectory, echoTimes: number[]): (Float32Array | undefined)[] {
  if (echoTimes.length === 0) return [trajectory.timesMs];
  if (distinct(trajectory.counters.echo).length > 1)
    throw new Error("This trajectory has several echoes already. Clear echoTimes.");
  const { points, timesMs = new Float32Array(sampleCount(trajectory)) } = trajectory;
  const centre = timesMs[centralSample(points, 0, timesMs.length)];
  const lead = centre - extent(timesMs)[0];
  if (Math.min(...echoTimes) < lead - 1e-4)
    throw new Error(
      `The readout takes ${rounded(lead)} ms to reach the centre of k-space, so no echo can come sooner. ` +
        "Raise echoTimes, or shorten the dwell time.",
    );
  return echoTimes.map((echoTime) => timesMs.map((time) => time - centre + echoTime));
}

/** The trajectory once for each echo, and all that once for each average. */
export function repeatedTrajectory(trajectory: Trajectory, { echoTimes, averages }: Repeats): Trajectory {
  if (echoTimes.length === 0 && averages === 1) return trajectory;
  const echoes = timesOfEchoes(trajectory, echoTimes);
  const copies = echoes.length * averages;
  const readouts = readoutCount(trajectory);
  const samples = sampleCount(trajectory);
  checkSampleCount(copies * samples);
  const whole = trajectoryOf(trajectory, everyReadout(trajectory, copies));
  if (echoes[0]) whole.timesMs = new Float32Array(copies * samples);
  for (let copy = 0; copy < copies; copy++) {
    const echo = copy % echoes.length;
    const from = copy * readouts;
    const to = (copy + 1) * readouts;
    if (echoes.length > 1) whole.counters.echo.fill(echo, from, to);
    if (averages > 1) whole.counters.average.fill(Math.floor(copy / echoes.length), from, to);
    whole.timesMs?.set(echoes[echo]!, copy * samples);
  }
  return whole;
}

function* signals({ image, maps, field }: Subject, trajectory: Trajectory, { model, echoTimes }: Protocol) {
  const echoes = timesOfEchoes(trajectory, echoTimes);
  if (model === "analytic") {
    if (field) throw new Error("Off-resonance has no closed form. Unwire the field, or set model to voxels.");
    checkGrid("image", image, trajectory);
    return [yield* analyticSamples(shapesOf(image), trajectory, sizeOf(maps, "coil"))];
  }
  const sample = samplerOf(withMaps({ kind: "operator", trajectory }, maps));
  const ownImages = echoes.length > 1 && sizeOf(image, "echo") === echoes.length;
  if (!field && !ownImages) return [yield* sample(image)];
  const parts: Float32Array[] = [];
  for (const [echo, times] of echoes.entries()) {
    if (!times)
      throw new Error(
        "Off-resonance needs each sample's time, and this trajectory has none. Use a pattern, or set echoTimes.",
      );
    const object = ownImages
      ? arrange(
          image,
          image.axes.filter((axis) => axis !== "echo"),
          { echo },
        )
      : image;
    parts.push(
      yield* field
        ? offResonantSamples(sample, object, frequenciesOf(field, trajectory), times)
        : sample(object),
    );
  }
  return parts;
}

/** The scan fits `repeatedTrajectory`. If there is noise, it comes with a noise scan. */
export function* simulateScan(subject: Subject, trajectory: Trajectory, protocol: Protocol): Work<KSpace> {
  const { image, maps } = subject;
  const whole = repeatedTrajectory(trajectory, protocol);
  const parts = yield* signals(subject, trajectory, protocol);
  const coils = sizeOf(maps, "coil");
  const floats = 2 * sampleCount(trajectory);
  const copies = sampleCount(whole) / sampleCount(trajectory);
  const data = copies === 1 ? parts[0] : newFloats(coils * copies * floats);
  for (let block = 0; copies > 1 && block < coils * copies; block++) {
    const from = Math.floor(block / copies) * floats;
    data.set(parts[block % parts.length].subarray(from, from + floats), block * floats);
  }
  const { snr, correlation, seed, echoTimes } = protocol;
  const deviation = snr > 0 ? signalLevel(image) / snr : protocol.noise;
  addCoilNoise(data, coils, { deviation, correlation, seed });
  blankGaps(data, whole.measured);
  const scan = asScan(whole, data, (trajectory.geometry ?? image.geometry)?.spacing);
  if (echoTimes.length > 0) scan.header.details.TE = echoTimes.join(", ");
  if (deviation > 0) {
    const quiet = new Float32Array(2 * coils * sampleCount(NOISE_SCAN));
    scan.aside.noise = bareReadouts(
      NOISE_SCAN,
      addCoilNoise(quiet, coils, { deviation, correlation, seed: -2 - seed }),
    );
    scan.aside.noise.dwellTimeUs.fill(scan.readouts.dwellTimeUs[0]);
  }
  return scan;
}
