import { type NdArray, resizeAxis } from "../data/array.ts";
import {
  commonLength,
  describeLayout,
  type KSpace,
  readoutCount,
  readoutLength,
  type Readouts,
  sampleCount,
  type Space,
} from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import { fft } from "../fourier/fft.ts";

/** Crops or pads each readout's profile from `from` to `to` voxels. A partial echo stays as partial as it was. */
export function resampleReadouts(readouts: Readouts, from: number, to: number): Readouts {
  const count = readoutCount(readouts);
  const spans = Array.from({ length: count }, (_, i) => {
    const before = readouts.centreSample[i];
    const fromCentre = readoutLength(readouts, i) - before;
    const keptBefore = Math.min(to >> 1, Math.floor((before * to) / from));
    const reach = Math.max(
      Math.floor(((fromCentre - 1) * to) / from) + 1,
      Math.floor((fromCentre * to) / from),
    );
    return { before: keptBefore, length: Math.max(0, keptBefore + Math.min(to - (to >> 1), reach)) };
  });
  const starts = new Uint32Array(count + 1);
  spans.forEach(({ length }, i) => (starts[i + 1] = starts[i] + length));
  const data = new Float32Array(2 * readouts.coils * starts[count]);
  const lines = new Float32Array(2 * count * from);
  for (let coil = 0; coil < readouts.coils; coil++) {
    for (let i = 0; i < count; i++) {
      const shift = (from >> 1) - readouts.centreSample[i];
      const first = Math.max(0, -shift);
      const end = Math.min(readoutLength(readouts, i), from - shift);
      const at = coil * sampleCount(readouts) + readouts.starts[i];
      if (first < end)
        lines.set(readouts.data.subarray(2 * (at + first), 2 * (at + end)), 2 * (i * from + first + shift));
    }
    const profiles: NdArray = {
      axes: ["line", "x"],
      shape: [count, from],
      complex: true,
      data: fft(lines, [from], { inverse: true }),
    };
    const narrowed = fft(resizeAxis(profiles, "x", to).data, [to]);
    spans.forEach(({ before, length }, i) => {
      const at = i * to + (to >> 1) - before;
      data.set(narrowed.subarray(2 * at, 2 * (at + length)), 2 * (coil * starts[count] + starts[i]));
    });
  }
  return {
    ...readouts,
    starts,
    data,
    centreSample: Int32Array.from(spans, ({ before }) => before),
    dwellTimeUs: readouts.dwellTimeUs.map((time) => (time * from) / to),
  };
}

/**
 * Keeps the middle 1 / factor of the noise's spectrum, as `resampleReadouts` does of the data's. That leaves out the flanks of
 * the receiver's filter, and keeps the two dwell times in proportion.
 */
export function narrowNoise(noise: Readouts, factor: number): Readouts {
  const from = commonLength(noise);
  const to = Math.round((from ?? 0) / factor);
  if (!from || to < 1) return { ...noise, dwellTimeUs: noise.dwellTimeUs.map((time) => time * factor) };
  const centreSample = noise.centreSample.map(() => from >> 1);
  return {
    ...resampleReadouts({ ...noise, centreSample, trajectory: undefined }, from, to),
    dwellTimeUs: noise.dwellTimeUs.map((time) => time * factor),
  };
}

/** By how much the readouts' bandwidth has been cut since they were measured. */
export const removedOversampling = ({ header }: KSpace): number =>
  Number(header.details.removedOversampling ?? 1);

/** For Cartesian scans whose readouts encode a wider field of view than the image has. Intensities are kept. */
export function removeReadoutOversampling(scan: KSpace): KSpace {
  const { header, readouts, aside } = scan;
  const { encoded, recon, order } = header;
  const [axis] = order;
  const from = encoded.matrix[axis];
  const to =
    encoded.fovMm && recon.fovMm
      ? Math.round((from * recon.fovMm[axis]) / encoded.fovMm[axis])
      : recon.matrix[axis];
  if (header.sampling !== "cartesian" || readouts.trajectory || to >= from || !(to >= 1)) return scan;
  // Readouts that reach neither end are being zero-filled. Their spectrum would be cut short, so the image is cropped instead.
  const before = readouts.centreSample[0];
  const after = readoutLength(readouts, 0) - readouts.centreSample[0];
  if (2 * Math.max(before, after) < 0.9 * from) return scan;
  if (from * readoutCount(readouts) > 16 * sampleCount(readouts)) {
    throw new Error(
      `The header disagrees with its payload: it encodes ${from} samples a readout, ` +
        `and there are ${describeLayout(readouts)}. Set keepOversampling, and the trajectory's matrix.`,
    );
  }
  const space: Space = {
    matrix: encoded.matrix.with(axis, to) as Matrix,
    fovMm: encoded.fovMm?.with(axis, (encoded.fovMm[axis] * to) / from) as Matrix | undefined,
  };
  const { calibration, phaseCorrection, noise } = aside;
  return {
    ...scan,
    header: { ...header, encoded: space, details: { ...header.details, removedOversampling: from / to } },
    readouts: resampleReadouts(readouts, from, to),
    aside: {
      ...aside,
      noise: noise && narrowNoise(noise, from / to),
      calibration: calibration && resampleReadouts(calibration, from, to),
      phaseCorrection: phaseCorrection && resampleReadouts(phaseCorrection, from, to),
    },
  };
}
