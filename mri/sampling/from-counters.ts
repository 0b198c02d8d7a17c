import {
  type Header,
  type KSpace,
  readoutCount,
  type Readouts,
  sampleCount,
  type Space,
} from "../data/kspace.ts";
import { describeMatrix, type Matrix, perAxis } from "../data/matrix.ts";
import { type Report, rounded } from "../data/report.ts";
import { extent, quantile } from "../data/statistics.ts";
import type { Trajectory } from "../data/trajectory.ts";

/** (kx, ky, kz) of Cartesian readouts, in cycles per encoded field of view. */
export function counterPoints({ centre, order, transposedSlices }: Header, readouts: Readouts): Float32Array {
  const { starts, counters, centreSample } = readouts;
  const points = new Float32Array(3 * sampleCount(readouts));
  for (let readout = 0; readout < readoutCount(readouts); readout++) {
    const [along, across] = transposedSlices?.includes(counters.slice[readout])
      ? [order[1], order[0]]
      : order;
    for (let i = starts[readout]; i < starts[readout + 1]; i++) {
      points[3 * i + along] = i - starts[readout] - centreSample[readout];
      points[3 * i + across] = counters.line[readout] - centre[0];
      points[3 * i + order[2]] = counters.partition[readout] - centre[1];
    }
  }
  return points;
}

/** The grid with the encoded field of view and the voxels that the scan asks for. */
export function cartesianSpace({ encoded, recon }: Header): Space {
  const matrix = perAxis((axis) => {
    if (encoded.matrix[axis] === 1) return 1;
    if (!encoded.fovMm || !recon.fovMm) return Math.max(encoded.matrix[axis], recon.matrix[axis]);
    return Math.round((recon.matrix[axis] * encoded.fovMm[axis]) / recon.fovMm[axis]);
  });
  return { matrix, fovMm: encoded.fovMm };
}

function addSizes(sums: Float32Array, values: Float32Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += Math.abs(values[2 * i]) + Math.abs(values[2 * i + 1]);
}

function energies(readouts: Readouts): Float32Array {
  const { data } = readouts;
  const energy = new Float32Array(sampleCount(readouts));
  for (let at = 0; at < data.length; at += 2 * energy.length) addSizes(energy, data.subarray(at));
  return energy;
}

/** Every spoke or arm passes the bright centre of k-space; of Cartesian lines only a few do. */
function looksNonCartesian(energy: Float32Array, { starts }: Readouts): boolean {
  const peaks = Float32Array.from(starts.subarray(1), (end, i) => extent(energy.subarray(starts[i], end))[1]);
  const weak = quantile(peaks, 0.1);
  return peaks.length > 3 && weak > 0.5 * quantile(peaks, 1) && weak > 10 * quantile(energy, 0.5);
}

export function trajectoryFromCounters(
  { header, readouts }: KSpace,
  chosen: Matrix | undefined,
  report: Report,
): Trajectory {
  const points = counterPoints(header, readouts);
  const matrix = chosen ?? cartesianSpace(header).matrix;
  const measured = new Uint8Array(sampleCount(readouts)).fill(1);
  if (header.sampling === "unknown") {
    const energy = energies(readouts);
    if (looksNonCartesian(energy, readouts)) {
      report.warn(
        "Every readout peaks alike, as spokes and spiral arms do, yet they are placed as Cartesian lines. " +
          "Give this node the trajectory's file.",
      );
    }
    let share = 1;
    if (energy.includes(0)) {
      for (let i = 0; i < energy.length; i++) measured[i] = Number(energy[i] > 0);
      share = measured.reduce((a, b) => a + b, 0) / measured.length;
    }
    report.note(
      "Read as Cartesian " +
        `${describeMatrix(header.encoded.matrix)}${share < 1 ? `, ${rounded(100 * share)}% sampled (zeros count as gaps)` : ""}.`,
    );
  }
  // A matrix smaller than the encoded one keeps the centre of k-space.
  const { starts, counters } = readouts;
  const isOutside = (i: number) =>
    matrix.some(
      (size, axis) => points[3 * i + axis] < -(size >> 1) || points[3 * i + axis] >= size - (size >> 1),
    );
  let outside = 0;
  for (let readout = 0; readout < readoutCount(readouts); readout++) {
    // A straight line leaves a box only at its ends.
    let first = starts[readout];
    let last = starts[readout + 1] - 1;
    for (; first <= last && isOutside(first); measured[first++] = 0) outside += measured[first];
    for (; first <= last && isOutside(last); measured[last--] = 0) outside += measured[last];
  }
  if (outside > 0)
    report[outside > measured.length / 20 && !chosen ? "warn" : "note"](
      `${rounded((100 * outside) / measured.length)}% of the samples lie outside the ${describeMatrix(matrix)} matrix and are left out.`,
    );
  const shown = perAxis((axis) => Math.min(matrix[axis], header.recon.matrix[axis]));
  return {
    kind: "trajectory",
    matrix,
    points,
    starts,
    counters,
    measured: measured.includes(0) ? measured : undefined,
    crop: chosen ? undefined : shown,
  };
}
