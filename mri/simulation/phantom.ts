import { type Matrix, product } from "../data/matrix.ts";

/** Lengths are in half fields of view, with y pointing up. Intensities add where ellipsoids overlap. */
export interface Ellipsoid {
  value: number;
  centre: Matrix;
  radii: Matrix;
  degrees: number;
  /** Change of the value across a half field of view, along x and y. */
  slope: [number, number];
}

const ellipsoid = (
  value: number,
  centre: Matrix,
  radii: Matrix,
  degrees = 0,
  slope: [number, number] = [0, 0],
): Ellipsoid => ({
  value,
  centre,
  radii,
  degrees,
  slope,
});

export const PHANTOMS = {
  /** Shepp and Logan's head, with Toft's contrast. */
  "shepp-logan": [
    ellipsoid(1, [0, 0, 0], [0.69, 0.92, 0.81]),
    ellipsoid(-0.8, [0, -0.0184, 0], [0.6624, 0.874, 0.78]),
    ellipsoid(-0.2, [0.22, 0, 0], [0.11, 0.31, 0.22], -18),
    ellipsoid(-0.2, [-0.22, 0, 0], [0.16, 0.41, 0.28], 18),
    ellipsoid(0.1, [0, 0.35, 0], [0.21, 0.25, 0.41]),
    ellipsoid(0.1, [0, 0.1, 0], [0.046, 0.046, 0.05]),
    ellipsoid(0.1, [0, -0.1, 0], [0.046, 0.046, 0.05]),
    ellipsoid(0.1, [-0.08, -0.605, 0], [0.046, 0.023, 0.05]),
    ellipsoid(0.1, [0, -0.606, 0], [0.023, 0.023, 0.02]),
    ellipsoid(0.1, [0.06, -0.605, 0], [0.023, 0.046, 0.02]),
  ],
  /** Piecewise linear: edges that gridding blurs, and ramps that TV turns into stairs. */
  ramps: [
    ellipsoid(0.9, [0, 0, 0], [0.76, 0.9, 0.8]),
    ellipsoid(-0.45, [0, 0, 0], [0.7, 0.84, 0.74], 0, [0.12, 0.3]),
    ellipsoid(0.15, [-0.28, 0.24, 0], [0.22, 0.36, 0.4], -15, [0, -0.9]),
    ellipsoid(-0.22, [0.3, 0.26, 0], [0.2, 0.32, 0.4], 20, [1.1, 0]),
    ellipsoid(0.35, [0, -0.38, 0], [0.4, 0.17, 0.3], 0, [-0.6, 0]),
    ellipsoid(0.45, [-0.18, -0.68, 0], [0.05, 0.05, 0.1]),
    ellipsoid(0.45, [0, -0.68, 0], [0.035, 0.035, 0.1]),
    ellipsoid(0.45, [0.14, -0.68, 0], [0.022, 0.022, 0.1]),
  ],
};

export type PhantomName = keyof typeof PHANTOMS;
export const PHANTOM_NAMES = Object.keys(PHANTOMS) as PhantomName[];

/** A voxel's position along one axis, in half fields of view from the centre. */
export const position = (index: number, size: number): number => (2 * (index - (size >> 1))) / size;

/** A real image, x fastest, with the top of the head in the first row. */
export function phantom(name: PhantomName, matrix: Matrix): Float32Array {
  const [nx, ny, nz] = matrix;
  const image = new Float32Array(product(matrix));
  for (const { value, centre, radii, degrees, slope } of PHANTOMS[name]) {
    const cos = Math.cos((degrees * Math.PI) / 180);
    const sin = Math.sin((degrees * Math.PI) / 180);
    for (let row = 0; row < ny * nz; row++) {
      const y = -position(row % ny, ny) - centre[1];
      const room = 1 - ((position(Math.floor(row / ny), nz) - centre[2]) / radii[2]) ** 2;
      for (let i = 0; room >= 0 && i < nx; i++) {
        const x = position(i, nx) - centre[0];
        const u = (x * cos + y * sin) / radii[0];
        const v = (y * cos - x * sin) / radii[1];
        if (u * u + v * v <= room) image[row * nx + i] += value + slope[0] * x + slope[1] * y;
      }
    }
  }
  return image;
}
