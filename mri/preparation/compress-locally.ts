// Coil compression with a mixing of its own for each slice, or for each position along the readout (Zhang et al., 2013).
import { arrange, sizeOf, SPATIAL_AXES, toComplex } from "../data/array.ts";
import { distinct } from "../data/frames.ts";
import type { Image } from "../data/image.ts";
import { commonLength, type KSpace, readoutCount, type Readouts, sampleCount } from "../data/kspace.ts";
import { pick, place } from "../data/pick.ts";
import { type Report, SILENT } from "../data/report.ts";
import { fft } from "../fourier/fft.ts";
import { hermitianEigen } from "../linalg/eigen.ts";
import { adjointMatrix, innerProducts, mixRows } from "../linalg/rows.ts";
import { mapAside, sampleEnergies } from "./acquisition.ts";
import { compression, type Compression } from "./compress.ts";
import { checkMapsOf } from "./mixing.ts";

export interface LocalCompression extends Pick<Compression, "singularValues"> {
  scan(): KSpace;
  /** The maps of the virtual coils. */
  maps(given: Image): Image;
}

/** For each group, the numbers that it has in a coil's `count`. */
type Groups = ArrayLike<number>[];

function mixedInGroups(
  values: Float32Array,
  count: number,
  groups: Groups,
  mixings: Float32Array[],
): Float32Array {
  const coils = values.length / (2 * count);
  const out = new Float32Array((count * mixings[0].length) / coils);
  groups.forEach((group, i) => {
    if (group.length > 0)
      place(mixRows(mixings[i], pick(values, group, 2, count), group.length), group, 2, count, out);
  });
  return out;
}

/** Each group's mixing. Their singular values are pooled, by rank. */
function mixingsOf(values: Float32Array, count: number, groups: Groups, kept: number, report: Report) {
  const coils = values.length / (2 * count);
  const pooled = new Float64Array(2 * coils * coils);
  const mixings = groups.map((group) => {
    const own = pick(values, group, 2, count);
    const gram = innerProducts(own, own, group.length);
    hermitianEigen(gram).values.forEach((value, i) => (pooled[2 * i * (coils + 1)] += value));
    const silent = !gram.some(Boolean);
    return compression(
      silent ? gram.map((_, i) => Number(i % (2 * coils + 2) === 0)) : gram,
      { coils: kept },
      SILENT,
    ).mixing;
  });
  return { mixings, singularValues: compression(pooled, { coils: kept }, report).singularValues };
}

/** The indices of `count` numbers by their position along an axis of `size`, with this stride. */
const groupsAlong = (count: number, size: number, stride: number): Groups =>
  Array.from({ length: size }, (_, position) =>
    new Uint32Array(count / size).map(
      (_zero, i) => (Math.floor(i / stride) * size + position) * stride + (i % stride),
    ),
  );

function mixedMaps(maps: Image, axis: string, mixings: Float32Array[]): Image {
  const ordered = arrange(maps, ["coil", axis, ...maps.axes.filter((own) => own !== "coil" && own !== axis)]);
  const values = toComplex(ordered);
  const coils = sizeOf(maps, "coil");
  const count = values.length / (2 * coils);
  if (sizeOf(maps, axis) !== mixings.length)
    throw new Error(
      `The coils are mixed for each of ${mixings.length} along ${axis}, ` +
        `and the maps have ${sizeOf(maps, axis)}. Estimate maps after this node.`,
    );
  const data = mixedInGroups(
    values,
    count,
    groupsAlong(count, mixings.length, count / mixings.length),
    mixings,
  );
  return arrange(
    { ...ordered, complex: true, data, shape: ordered.shape.with(0, data.length / (2 * count)) },
    maps.axes,
  );
}

/** Records that `mix` gives nothing for are left out. So is the noise, as it differs from one mixing to the next. */
function mixedScan(
  scan: KSpace,
  mix: (records: Readouts) => Float32Array | undefined,
  report: Report,
): KSpace {
  function mixed(records: Readouts): Readouts | undefined {
    const data = records.coils === scan.readouts.coils ? mix(records) : undefined;
    return data && { ...records, data, coils: data.length / (2 * sampleCount(records)) };
  }
  const aside = mapAside(scan, (records, role) => {
    const own = role === "noise" ? undefined : mixed(records);
    if (!own) report.note(`The ${role} records have no one mixing, and are left out.`);
    return own;
  });
  return { ...scan, readouts: mixed(scan.readouts) ?? scan.readouts, aside };
}

