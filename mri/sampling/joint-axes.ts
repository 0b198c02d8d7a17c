// Chooses the axes of an array of samples and of its trajectory together. Their shapes allow few pairings, and the
// right one has the bright centre of k-space where the trajectory says that it is.
import { arrange, type NdArray, sizeOf, SPATIAL_AXES, strided, stridesOf } from "../data/array.ts";
import { type NamedShape, spokenAxes, storedSamples } from "../data/array-scan.ts";
import type { ArrayOrigin, KSpace } from "../data/kspace.ts";
import { product } from "../data/matrix.ts";
import { extent, magnitudes, quantile, spreadSample, sumOfSquares } from "../data/statistics.ts";
import { groupsOf } from "../data/groups.ts";
import { namedAxes, positionCount, roughnessOf } from "./trajectory-axes.ts";

/** Names for the axes of both arrays. An axis of the trajectory is the data's axis of the same name. */
export interface Pairing {
  data: NamedShape;
  trajectory: NdArray;
}

/** Thrown where the data can be read in several ways, and only the user can say which. */
export class UnclearAxes extends Error {}

/** For the data's axes along which the trajectory stays the same, other than the coils. */
const SPARE_NAMES = ["slice", "frame", "echo", "phase", "set"];
/** A pairing is ruled out by one that finds this many times more signal at the centre of k-space. */
const DECISIVE = 1.5;

const withoutOnes = ({ axes, shape }: NamedShape): NamedShape => ({
  axes: axes.filter((_, i) => shape[i] > 1),
  shape: shape.filter((size) => size > 1),
});

/** Every way to find these sizes among the axes of a shape, as a list of axes. */
function placements(sizes: number[], shape: number[], taken: number[] = []): number[][] {
  if (taken.length === sizes.length) return [taken];
  return [...shape.keys()]
    .filter((axis) => shape[axis] === sizes[taken.length] && !taken.includes(axis))
    .flatMap((axis) => placements(sizes, shape, [...taken, axis]));
}

const positionAxes = ({ axes }: NamedShape) => axes.filter((axis) => axis !== "k");

/** The pairings with data of this shape. One of the axes that the trajectory lacks counts the coils. */
function pairingsWith(trajectory: NdArray, shape: number[]): Pairing[] {
  const own = positionAxes(trajectory);
  const sizes = own.map((axis) => sizeOf(trajectory, axis));
  return placements(sizes, shape).flatMap((places) => {
    const left = [...shape.keys()].filter((axis) => !places.includes(axis));
    return (left.length > 0 ? left : [-1]).map((coils) => {
      const spare = SPARE_NAMES.filter((name) => !own.includes(name));
      const axes = shape.map(
        (_, axis) => own[places.indexOf(axis)] ?? (axis === coils ? "coil" : spare.shift()) ?? "average",
      );
      return { data: { axes, shape }, trajectory };
    });
  });
}

/** Every ordered choice of two or more of the sizes whose product is the total. */
function factorings(total: number, sizes: number[], chosen: number[] = []): number[][] {
  if (total === 1) return chosen.length > 1 ? [chosen] : [];
  return [...new Set(sizes)]
    .filter((size) => total % size === 0)
    .flatMap((size) => factorings(total / size, sizes.toSpliced(sizes.indexOf(size), 1), [...chosen, size]));
}

/** A plain list of positions, folded to the data's sizes in the ways that leave its readouts the smoothest. */
function folded(list: NdArray, sizes: number[]): NdArray[] {
  if (positionAxes(list).length > 1) return [];
  const { data, shape: flat } = arrange(list, ["x", "k"]);
  const readings = factorings(flat[0], sizes).map((factors) => {
    const shape = [...factors, flat[1]];
    const reading = { axes: namedAxes({ shape, data }, factors.length), shape, data, complex: false };
    return { reading, roughness: roughnessOf(reading) };
  });
  const least = Math.min(...readings.map(({ roughness }) => roughness));
  return readings.filter(({ roughness }) => !(roughness > 1.5 * least + 1e-3)).map(({ reading }) => reading);
}

