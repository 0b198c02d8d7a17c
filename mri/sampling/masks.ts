// Which cells of a grid to sample. Axes of size 1 do not count, so one routine serves lines and points.
import { type Matrix, modulo, perAxis, product } from "../data/matrix.ts";
import { type Random, seeded } from "../data/random.ts";
import { falloff } from "./design.ts";

export const MASK_METHODS = [
  "regular",
  "random",
  "poisson-disc",
  "variable-density",
  "variable-poisson",
  "first",
] as const;

export interface MaskOptions {
  method: (typeof MASK_METHODS)[number];
  acceleration: number;
  /** Of a regular mask: the step along its second axis, and the CAIPI shift from one row to the next. */
  secondStep: number;
  shift: number;
  /** Width of the fully sampled centre. */
  calibration: number;
  decay: number;
  /** The variable methods follow this in place of the decay. It has a value for each cell. */
  density?: Float64Array;
  seed: number;
}

const cellOf = ([nx, ny, nz]: Matrix, index: number): Matrix => [
  (index % nx) - (nx >> 1),
  (Math.floor(index / nx) % ny) - (ny >> 1),
  Math.floor(index / (nx * ny)) - (nz >> 1),
];

/** The cells in a random order in which those of more weight tend to come first: an exponential race. */
function raced(weights: Float64Array, { uniform }: Random): Uint32Array {
  const times = weights.map((weight) => -Math.log(1 - uniform()) / weight);
  return Uint32Array.from(weights.keys()).sort((a, b) => times[a] - times[b]);
}

/** Throws darts with discs whose volume is 1 / density, and shrinks all discs until `wanted` more have landed. */
function throwDarts(mask: Uint8Array, sizes: Matrix, density: Float64Array, wanted: number, random: Random) {
  const dimensions = sizes.filter((size) => size > 1).length;
  const order = raced(density, random);
  const clearance = new Float32Array(mask.length).fill(Infinity);
  const [nx, ny] = sizes;
  let radius = 1.2 * (density.reduce((a, b) => a + b) / wanted) ** (1 / dimensions);
  for (; wanted > 0; radius *= 0.95) {
    for (const cell of order) {
      if (wanted === 0 || mask[cell] || clearance[cell] < radius) continue;
      mask[cell] = 1;
      wanted--;
      const scale = density[cell] ** (1 / dimensions);
      const reach = Math.floor(radius / scale);
      const cx = cell % nx;
      const cy = Math.floor(cell / nx) % ny;
      const cz = Math.floor(cell / (nx * ny));
      const high = perAxis((axis) => Math.min(sizes[axis] - 1, [cx, cy, cz][axis] + reach));
      for (let z = Math.max(0, cz - reach); z <= high[2]; z++) {
        for (let y = Math.max(0, cy - reach); y <= high[1]; y++) {
          for (let x = Math.max(0, cx - reach), at = (z * ny + y) * nx + x; x <= high[0]; x++, at++) {
            const distance = scale * Math.sqrt((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2);
            if (distance < clearance[at]) clearance[at] = distance;
          }
        }
      }
    }
  }
}

/**
 * 1 for each sampled cell, x fastest. A regular mask gets the calibration region on top of its lattice, and moves
 * on by `offset` cells. The others keep exactly 1 / acceleration of the cells, that region among them.
 */
export function samplingMask(sizes: Matrix, options: MaskOptions, offset = 0): Uint8Array {
  const { method, acceleration, secondStep, shift, calibration, decay, seed } = options;
  const long = [0, 1, 2].filter((axis) => sizes[axis] > 1);
  const mask = new Uint8Array(product(sizes));
  const density = new Float64Array(mask.length).fill(1);
  const [first, second] = long.slice(-2);
  let wanted = Math.max(1, Math.round(mask.length / acceleration));
  for (let i = 0; i < mask.length; i++) {
    const k = cellOf(sizes, i);
    if (long.every((axis) => k[axis] >= -calibration / 2 && k[axis] < calibration / 2)) {
      mask[i] = 1;
      wanted--;
    } else if (method === "regular") {
      const row = second === undefined ? 0 : k[second] / secondStep;
      const onLattice = modulo(k[first] - offset - shift * row, Math.round(acceleration)) === 0;
      mask[i] = Number(Number.isInteger(row) && onLattice);
    }
    if (method.startsWith("variable"))
      density[i] =
        options.density?.[i] ??
        falloff(Math.hypot(...k.map((cell, axis) => (2 * cell) / sizes[axis])), decay);
  }
  if (method === "regular" || wanted <= 0) return mask;
  const random = seeded(seed + 7919 * offset);
  // On a grid, discs just over one cell wide leave out half the cells. Uneven discs smooth that step away.
  if (method === "variable-poisson")
    density.forEach((p, i) => (density[i] = p * 3 ** (random.uniform() - 0.5)));
  if (method.includes("poisson")) throwDarts(mask, sizes, density, wanted, random);
  else {
    for (const cell of method === "first" ? mask.keys() : raced(density, random))
      if (!mask[cell] && wanted-- > 0) mask[cell] = 1;
  }
  return mask;
}