export function compressSlices(scan: KSpace, kept: number, report: Report): LocalCompression {
  const slices = distinct(scan.readouts.counters.slice);
  function samplesBySlice({ starts, counters }: Readouts): Groups {
    const groups = new Map(slices.map((slice): [number, number[]] => [slice, []]));
    counters.slice.forEach((slice, readout) => {
      for (let i = starts[readout]; i < starts[readout + 1]; i++) groups.get(slice)?.push(i);
    });
    return [...groups.values()];
  }
  const { data, coils } = scan.readouts;
  const { mixings, singularValues } = mixingsOf(
    data,
    sampleCount(scan.readouts),
    samplesBySlice(scan.readouts),
    kept,
    report,
  );
  return {
    singularValues,
    scan: () =>
      mixedScan(
        scan,
        (records) => mixedInGroups(records.data, sampleCount(records), samplesBySlice(records), mixings),
        report,
      ),
    maps: (given) => mixedMaps(checkMapsOf(given, coils), "slice", mixings),
  };
}

/** The unitary matrix that is nearest to a square one of norm up to 1, by the iteration of Newton and Schulz. */
function nearestUnitary(matrix: ArrayLike<number>): Float32Array {
  const size = Math.sqrt(matrix.length / 2);
  // The small multiple of the identity settles directions that the two positions do not share.
  let x = Float32Array.from(matrix, (value, i) => value + (i % (2 * size + 2) === 0 ? 1e-3 : 0));
  for (let round = 0, change = 1; round < 60 && change > 1e-6; round++) {
    const cubed = mixRows(innerProducts(x, x, size), x, size);
    const before = x;
    x = before.map((value, i) => 1.5 * value - 0.5 * cubed[i]);
    change = x.reduce((most, value, i) => Math.max(most, Math.abs(value - before[i])), 0);
  }
  return x;
}

/** Turns each position's virtual coils to lie nearest to those of its neighbour, from the middle outwards. Their maps are then smooth. */
function aligned(mixings: Float32Array[], coils: number): Float32Array[] {
  const out = [...mixings];
  for (const step of [1, -1]) {
    for (let i = (out.length >> 1) + step; i >= 0 && i < out.length; i += step) {
      const turn = nearestUnitary(innerProducts(out[i], out[i - step], coils));
      out[i] = mixRows(adjointMatrix(turn, out[i].length / (2 * coils)), out[i], coils);
    }
  }
  return out;
}

function hasGapsInReadouts(readouts: Readouts, length: number): boolean {
  const energies = sampleEnergies(readouts);
  return Array.from({ length: readoutCount(readouts) }, (_, i) =>
    energies.subarray(i * length, (i + 1) * length),
  ).some((line) => line.includes(0) && line.some(Boolean));
}

export function compressAlongReadout(scan: KSpace, kept: number, report: Report): LocalCompression {
  const { header, readouts } = scan;
  const length = commonLength(readouts);
  const lines =
    header.sampling !== "non-cartesian" && !readouts.trajectory && !header.transposedSlices?.length;
  if (!lines || !length || (header.sampling === "unknown" && hasGapsInReadouts(readouts, length)))
    throw new Error(
      "Geometric compression needs Cartesian readouts of one length and direction, without gaps. Set within to scan or to slice.",
    );
  const positions = (records: Readouts) => groupsAlong(sampleCount(records), length, 1);
  const profiles = (records: Readouts) => fft(records.data, [length], { inverse: true });
  const found = mixingsOf(profiles(readouts), sampleCount(readouts), positions(readouts), kept, report);
  const mixings = aligned(found.mixings, readouts.coils);
  const mix = (records: Readouts) =>
    commonLength(records) === length
      ? fft(mixedInGroups(profiles(records), sampleCount(records), positions(records), mixings), [length])
      : undefined;
  return {
    singularValues: found.singularValues,
    scan: () => mixedScan(scan, mix, report),
    maps: (given) => mixedMaps(checkMapsOf(given, readouts.coils), SPATIAL_AXES[header.order[0]], mixings),
  };
}
