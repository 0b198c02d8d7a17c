// Projections of a source through matter that absorbs it, as in SPECT:
//
//   p(θ, s) = ∫ x(r(t)) exp(-∫_t^∞ μ(r(u)) du) dt,   r(t) = (s cos θ - t sin θ, s sin θ + t cos θ).
import type { Matrix } from "../data/matrix.ts";
import { type LinearMap, makePlan, type Plan } from "./plan.ts";

/** Along a ray, in voxels. */
const STEP = 0.5;

/** For each plane, from (y, x) to (angle, bin). `attenuation` is per voxel's length. Rays are interpolated linearly. */
export function attenuatedRadonPlan(
  [nx, ny, nz]: Matrix,
  angles: number,
  bins: number,
  attenuation: Float32Array,
): Plan {
  const voxels = new Int32Array(4 * Math.ceil(bins / STEP + 1));
  const weights = new Float64Array(voxels.length);

  /** Lists the voxels of a ray from the detector inwards, with what each adds to it. Gives their number. */
  function trace(ray: number): number {
    const angle = (Math.PI * (Math.floor(ray / bins) % angles)) / angles;
    const plane = Math.floor(ray / (bins * angles)) * nx * ny;
    const s = (ray % bins) - (bins >> 1);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    let count = 0;
    let depth = 0;
    for (let t = bins >> 1; t >= -(bins >> 1); t -= STEP) {
      const x = (nx >> 1) + s * cos - t * sin;
      const y = (ny >> 1) + s * sin + t * cos;
      const first = count;
      let mu = 0;
      for (let row = Math.max(0, Math.floor(y)); row < Math.min(ny, y + 1); row++) {
        for (let column = Math.max(0, Math.floor(x)); column < Math.min(nx, x + 1); column++, count++) {
          voxels[count] = plane + row * nx + column;
          weights[count] = (1 - Math.abs(y - row)) * (1 - Math.abs(x - column));
          mu += weights[count] * attenuation[voxels[count]];
        }
      }
      const share = count > first ? STEP * Math.exp(-depth - (mu * STEP) / 2) : 0;
      for (let i = first; i < count; i++) weights[i] *= share;
      depth += mu * STEP;
    }
    return count;
  }

  const range = nz * angles * bins;
  const map =
    (adjoint: boolean): LinearMap =>
    (input, out) => {
      const given = input.values;
      const sums = new Float64Array(2 * out.length);
      for (let ray = 0; ray < range; ray++) {
        for (let i = 0, count = trace(ray); i < count; i++) {
          const from = 2 * (adjoint ? ray : voxels[i]);
          const to = 2 * (adjoint ? voxels[i] : ray);
          sums[to] += weights[i] * given[from];
          sums[to + 1] += weights[i] * given[from + 1];
        }
      }
      out.values.set(sums);
    };
  return makePlan({ domain: nx * ny * nz, range, forward: map(false), adjoint: map(true) });
}
