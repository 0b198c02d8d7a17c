// What a Siemens scanner's data mean, whether they come as twix or through siemens_to_ismrmrd.
import { type Matrix, perAxis } from "../../data/matrix.ts";
import type { Readout } from "../records.ts";

/** Siemens's Fourier transform has the opposite sign, so the image's axes run against read, phase and slice. */
export function imageDirections(read: Matrix, phase: Matrix, slice: Matrix): [Matrix, Matrix, Matrix] {
  const opposite = (direction: Matrix) => perAxis((axis) => -direction[axis]);
  return [opposite(read), opposite(phase), opposite(slice)];
}

/** A separate reference scan counts its lines and partitions about a centre of its own. This moves it to the scan's. */
export function alignReferences(records: readonly Readout[], [line, partition]: [number, number]): void {
  const references = records.filter(({ roles }) => roles[0] === "calibration");
  const flat = references.every(({ counters }) => !counters.partition);
  for (const { counters, kspaceCentre = [0, 0] } of references) {
    // A centre of 0 is one that the sequence did not fill in.
    if (kspaceCentre[0] > 0) counters.line = (counters.line ?? 0) + line - kspaceCentre[0];
    if (kspaceCentre[1] > 0 && !flat)
      counters.partition = (counters.partition ?? 0) + partition - kspaceCentre[1];
  }
}

/** The number of samples that the readouts would have if their echoes were whole. */
export function fullReadoutLength(readouts: readonly Readout[]): number {
  return readouts.reduce(
    (most, { samples, centreSample }) =>
      Math.max(most, 2 * Math.max(centreSample, samples - centreSample) - (samples % 2)),
    0,
  );
}