/** The data's shape with one long axis unfolded to the trajectory's samples and readouts, in either order. */
function unfoldedPairings(trajectory: NdArray, shape: number[]): Pairing[] {
  const inner = ["z", "y", "x"].filter((axis) => trajectory.axes.includes(axis));
  const outer = positionAxes(trajectory).filter((axis) => !inner.includes(axis));
  const groups = outer.length > 0 ? [inner, [...outer, ...inner]] : [inner];
  return groups
    .filter(({ length }) => length > 1)
    .flatMap((group) => [group, group.toReversed()])
    .flatMap((group) => {
      const sizes = group.map((axis) => sizeOf(trajectory, axis));
      return [...shape.keys()]
        .filter((axis) => shape[axis] === product(sizes))
        .flatMap((axis) =>
          pairingsWith(trajectory, shape.toSpliced(axis, 1, ...sizes)).filter(({ data }) =>
            group.every((name, i) => data.axes[axis + i] === name),
          ),
        );
    });
}

/** The power of the mean of the samples nearest the centre. They add up only if they are truly there, in one coil. */
function centralPower({ data, trajectory }: Pairing, samples: Float32Array): number {
  const own = positionAxes(trajectory);
  const { data: points, shape } = arrange(trajectory, [...own, "k"]);
  const columns = sizeOf(trajectory, "k");
  const radii = new Float32Array(positionCount(trajectory));
  for (let i = 0; i < radii.length; i++)
    for (let c = 0; c < Math.min(3, columns); c++) radii[i] += points[i * columns + c] ** 2;
  const [nearest, furthest] = extent(radii).map(Math.sqrt);
  const strides = stridesOf(data.shape);
  const strideOf = (axis: string) => strides[data.axes.indexOf(axis)];
  const steps = stridesOf(shape.slice(0, -1));
  const offsetOf = (i: number, axes: string[]) =>
    own.reduce(
      (at, axis, a) =>
        axes.includes(axis) ? at + (Math.floor(i / steps[a]) % shape[a]) * strideOf(axis) : at,
      0,
    );
  const central: number[] = [];
  for (let i = 0; i < radii.length; i++) if (radii[i] <= (nearest + 0.002 * furthest) ** 2) central.push(i);
  // Frames are kept apart, since their signal may change its sign or phase as much as that of coils does.
  const frameAxes = own.filter((axis) => !SPATIAL_AXES.includes(axis));
  const frames = groupsOf(central, (i) => offsetOf(i, frameAxes));
  const others = data.axes.filter((axis) => !own.includes(axis));
  const sizes = others.map((axis) => sizeOf(data, axis));
  let power = 0;
  for (const frame of frames) {
    const means = new Float64Array(2 * product(sizes));
    for (const position of frame) {
      const values = strided(
        { complex: true, data: samples },
        sizes,
        others.map(strideOf),
        offsetOf(position, own),
      );
      for (let i = 0; i < means.length; i++) means[i] += values[i] / frame.length;
    }
    power += sumOfSquares(means) / means.length / frames.length;
  }
  return power;
}

/** Those that the samples do not speak against. Noise, which has no bright centre, speaks against none. */
function plausible(pairings: Pairing[], samples: Float32Array | undefined): Pairing[] {
  if (pairings.length === 0 || !samples) return pairings;
  const powers = pairings.map((pairing) => centralPower(pairing, samples));
  const best = Math.max(...powers);
  const some = magnitudes(spreadSample(samples, 2));
  const mean = sumOfSquares(some) / (2 * some.length);
  // Data that have a bright centre, but not where any pairing puts it, do not go with this trajectory.
  if (best < mean / 2 && quantile(some, 0.998) ** 2 / 2 > 20 * mean) return [];
  if (!(best > 4 * mean)) return pairings;
  return pairings.filter((_, i) => DECISIVE * powers[i] > best);
}

