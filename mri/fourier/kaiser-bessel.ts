/** Rows of a kernel's table. Linear interpolation between them errs by less than 1e-6. */
export const TABLE_STEPS = 512;
export const MAX_WIDTH = 8;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) sum += term *= (x * x) / (4 * k * k);
  return sum;
}

export interface GriddingKernel {
  width: number;
  /** Row s holds the taps when the first cell lies s / TABLE_STEPS inside the kernel's edge. */
  table: Float32Array;
  /** The kernel's Fourier transform at a position given as a fraction of the oversampled field of view. */
  transform(position: number): number;
}

function tabulate(width: number, tap: (distance: number) => number): Float32Array {
  const table = new Float32Array((TABLE_STEPS + 2) * MAX_WIDTH);
  for (let step = 0; step < TABLE_STEPS + 2; step++) {
    for (let i = 0; i < width; i++) table[step * MAX_WIDTH + i] = tap(step / TABLE_STEPS + i - width / 2);
  }
  return table;
}

const KEPT_KERNELS = 16;
const kernels = new Map<string, GriddingKernel>();

function remembered(key: string, make: () => GriddingKernel): GriddingKernel {
  if (kernels.size > KEPT_KERNELS) kernels.clear();
  return kernels.get(key) ?? kernels.set(key, make()).get(key)!;
}

/** For an axis whose samples all lie on the grid. */
export const nearestCell = (): GriddingKernel =>
  remembered("1", () => ({ width: 1, table: tabulate(1, () => 1), transform: () => 1 }));

/** A gridding kernel as a function of the distance in cells. */
export interface Window extends Pick<GriddingKernel, "width" | "transform"> {
  at(distance: number): number;
}

/** The shape parameter is that of Beatty, Nishimura and Pauly (2005). */
export function kaiserBesselWindow(width: number, oversampling: number): Window {
  const beta = Math.PI * Math.sqrt(Math.max(0, ((width / oversampling) * (oversampling - 0.5)) ** 2 - 0.8));
  const peak = besselI0(beta);
  return {
    width,
    at: (distance) => besselI0(beta * Math.sqrt(Math.max(0, 1 - ((2 * distance) / width) ** 2))) / peak,
    transform(position) {
      const squared = beta ** 2 - (Math.PI * width * position) ** 2;
      const root = Math.sqrt(Math.abs(squared));
      return (width / peak) * (root === 0 ? 1 : (squared > 0 ? Math.sinh(root) : Math.sin(root)) / root);
    },
  };
}

function makeKaiserBessel(width: number, oversampling: number): GriddingKernel {
  const { at, transform } = kaiserBesselWindow(width, oversampling);
  return { width, table: tabulate(width, at), transform };
}

export const kaiserBessel = (width: number, oversampling: number): GriddingKernel =>
  remembered(`${width} ${oversampling}`, () => makeKaiserBessel(width, oversampling));
