// Plays each shot of a trajectory as fast as a scanner's limits on the gradient and the slew rate allow.
import { type Matrix, perAxis } from "../data/matrix.ts";
import { GRADIENT_RASTER_MS, type PlayedShot, type Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { checkSampleCount } from "./generated.ts";
import { GAMMA } from "./gradients.ts";
import { pathsOf, type Shot, trajectoryOfShots } from "./shots.ts";
import { fastestMotion } from "./time-optimal.ts";

export interface Limits {
  /** In mT/m and T/m/s, for the length of the vector, so that they hold in any orientation. */
  maxGradient: number;
  maxSlew: number;
  /** In µs. */
  dwellTime: number;
}

const CENTRE = [0, 0, 0];
const length = (vector: number[]) => Math.hypot(...vector);

/** The gradient in mT/m in each step of the raster. The first and the last are zero. `points` are in cycles per metre. */
function waveformAlong(points: number[][], { maxGradient, maxSlew }: Limits, least: number): number[][] {
  const { duration, at } = fastestMotion(points, GAMMA * maxGradient, GAMMA * maxSlew, least);
  // The limits hold between the steps of the curve only nearly, so the motion is slowed until they hold on the raster.
  for (let steps = Math.ceil(duration / GRADIENT_RASTER_MS); steps > 0;) {
    const edges = Array.from({ length: steps + 1 }, (_, i) => at((duration * i) / steps));
    const moving = edges
      .slice(1)
      .map((k, i) => k.map((own, d) => (own - edges[i][d]) / (GAMMA * GRADIENT_RASTER_MS)));
    const gradients = [CENTRE, ...moving, CENTRE];
    const excess = gradients.slice(1).reduce((most, gradient, i) => {
      const slew = length(gradient.map((own, d) => own - gradients[i][d])) / GRADIENT_RASTER_MS;
      return Math.max(most, length(gradient) / maxGradient, Math.sqrt(slew / maxSlew));
    }, 0);
    if (excess <= 1) return gradients;
    steps = Math.ceil(steps * excess);
  }
  return [CENTRE];
}

/** k at these times, in cycles per metre. As in Pulseq, the gradient is linear between the middles of the raster's steps. */
function integrated(gradients: number[][], timesMs: number[]): number[][] {
  const sums = [CENTRE];
  gradients
    .slice(1)
    .forEach((gradient, i) => sums.push(sums[i].map((sum, d) => sum + (gradients[i][d] + gradient[d]) / 2)));
  return timesMs.map((time) => {
    const step = Math.min(gradients.length - 2, Math.floor(time / GRADIENT_RASTER_MS - 0.5));
    const share = time / GRADIENT_RASTER_MS - 0.5 - step;
    const [from, to] = gradients.slice(step, step + 2);
    return sums[step].map(
      (sum, d) => GAMMA * GRADIENT_RASTER_MS * (sum + share * (from[d] + (share * (to[d] - from[d])) / 2)),
    );
  });
}

/** Each shot goes from the centre to its start, is sampled along its path from rest to rest, and returns. */
export function* retime(original: Trajectory, fovMm: Matrix, limits: Limits): Work<Trajectory> {
  const dwellMs = limits.dwellTime / 1000;
  const least = 1 / Math.max(...fovMm);
  const paths = pathsOf(original);
  const shots: Shot[] = [];
  const played: PlayedShot[] = [];
  let total = 0;
  for (const { like, points } of paths) {
    yield { done: shots.length, total: paths.length };
    const perMetre = points.map((k) => k.map((own, d) => (1000 * own) / fovMm[d]));
    const before = waveformAlong([CENTRE, perMetre[0]], limits, least);
    const during = waveformAlong(perMetre, limits, least);
    const after = waveformAlong([perMetre[perMetre.length - 1], CENTRE], limits, least);
    const gradients = [...before, ...during, ...after];
    const samples = Math.max(1, Math.floor((during.length * GRADIENT_RASTER_MS) / dwellMs + 1e-6));
    checkSampleCount((total += samples));
    const times = Array.from(
      { length: samples },
      (_, i) => before.length * GRADIENT_RASTER_MS + (i + 0.5) * dwellMs,
    );
    shots.push({
      like,
      points: integrated(gradients, times).map((k) => k.map((own, d) => (own * fovMm[d]) / 1000)),
    });
    played.push({ gradients: Float32Array.from(gradients.flat()), lead: before.length });
  }
  const spacing = perAxis((axis) => fovMm[axis] / original.matrix[axis]);
  const geometry = { ...original.geometry, spacing };
  return {
    ...trajectoryOfShots(original, shots, dwellMs),
    geometry,
    waveforms: { dwellTimeUs: limits.dwellTime, shots: played },
  };
}
