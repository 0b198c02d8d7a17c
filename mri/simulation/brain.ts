// A head from signed distances, in mm: x to the side, y to the front, z up from the plane of the ventricles.
import { type Matrix, product } from "../data/matrix.ts";
import { seeded } from "../data/random.ts";
import { fibonacci, spherical } from "../sampling/design.ts";
import { position } from "./phantom.ts";
import { type Tissue, TISSUES } from "./tissues.ts";

const HALF_FOV = 108;
const CORTEX = 2.9;

const length = (x: number, y: number, z = 0) => Math.sqrt(x * x + y * y + z * z);
const clamp = (value: number) => Math.max(0, Math.min(1, value));

/** The smaller of two distances, with their corner rounded over about `radius`. */
const blend = (a: number, b: number, radius: number) =>
  Math.min(a, b) - Math.max(0, radius - Math.abs(a - b)) ** 2 / (4 * radius);

/** Close to the true distance near the surface. */
function ellipsoid(x: number, y: number, z: number, a: number, b: number, c: number): number {
  const level = length(x / a, y / b, z / c);
  return level < 1e-6 ? -Math.min(a, b, c) : (level * (level - 1)) / length(x / a / a, y / b / b, z / c / c);
}

/** A tube through points (x, y, z, radius). */
function tube(x: number, y: number, z: number, path: number[][]): number {
  let least = Infinity;
  for (let i = 1; i < path.length; i++) {
    const p = path[i - 1];
    const q = path[i];
    const dx = q[0] - p[0];
    const dy = q[1] - p[1];
    const dz = q[2] - p[2];
    const t = clamp(((x - p[0]) * dx + (y - p[1]) * dy + (z - p[2]) * dz) / (dx * dx + dy * dy + dz * dz));
    const distance = length(x - p[0] - t * dx, y - p[1] - t * dy, z - p[2] - t * dz);
    least = Math.min(least, distance - p[3] - t * (q[3] - p[3]));
  }
  return least;
}

/** Random plane waves of one wavelength, of unit variance. Their zeros form a maze, as sulci do. */
function ripples(count: number, wavelength: number, seed: number) {
  const { uniform } = seeded(seed);
  const waves = Array.from({ length: count }, (_, i) => [
    ...spherical((2 * Math.PI * (0.85 + 0.3 * uniform())) / wavelength, ...fibonacci(i, 2 * count)),
    2 * Math.PI * uniform(),
  ]);
  return (x: number, y: number, z: number) => {
    let sum = 0;
    for (const wave of waves) sum += Math.sin(wave[0] * x + wave[1] * y + wave[2] * z + wave[3]);
    return sum * Math.sqrt(2 / count);
  };
}

// prettier-ignore
const VENTRICLE = [
  [15, 33, 0, 2.6], [9, 27, 0, 4], [4.6, 17, 1, 3.4], [3.6, 7, 3, 2.6], [7, -6, 12, 5], [13, -20, 10, 5.5],
  [20, -31, 1, 5.5], [23, -39, 0, 4.4], [21, -49, -1, 2], [18, -57, -2, 0.6],
];
// prettier-ignore
const SYLVIAN_FISSURE = [[72, 20, -2, 1], [56, 15, -1, 0.8], [45, 12, 0, 1], [43, 0, 0, 0.8], [43, -14, 1, 0.6]];
// prettier-ignore
const INSULA = [[45, 12, 0, 0.9], [40, 20, 0, 0.7], [37, 28, 0, 0.4]];

