// Inati, Hansen and Kellman (2014): coil maps and a combined image of smooth phase, each improved from the other in turn.
import { normaliseMaps } from "../data/combine.ts";
import { boxTaps, filterAll } from "../data/filter.ts";
import { type Matrix, product } from "../data/matrix.ts";

const ROUNDS = 5;

/** Σ over the coils of conj(maps) · images. Maps of one number a coil stand for all voxels. */
function combined(maps: Float32Array, images: Float32Array, coils: number): Float32Array {
  const floats = images.length / coils;
  const out = new Float32Array(floats);
  const uniform = maps.length === 2 * coils;
  for (let i = 0; i < images.length; i += 2) {
    const at = uniform ? 2 * Math.floor(i / floats) : i;
    out[i % floats] += maps[at] * images[i] + maps[at + 1] * images[i + 1];
    out[(i % floats) + 1] += maps[at] * images[i + 1] - maps[at + 1] * images[i];
  }
  return out;
}

/** Each coil's image times `factors`, or times their conjugates with a `sign` of -1. */
function times(images: Float32Array, factors: Float32Array, sign: 1 | -1): Float32Array {
  const out = new Float32Array(images.length);
  for (let i = 0; i < images.length; i += 2) {
    const re = factors[i % factors.length];
    const im = sign * factors[(i % factors.length) + 1];
    out[i] = images[i] * re - images[i + 1] * im;
    out[i + 1] = images[i] * im + images[i + 1] * re;
  }
  return out;
}

/** Each coil's sum over the voxels, as a unit vector. */
function meanDirection(images: Float32Array, coils: number): Float32Array {
  const sums = new Float64Array(2 * coils);
  const floats = images.length / coils;
  for (let i = 0; i < images.length; i++) sums[2 * Math.floor(i / floats) + (i % 2)] += images[i];
  return normaliseMaps(Float32Array.from(sums), coils);
}

/** Normalised maps (coil, voxel) from coil images. They are smoothed over `patch` voxels along each axis. */
export function inatiMaps(images: Float32Array, matrix: Matrix, patch: number): Float32Array {
  const coils = images.length / (2 * product(matrix));
  const taps = boxTaps(patch | 1);
  let image = normaliseMaps(combined(meanDirection(images, coils), images, coils), 1);
  let maps = images;
  for (let round = 0; round < ROUNDS; round++) {
    maps = normaliseMaps(
      filterAll(times(images, image, -1), matrix, 2, () => taps),
      coils,
    );
    image = combined(maps, images, coils);
    // The maps hand to the image whatever phase they have against their mean.
    const phase = normaliseMaps(combined(meanDirection(times(maps, image, 1), coils), maps, coils), 1);
    image = times(image, phase, 1);
    maps = times(maps, phase, -1);
  }
  return maps;
}
