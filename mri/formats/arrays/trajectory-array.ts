// An array that holds a trajectory, before it is known what data it goes with.
import { realValues } from "../../data/array.ts";
import { listedPositions } from "../../sampling/attach.ts";
import type { StoredTrajectory } from "../../sampling/layout.ts";
import { readingsOf, type TrajectoryArray } from "../../sampling/trajectory-axes.ts";
import { coordinatesFromArray } from "./from-array.ts";
import { ownShape, squeezed, type StoredArray, withTypedAxes } from "./stored-array.ts";

/** BART has the coordinates, the samples and the readouts on its first three axes. */
const FROM_BART: Record<string, string> = { x: "k", y: "x", z: "y" };

/** The names that a format gives, where they are those of a trajectory. */
function statedAxes({ axes, shape }: StoredArray): string[] | undefined {
  if (!axes || axes.includes("k")) return axes;
  const bart = shape[axes.indexOf("x")] <= 4 && axes.includes("y") && !axes.includes("coil");
  return bart && !axes.some((axis) => /^(dim|map)/.test(axis))
    ? axes.map((axis) => FROM_BART[axis] ?? axis)
    : undefined;
}

function typedAxes(name: string, typed: string, given: StoredArray, complex: boolean): string[] {
  const { axes = [] } = squeezed(withTypedAxes(typed, given, ["coordinate"]));
  const columns = squeezed(given).shape[axes.indexOf("k")];
  const fits = complex ? columns === undefined : columns <= 4;
  if (!fits || !axes.includes("x") || axes.includes("coil")) {
    const example = complex ? "readout,sample" : "readout,sample,coordinate";
    throw new Error(
      `${name} has the shape ${ownShape(given)}, which "${typed}" does not describe as a trajectory. ` +
        "It needs an axis sample, " +
        `${complex ? "no axis coordinate as it holds kx + i·ky" : "an axis coordinate of size 2 to 4"}, ` +
        `and no coils. Set axes to names such as ${example}.`,
    );
  }
  return axes;
}

/** Holds both the array, and its positions in the usual reading for where there are no data to go by. */
export function trajectoryFromArray(name: string, given: StoredArray, typed?: string): StoredTrajectory {
  const stored = squeezed(given);
  const reals = realValues(stored);
  const names = typed?.trim() ? typedAxes(name, typed, given, !reals) : reals && statedAxes(stored);
  const array: TrajectoryArray = {
    name,
    shape: reals ? stored.shape : [...stored.shape, 2],
    data: reals ?? stored.data,
    axes: names && (reals ? names : [...names, "k"]),
    wasComplex: !reals,
    fastestFirst: given.fastestFirst,
  };
  const ends = [array.shape[0], array.shape.at(-1) ?? 0];
  const unusual = array.shape.length > 2 && ends[0] > 3 && ends[1] > 4;
  const [reading] = typed?.trim() || unusual ? readingsOf(array) : [];
  return {
    ...(reading ? listedPositions(reading, Boolean(names)) : coordinatesFromArray(name, given)),
    array,
  };
}
