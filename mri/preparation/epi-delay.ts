// The gradient delay of an echo-planar scan without reference lines. A delay moves forward and backward lines in
// opposite ways, which gives their profiles a phase that is linear in x, and the image a ghost. The estimate is the
// delay, with a constant phase beside it, that leaves the least ghost.
import { framesOf } from "../data/frames.ts";
import { bareReadouts, type KSpace, type Readouts, regularLayout, sampleCount } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { echoPlanarLines, type Line } from "./epi-lines.ts";
import { sharpestPhase } from "./ghost-phase.ts";

export interface EchoPlanarDelay {
  /** Positive if the gradient is late. */
  samples: number;
  direction: Matrix;
  /** The phase by which backward lines lead forward ones in the middle of the image. */
  radians: number;
  /** How many lines the estimate rests on. */
  lines: number;
}

/** The centre of k-space that the estimate takes: this many lines, and as many cells along them. */
const SIZE = 64;
/** Sampling on the ramps makes the phase only nearly linear, so the estimate is repeated on the corrected lines. */
const ROUNDS = 3;

/** The lines' low-resolution profiles, by the exact sum over their delayed positions. */
function profilesOf(readouts: Readouts, lines: Line[], delay: number, reach: number): Readouts {
  const { coils, data } = readouts;
  const out = new Float32Array(2 * coils * lines.length * SIZE);
  const wave = new Float64Array(2 * SIZE);
  for (const [row, { samples }] of lines.entries()) {
    for (const { index, k: nominal, speed } of samples) {
      const k = nominal - delay * speed;
      if (Math.abs(k) >= reach) continue;
      // A Hann window keeps the ends of the lines, which differ between the directions, out of the profiles.
      const weight = Math.abs(speed) * Math.cos((Math.PI * k) / (2 * reach)) ** 2;
      for (let x = 0; x < SIZE; x++) {
        const angle = (2 * Math.PI * k * (x - SIZE / 2)) / SIZE;
        wave[2 * x] = weight * Math.cos(angle);
        wave[2 * x + 1] = weight * Math.sin(angle);
      }
      for (let coil = 0; coil < coils; coil++) {
        const from = 2 * (coil * sampleCount(readouts) + index);
        const to = 2 * (coil * lines.length + row) * SIZE;
        for (let i = 0; i < 2 * SIZE; i += 2) {
          out[to + i] += data[from] * wave[i] - data[from + 1] * wave[i + 1];
          out[to + i + 1] += data[from] * wave[i + 1] + data[from + 1] * wave[i];
        }
      }
    }
  }
  return {
    ...bareReadouts(regularLayout(SIZE, [["line", lines.length]]), out),
    reversed: Uint8Array.from(lines, ({ backward }) => Number(backward)),
  };
}

/** The first image of the slice with the most signal. */
function brightestImage({ data }: Readouts, trajectory: Trajectory) {
  const { starts } = trajectory;
  const floats = 2 * sampleCount(trajectory);
  const images = framesOf(trajectory).list.filter(({ at }) =>
    Object.entries(at).every(([axis, index]) => axis === "slice" || index === 0),
  );
  const energies = images.map(({ readouts }) => {
    let sum = 0;
    for (let coil = 0; images.length > 1 && coil < data.length; coil += floats)
      for (const readout of readouts)
        for (let i = 2 * starts[readout]; i < 2 * starts[readout + 1]; i++) sum += data[coil + i] ** 2;
    return sum;
  });
  return images[energies.indexOf(Math.max(...energies))];
}

/** Nothing unless an image of the trajectory has parallel lines that run both ways. */
export function echoPlanarDelay({ readouts }: KSpace, trajectory: Trajectory): EchoPlanarDelay | undefined {
  const found = echoPlanarLines(trajectory, brightestImage(readouts, trajectory));
  if (!found) return undefined;
  const lines = found.lines
    .toSorted((a, b) => Math.abs(a.row) - Math.abs(b.row))
    .slice(0, SIZE)
    .sort((a, b) => a.row - b.row);
  const { samples } = lines[lines.length >> 1];
  const speed = Math.abs(samples.reduce((a, b) => (Math.abs(b.k) < Math.abs(a.k) ? b : a)).speed);
  const ends = [samples[0], samples[samples.length - 1]].map(({ k }) => Math.abs(k));
  const reach = Math.min(SIZE / 2, Math.max(4, Math.min(...ends)));

  let delay = 0;
  let offset = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const profiles = profilesOf(readouts, lines, delay, reach);
    const phase = sharpestPhase(profiles, [...lines.keys()], round > 0 ? { offset, slope: 0 } : undefined);
    // A delay of one sample puts the two directions 2 · speed cells apart, and each cell is 2π across the image.
    delay -= phase.slope / (4 * Math.PI * speed);
    // Half a turn more only swaps the image and its ghost. The phase that a scanner leaves is the smaller one.
    offset = phase.offset - Math.PI * Math.round(phase.offset / Math.PI);
  }
  return { samples: delay, direction: found.direction, radians: offset, lines: lines.length };
}
