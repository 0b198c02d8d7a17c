// g = √([(AᴴA)⁻¹]_rr [AᴴA]_rr): how much more noise unfolding leaves than the shorter scan alone explains.
import { choleskySolver } from "../linalg/cholesky.ts";
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { liesOnGrid, type Sampling } from "../fourier/grid-plan.ts";
import { withArena } from "../kernels/arena.ts";
import type { EncodingPlan } from "../operators/encoding/encoding-plan.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { seeded } from "../data/random.ts";
import { leastSquares, runSolver } from "../solvers/solver.ts";
import { rootSumOfSquares } from "../data/combine.ts";

const MOST_ALIASES = 64;

const placeOf = (voxel: number, matrix: Matrix) =>
  perAxis((axis) => Math.floor(voxel / product(matrix.slice(0, axis))) % matrix[axis]);
const moved = (place: Matrix, by: Matrix, sign: number, matrix: Matrix) =>
  matrix.reduceRight((sum, size, axis) => sum * size + modulo(place[axis] + sign * by[axis], size), 0);

/** Where the sampling is a lattice, each voxel folds onto a few others only, and g has a closed form. */
export function exactGFactor(sampling: Sampling, maps: Float32Array): Float32Array | undefined {
  const { matrix } = sampling;
  const voxels = product(matrix);
  if (![0, 1, 2].every((axis) => liesOnGrid(sampling, axis))) return undefined;
  const spread = withArena((arena) => {
    const point = arena.vector(voxels);
    const out = arena.vector(voxels);
    const { normal } = fourier(arena, sampling);
    point.values[0] = 1;
    normal(point, out);
    return out.toArray();
  });
  const aliases = new Set<number>();
  for (let i = 0; i < voxels && aliases.size <= MOST_ALIASES; i++)
    if (Math.hypot(spread[2 * i], spread[2 * i + 1]) > 1e-4 * spread[0]) aliases.add(i);
  const shifts = [...aliases].map((voxel) => placeOf(voxel, matrix));
  const lags = shifts.flatMap((a) => shifts.map((b) => moved(a, b, -1, matrix)));
  if (aliases.size > MOST_ALIASES || !lags.every((lag) => aliases.has(lag))) return undefined;

  const count = shifts.length;
  const g = new Float32Array(voxels);
  const done = new Uint8Array(voxels);
  const folded = new Float64Array(2 * count * count);
  for (let voxel = 0; voxel < voxels; voxel++) {
    if (done[voxel]) continue;
    const members = shifts.map((shift) => moved(placeOf(voxel, matrix), shift, 1, matrix));
    lags.forEach((lag, i) => {
      let re = 0;
      let im = 0;
      for (
        let a = 2 * members[Math.floor(i / count)], b = 2 * members[i % count];
        a < maps.length;
        a += 2 * voxels, b += 2 * voxels
      ) {
        re += maps[a] * maps[b] + maps[a + 1] * maps[b + 1];
        im += maps[a] * maps[b + 1] - maps[a + 1] * maps[b];
      }
      folded[2 * i] = re * spread[2 * lag] - im * spread[2 * lag + 1];
      folded[2 * i + 1] = re * spread[2 * lag + 1] + im * spread[2 * lag];
    });
    const inverse = choleskySolver(folded, 1e-9)(folded.map((_, i) => Number(i % (2 * count + 2) === 0)));
    members.forEach((member, i) => {
      g[member] = Math.sqrt(inverse[2 * i * (count + 1)] * folded[2 * i * (count + 1)]) || 0;
      done[member] = 1;
    });
  }
  return g;
}

/** For any encoding: the spread of CG's images of pure noise. Yields after each replica. */
export function* replicaGFactor(
  encoding: EncodingPlan,
  maps: Float32Array,
  { replicas, iterations, seed }: Record<"replicas" | "iterations" | "seed", number>,
): Generator<number, Float32Array> {
  const { normal } = seeded(seed);
  const variance = new Float64Array(encoding.domain);
  for (let replica = 1; replica <= replicas; replica++) {
    const noise = new Float32Array(2 * encoding.range).map(() => Math.SQRT1_2 * normal());
    const image = withArena((arena) =>
      runSolver(leastSquares(arena, encoding, noise, { iterations, tolerance: 1e-3 })),
    );
    for (let i = 0; i < variance.length; i++)
      variance[i] += (image[2 * i] ** 2 + image[2 * i + 1] ** 2) / replicas;
    yield replica;
  }
  const coils = maps.length / (2 * encoding.domain);
  return rootSumOfSquares(maps, coils).map(
    (seen, i) => seen * Math.sqrt((variance[i] * encoding.range) / (coils * encoding.domain)),
  );
}
