// Windows on k-space. The radius r is 1 at the cut-off.
import type { Readouts } from "../data/kspace.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import { counterPoints } from "../sampling/from-counters.ts";
import { type Acquisition, mapAside } from "./acquisition.ts";

export const WINDOWS = ["hann", "hamming", "tukey", "gaussian", "fermi", "box"] as const;

export interface Filter {
  window: (typeof WINDOWS)[number];
  /** As a share of the way to the edge of the matrix. */
  cutoff: number;
  shape: "radial" | "separable";
  pass: "low" | "high";
  /** The share of the radius over which Tukey's window falls. */
  taper: number;
  /** Of Fermi's edge, as a share of the radius. */
  width: number;
}

/** Float32 positions must not decide on which side of the cut-off a sample lies. */
const EDGE = 1 + 1e-6;

export const tukey = (r: number, taper: number): number =>
  r > EDGE ? 0 : r <= 1 - taper || taper === 0 ? 1 : (1 + Math.cos((Math.PI * (r - 1 + taper)) / taper)) / 2;

const PROFILES: Record<Filter["window"], (r: number, filter: Filter) => number> = {
  hann: (r) => tukey(r, 1),
  hamming: (r) => (r > EDGE ? 0 : 0.54 + 0.46 * Math.cos(Math.PI * r)),
  tukey: (r, { taper }) => tukey(r, taper),
  gaussian: (r) => 2 ** (-4 * r * r),
  fermi: (r, { width }) => 1 / (1 + Math.exp((r - 1) / width)),
  box: (r) => tukey(r, 0),
};

/** The filter's gain at each sample. */
export function filterGains({ matrix, points }: Sampling, filter: Filter): Float32Array {
  const profile = PROFILES[filter.window];
  const [ux, uy, uz] = matrix.map((size) => (size > 1 ? 2 / (size * filter.cutoff) : 0));
  const along = (k: number, unit: number) => (unit ? profile(Math.abs(k * unit), filter) : 1);
  const gains = new Float32Array(points.length / 3);
  for (let i = 0; i < gains.length; i++) {
    const x = points[3 * i];
    const y = points[3 * i + 1];
    const z = points[3 * i + 2];
    const gain =
      filter.shape === "radial"
        ? profile(Math.sqrt((x * ux) ** 2 + (y * uy) ** 2 + (z * uz) ** 2), filter)
        : along(x, ux) * along(y, uy) * along(z, uz);
    gains[i] = filter.pass === "low" ? gain : 1 - gain;
  }
  return gains;
}

/** Calibration lines are filtered too. The other records have no place in k-space. */
export function filtered({ kspace, trajectory }: Acquisition, filter: Filter): Acquisition {
  function weighted(records: Readouts, points: Float32Array): Readouts {
    const gains = filterGains({ matrix: trajectory.matrix, points }, filter);
    const data = new Float32Array(records.data.length);
    for (let at = 0; at < data.length;)
      for (let i = 0; i < 2 * gains.length; i++, at++) data[at] = gains[i >> 1] * records.data[at];
    return { ...records, data };
  }
  const { header } = kspace;
  const aside = mapAside(kspace, (records, role) =>
    role === "calibration" && header.sampling === "cartesian"
      ? weighted(records, counterPoints(header, records))
      : records,
  );
  return { kspace: { ...kspace, readouts: weighted(kspace.readouts, trajectory.points), aside }, trajectory };
}
