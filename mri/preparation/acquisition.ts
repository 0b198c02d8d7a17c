// A scan with its trajectory, and the changes that must reach all of a scan's records alike.
import { withArrayAxes } from "../data/array-scan.ts";
import { type KSpace, readoutCount, type Readouts, type Role } from "../data/kspace.ts";
import { checkFit, type Trajectory } from "../data/trajectory.ts";

export type Acquisition = {
  kspace: KSpace;
  trajectory: Trajectory;
};

/** Gives both one layout: the trajectory's, by which images are made, unless that is one long readout. */
export function paired(scan: KSpace, trajectory: Trajectory): Acquisition {
  const kspace = withArrayAxes(scan, trajectory.dataAxes);
  const { readouts } = kspace;
  checkFit(trajectory, readouts);
  if (readoutCount(trajectory) < readoutCount(readouts))
    return { kspace, trajectory: { ...trajectory, starts: readouts.starts, counters: readouts.counters } };
  const { starts, counters } = trajectory;
  const count = readoutCount(trajectory);
  const split = count > readoutCount(readouts) && {
    centreSample: Int32Array.from(starts.subarray(1), (end, i) => (end - starts[i]) >> 1),
    reversed: new Uint8Array(count),
    timeMs: new Float64Array(count).fill(readouts.timeMs[0]),
    dwellTimeUs: new Float32Array(count).fill(readouts.dwellTimeUs[0]),
  };
  return { kspace: { ...kspace, readouts: { ...readouts, ...split, starts, counters } }, trajectory };
}

/** Records for which `change` returns nothing are dropped. */
export function mapAside(
  { aside }: KSpace,
  change: (records: Readouts, role: Role) => Readouts | undefined,
): KSpace["aside"] {
  const roles = Object.entries(aside) as [Role, Readouts | undefined][];
  return Object.fromEntries(
    roles.map(([role, records]) => [role, records && change(records, role)]).filter(([, records]) => records),
  );
}

export function times(values: Float32Array, factor: number): Float32Array {
  const out = new Float32Array(values.length);
  for (let i = 0; i < out.length; i++) out[i] = factor * values[i];
  return out;
}

export function scaledScan(scan: KSpace, factor: number): KSpace {
  const scaled = (records: Readouts) => ({ ...records, data: times(records.data, factor) });
  return { ...scan, readouts: scaled(scan.readouts), aside: mapAside(scan, scaled) };
}

/** Σ |y|² over the coils, for each sample. */
export function sampleEnergies({ data, coils }: Pick<Readouts, "data" | "coils">): Float64Array {
  const energies = new Float64Array(data.length / (2 * coils));
  for (let at = 0; at < data.length;)
    for (let i = 0; i < energies.length; i++, at += 2) energies[i] += data[at] ** 2 + data[at + 1] ** 2;
  return energies;
}

/** At most `count` of the items, evenly spread. */
export const thinned = <T>(items: T[], count: number): T[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / count)]);