const distinctBy = (pairings: Pairing[], key: (pairing: Pairing) => string) =>
  pairings.filter((pairing, i) => pairings.findIndex((other) => key(other) === key(pairing)) === i);

/** Whether the axes that both arrays have come in the same order in both, or in exactly the opposite one. */
function keepsOrder({ data, trajectory }: Pairing): boolean {
  const own = positionAxes(trajectory);
  const shared = data.axes.filter((axis) => own.includes(axis));
  return String(shared) === String(own) || String(shared) === String(own.toReversed());
}

/** The data's axes have names already, and the trajectory's take them. */
function pairWithKnown(readings: NdArray[], origin: ArrayOrigin): Pairing | undefined {
  // BART's samples and readouts lie along y and z, as its x has size 1.
  const { axes: given, shape } = withoutOnes(origin);
  const spatial = ["x", "y", "z"].filter((axis) => given.includes(axis));
  const axes = given.map((axis) => "xyz"[spatial.indexOf(axis)] ?? axis);
  const ranked = readings.flatMap((reading) => {
    const own = positionAxes(reading);
    const sizes = own.map((axis) => sizeOf(reading, axis));
    return placements(sizes, shape)
      .map((places) => reading.axes.map((axis) => axes[places[own.indexOf(axis)]] ?? "k"))
      .filter((names) => !names.includes("coil") && names.includes("x"))
      .filter((names) => names.includes("y") || !axes.includes("y"))
      .map((names) => ({
        pairing: { data: { axes, shape }, trajectory: { ...reading, axes: names } },
        agreement: names.filter((name, i) => name === reading.axes[i]).length,
      }));
  });
  return ranked.sort((a, b) => b.agreement - a.agreement)[0]?.pairing;
}

/** The one pairing that remains, with the other where only custom decided. Nothing if the shapes allow none. */
export function pairAxes(scan: KSpace, readings: NdArray[]): (Pairing & { other?: NamedShape }) | undefined {
  const origin = scan.header.array;
  if (!origin) return undefined;
  if (origin.certainty === "known") return pairWithKnown(readings, origin);
  const guess = withoutOnes(origin);
  const ways = [
    (reading: NdArray) => pairingsWith(reading, guess.shape),
    (reading: NdArray) => folded(reading, guess.shape).flatMap((own) => pairingsWith(own, guess.shape)),
    (reading: NdArray) => unfoldedPairings(reading, guess.shape),
  ];
  let found: Pairing[] = [];
  for (const way of ways) if (found.length === 0) found = readings.flatMap(way);
  found = plausible(found, storedSamples(scan));
  if (found.some(keepsOrder)) found = found.filter(keepsOrder);
  found = distinctBy(found, ({ data }) => `${data.axes} ${data.shape}`);
  if (found.length < 2) return found[0];

  // The documented order has the coils first and the samples last, and no frames.
  const usual = found.find(({ data, trajectory }) => {
    const own = positionAxes(trajectory);
    return (
      own.at(-1) === "x" &&
      own.every((axis) => SPATIAL_AXES.includes(axis)) &&
      String(data.axes.filter((axis, i) => i > 0 || axis !== "coil")) === String(own)
    );
  });
  if (usual) return { ...usual, other: found.find((pairing) => pairing !== usual)?.data };
  const shape = origin.fastestFirst ? guess.shape.toReversed() : guess.shape;
  if (found[0].data.shape.length > shape.length)
    throw new UnclearAxes(
      `The data, of shape (${shape.join(", ")}), have samples and readouts along one axis, ` +
        "and it is not clear in which order. Save them with an axis for each.",
    );
  const offers = found.slice(0, 6).map(({ data }) => spokenAxes(data.axes, origin.fastestFirst));
  const hint = offers[0].includes("slice")
    ? " In place of slice, that axis may be partition, frame or echo."
    : "";
  throw new UnclearAxes(
    `The data, of shape (${shape.join(", ")}), fit the trajectory in ${found.length} ways. ` +
      `Set axes on Load raw to ${offers.join(" or to ")}.${hint}`,
  );
}
