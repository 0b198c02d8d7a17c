// Twix and ISMRMRD files hold samples in order of time. These steps lay them out as lines of k-space.
import { plural, type Report } from "../data/report.ts";
import { rampRegridder, type Regridder, type Trapezoid } from "../preparation/ramp-sampling.ts";
import type { Readout } from "./records.ts";

export interface RampSampling {
  trapezoid: Trapezoid;
  /** The number of samples of the readouts that were sampled so, if the header gives it. */
  samples?: number;
  /** The field of view along the readout, with its oversampling. */
  fovMm?: number;
}

/** Keeps `count` samples from `first` on, or with a step of -1 backwards from there. */
function cut(readout: Readout, first: number, count: number, step: 1 | -1): Readout {
  const { coils, samples } = readout;
  if (step === 1 && count === samples) return readout;
  const part = (values: Float32Array, blocks: number) => {
    const width = values.length / (blocks * samples);
    const out = new Float32Array(blocks * count * width);
    for (let block = 0, to = 0; block < blocks; block++) {
      for (let i = 0; i < count; i++) {
        for (let j = 0; j < width; j++) out[to++] = values[(block * samples + first + i * step) * width + j];
      }
    }
    return out;
  };
  return {
    ...readout,
    samples: count,
    data: part(readout.data, coils),
    trajectory: readout.trajectory && part(readout.trajectory, 1),
  };
}

/** The centre sample counts along the line as it lies in k-space, that is, after it has been turned around. */
function trimmed(readout: Readout, turn: boolean): Readout {
  const { samples, centreSample, cutOff: [before, after] = [0, 0] } = readout;
  const kept = samples - before - after;
  return turn
    ? { ...cut(readout, samples - 1 - after, kept, -1), centreSample: centreSample - after }
    : { ...cut(readout, before, kept, 1), centreSample: centreSample - before };
}

/** The times of the samples count the cut-off ones too, so those are set to zero and stay until after regridding. */
function blankCutOff({ data, samples, cutOff: [before, after] = [0, 0] }: Readout): void {
  for (let at = 0; at < data.length; at += 2 * samples) {
    data.fill(0, at, at + 2 * before);
    data.fill(0, at + 2 * (samples - after), at + 2 * samples);
  }
}

/** Regrids the echo-planar readouts among the records, in place. */
export function regridRamps(records: Readout[], ramps: RampSampling, report: Report): void {
  // A separate reference scan whose lines all run one way is a gradient echo, sampled on the flat top.
  const echoPlanarReference = records.some(({ roles, reversed }) => roles[0] === "calibration" && reversed);
  const chosen = records.filter(
    ({ roles, samples, trajectory, evenlySampled }) =>
      !trajectory &&
      !evenlySampled &&
      samples > 1 &&
      samples === (ramps.samples ?? samples) &&
      roles[0] !== "noise" &&
      (roles[0] !== "calibration" || echoPlanarReference),
  );
  const regridders = new Map<number, Regridder>();
  for (const readout of chosen) {
    const regrid = regridders.get(readout.samples) ?? rampRegridder(readout.samples, ramps.trapezoid);
    regridders.set(readout.samples, regrid);
    const offCentre = ramps.fovMm ? (readout.offCentreMm ?? 0) / ramps.fovMm : 0;
    blankCutOff(readout);
    readout.data = regrid(readout.data, readout.reversed ? -offCentre : offCentre);
  }
  if (chosen.length > 0)
    report.note(`Regridded ${plural(chosen.length, "readout")}, sampled on the gradient's ramps.`);
  if (!chosen.some(({ roles }) => roles[0] === "image") && records.some(({ roles }) => roles[0] === "image"))
    report.warn(
      "The header describes sampling on the gradient's ramps, but for other readouts than these, " +
        "so they are not regridded. Check whether the image is stretched along the readout.",
    );
}

/** Drops the cut-off samples, and with `turn` turns backward lines around, in place. */
export function trimAndTurn(records: Readout[], turn: boolean, report: Report): void {
  let dropped = 0;
  let affected = 0;
  records.forEach((readout, i) => {
    records[i] = trimmed(readout, turn && Boolean(readout.reversed) && !readout.trajectory);
    dropped += readout.samples - records[i].samples;
    affected += Number(records[i].samples < readout.samples);
  });
  if (dropped > 0)
    report.note(
      `Left out ${plural(dropped, "sample")} at the ends of ${plural(affected, "record")}, which the file marks as cut off.`,
    );
}