/** Returns the distance to the fluid around the brain, which is negative in that fluid. */
function folding(seed: number) {
  const maze = ripples(20, 25, seed);
  const depths = ripples(6, 40, seed + 1);
  const bends = ripples(6, 21, seed + 2);
  return (x: number, y: number, z: number, depth: number) => {
    const bend = bends(x, y, z);
    const side = Math.abs(x + 0.3 * bend);
    // The hemispheres meet only in the corpus callosum and below it.
    const midline = length(side, Math.min(0, ellipsoid(0, y + 1, z + 12, 50, 45, 40))) - 0.55;
    const fissure = Math.min(
      tube(side, y + bend, z / 4, SYLVIAN_FISSURE),
      tube(side, y + bend, z / 4, INSULA),
    );
    const open = blend(blend(depth + 0.6, midline, 5), fissure + 0.3 * bend, 3);
    if (open > 30) return open;

    // The maze is read near the surface, so its walls run inwards. It is stretched along z, as the large sulci are.
    const sheet = (u: number, v: number, w: number, within: number, deepest: number) => {
      const level = maze(u, v, w);
      const steep = length(
        maze(u + 1, v, w) - level,
        maze(u, v + 1, w) - level,
        maze(u, v, w + 0.45) - level,
      );
      const floor = deepest * (1 + 0.3 * depths(u, v, w));
      const width = 0.6 - (0.5 * Math.min(within, floor)) / deepest;
      return length(level / (0.7 * steep + 0.07), Math.max(0, within - floor)) - width;
    };
    const out = 1 + (0.85 * depth) / Math.max(20, length(x, y, z));
    const sway = 0.13 * Math.min(depth, 16) * bend;
    const outer = depth < 30 ? sheet(x * out + sway, y * out - sway, 0.45 * z * out, depth, 17) : Infinity;
    const inner =
      midline < 16 ? sheet(0.35 * x + 40 * Math.sign(x), 1.2 * y + bend, 0.6 * z, midline, 7) : Infinity;
    const facing = Math.max(0, 6 - ellipsoid(0, y + 1, z + 12, 50, 45, 40));
    return blend(open, Math.min(outer, inner + facing), 4.5);
  };
}

/** For each tissue, the part of each voxel that it fills. A flat matrix gets the plane through the ventricles. */
export function brain(matrix: Matrix, seed: number): Record<Tissue, Float32Array> {
  const [nx, ny, nz] = matrix;
  const names = Object.keys(TISSUES) as Tissue[];
  const shares = names.map(() => new Float32Array(product(matrix)));
  const parts = Object.fromEntries(names.map((name, i) => [name, shares[i]])) as Record<Tissue, Float32Array>;
  const edge = Math.max(0.9, (2 * HALF_FOV) / Math.max(...matrix));
  const folds = folding(seed);
  const grain = ripples(6, 26, seed + 3);
  let voxel = 0;
  let left = 0;
  /** Gives a tissue what is left of the voxel, as far as the distance is negative. */
  const fill = (tissue: Float32Array, distance: number, softness = edge) => {
    const share = left * clamp(0.5 - distance / softness);
    tissue[voxel] += share;
    left -= share;
  };
  for (; voxel < nx * ny * nz; voxel++) {
    const x = HALF_FOV * position(voxel % nx, nx);
    const y = -HALF_FOV * position(Math.floor(voxel / nx) % ny, ny);
    const z = HALF_FOV * position(Math.floor(voxel / (nx * ny)), nz);
    const side = Math.abs(x);
    // Narrower at the forehead, and flatter below.
    const depth = -ellipsoid(x * (1 + 0.0011 * y), y, z, 68, 86, z > 0 ? 68 : 56);
    if (depth < -16 - edge) continue;
    const rough = grain(x, y, z);
    left = clamp(0.5 + (depth + 14 + 0.2 * rough) / edge);
    fill(parts.muscle, depth + 12.6);
    fill(parts.fat, depth + 9.3 + 0.3 * rough + 1.8 * clamp((side - 55) / 20));
    fill(parts.muscle, depth + 8.4);
    fill(parts.bone, depth + 6.3 - 0.3 * rough);
    fill(parts.marrow, depth + 4 + 0.3 * rough);
    fill(parts.bone, depth + 1.7);
    if (left === 0) continue;
    const fluid = folds(x, y, z, depth);
    fill(parts.csf, fluid);
    fill(parts.grey, fluid - CORTEX - 0.2 * rough);
    if (left === 0) continue;
    const across = side + 0.35 * rough;
    fill(parts.csf, Math.min(tube(across, y, z, VENTRICLE), ellipsoid(x, y + 11, z + 6, 1.6, 14, 13)));
    // The caudate nucleus, the putamen and the thalamus.
    fill(parts.nuclei, ellipsoid(across - 13.5 - 0.25 * (y - 18), y - 18, z, 5.5, 9.5, 13), edge + 1);
    fill(parts.nuclei, ellipsoid(across - 27.5 + 0.25 * (y - 4), y - 4, z + 3, 6, 17, 14), edge + 1.5);
    fill(parts.nuclei, ellipsoid(across - 10.5 + 0.2 * (y + 14), y + 14, z + 2, 9, 14, 11), edge + 3);
    parts.white[voxel] = left;
  }
  return parts;
}
