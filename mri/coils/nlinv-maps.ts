// Coil maps by nonlinear inversion of the centre of k-space, which need not be sampled in full.
import { normaliseMaps, rootSumOfSquares } from "../data/combine.ts";
import { perAxis, product } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import { fastSize } from "../fourier/line-plan.ts";
import { withArena } from "../kernels/arena.ts";
import { samplesWithin } from "./calibration.ts";
import type { Estimate } from "./eigenmaps.ts";
import { coilCount, type Measurement } from "./low-resolution.ts";
import { coilBand, DEFAULT_NLINV, NlinvModel, nlinvSteps, sensitivityPlan } from "./nlinv.ts";

/** It takes twice the `calibration` cells along each axis. Each set is normalised, and its strength is its eigenvalue. */
export function nlinvMaps(scan: Measurement, calibration: number, sets: number): Estimate {
  const { matrix } = scan;
  const grid = perAxis((axis) => Math.min(matrix[axis], fastSize(2 * calibration)));
  const centre = samplesWithin(scan, grid);
  if (centre.points.length === 0)
    throw new Error(
      "No sample lies near the centre of k-space. Check the trajectory's units, or wire in maps.",
    );
  const coils = coilCount(scan);
  const band = coilBand(matrix, DEFAULT_NLINV.smoothness, grid);
  const maps = withArena((arena) => {
    const model = new NlinvModel(arena, grid, band, coils, sets);
    const steps = nlinvSteps(arena, model, centre, { ...DEFAULT_NLINV, sets });
    let step = steps.next();
    while (!step.done) step = steps.next();
    const plan = sensitivityPlan(arena, matrix, band, sets * coils);
    const out = arena.vector(plan.range);
    plan.forward(model.coefficientsOf(arena.vector(step.value.unknowns)), out);
    return out.toArray();
  });

  const voxels = product(matrix);
  const strengths = new Float32Array(sets * voxels);
  for (let set = 0; set < sets; set++) {
    const own = maps.subarray(2 * set * coils * voxels, 2 * (set + 1) * coils * voxels);
    strengths.set(rootSumOfSquares(own, coils), set * voxels);
    normaliseMaps(own, coils);
  }
  const peak = extent(strengths)[1] || 1;
  return { maps, eigenvalues: strengths.map((strength) => (strength / peak) ** 2) };
}
