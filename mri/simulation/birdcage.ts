import { newFloats } from "../data/floats.ts";
import { normaliseMaps } from "../data/combine.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { position } from "./phantom.ts";

/** In half fields of view: just outside the corners. */
const RING_RADIUS = 1.5;

/**
 * Maps of rungs on a ring around z, (coil, voxel): a wire's field falls as 1/distance and turns about it. In a
 * volume the rungs sit alternately above and below the centre. Their root sum of squares is 1.
 */
export function birdcage(coils: number, matrix: Matrix): Float32Array {
  const [nx, ny, nz] = matrix;
  const maps = newFloats(2 * coils * product(matrix));
  for (let coil = 0, at = 0; coil < coils; coil++) {
    const cos = Math.cos((2 * Math.PI * coil) / coils);
    const sin = Math.sin((2 * Math.PI * coil) / coils);
    for (let row = 0; row < ny * nz; row++) {
      const y = position(row % ny, ny) - RING_RADIUS * sin;
      const z = nz > 1 ? position(Math.floor(row / ny), nz) + (coil % 2 ? 0.6 : -0.6) : 0;
      for (let i = 0; i < nx; i++) {
        const x = position(i, nx) - RING_RADIUS * cos;
        const falloff = 1 / (x * x + y * y + z * z);
        maps[at++] = -(x * cos + y * sin) * falloff;
        maps[at++] = (x * sin - y * cos) * falloff;
      }
    }
  }
  return normaliseMaps(maps, coils);
}
