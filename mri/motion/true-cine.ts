import { newFloats } from "../data/floats.ts";
import { framesOf } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { modulo, product } from "../data/matrix.ts";
import { magnitudes } from "../data/statistics.ts";
import { fft } from "../fourier/fft.ts";
import type { Acquisition } from "../preparation/acquisition.ts";
import { eachFrame, type Work } from "../data/work.ts";
import { MOVING_FORMAT, torsoSampler, torsoSpacing } from "./moving-scan.ts";
import { living, type Physiology, type State } from "./physiology.ts";
import { median } from "./signal.ts";

/** Phases are averaged on the circle. */
function typical(states: State[]): State {
  const sum = (wave: (angle: number) => number) =>
    states.reduce((total, { phase }) => total + wave(2 * Math.PI * phase), 0);
  return {
    phase: modulo(Math.atan2(sum(Math.sin), sum(Math.cos)) / (2 * Math.PI), 1),
    breath: median(states.map(({ breath }) => breath)),
  };
}

/**
 * For each bin, the torso held still in the typical state of the bin's readouts, and scanned without noise on a
 * full grid, as far out in k-space as the trajectory goes. Motion within a bin thus counts as error.
 */
export function* trueCine({ kspace, trajectory }: Acquisition): Work<Image> {
  if (kspace.header.format !== MOVING_FORMAT)
    throw new Error(
      "The true images are known only for a scan of the Moving phantom. Wire in its k-space, binned or not.",
    );
  const physiology = kspace.header.details as unknown as Physiology;
  const { matrix, points } = trajectory;
  const [nx, ny, nz] = matrix;
  const radius = (kx: number, ky: number, kz: number) => (kx / nx) ** 2 + (ky / ny) ** 2 + (kz / nz) ** 2;
  let reach = 0;
  for (let i = 0; i < points.length; i += 3)
    reach = Math.max(reach, radius(points[i], points[i + 1], points[i + 2]));
  const samplerAt = torsoSampler(matrix, 1, physiology.depth, Math.max(...matrix) / 2);
  const frames = framesOf(trajectory);
  const voxels = product(matrix);
  const { stateAt } = living(physiology);
  const data = newFloats(frames.list.length * voxels);
  yield* eachFrame(frames, ({ readouts }, index) => {
    const sample = samplerAt(typical(readouts.map((readout) => stateAt(kspace.readouts.timeMs[readout]))));
    const grid = new Float32Array(2 * voxels);
    for (let cell = 0; cell < voxels; cell++) {
      const kx = (cell % nx) - (nx >> 1);
      const ky = (Math.floor(cell / nx) % ny) - (ny >> 1);
      const kz = Math.floor(cell / (nx * ny)) - (nz >> 1);
      if (radius(kx, ky, kz) <= reach) sample(kx, ky, kz, grid, cell);
    }
    data.set(magnitudes(fft(grid, matrix, { inverse: true })), index * voxels);
  });
  return stackImage(data, { matrix, outer: frames, real: true, geometry: { spacing: torsoSpacing(matrix) } });
}
