import { product } from "../../data/matrix.ts";
import { type Coils, groupCoils } from "../../fourier/coil-groups.ts";
import type { Gridding, Sampling } from "../../fourier/grid-plan.ts";
import { type Lines, linesOf, normalOfLines, type StripMaps, stripMaps } from "../../fourier/lines.ts";
import { Nufft } from "../../fourier/nufft.ts";
import { nonuniformFourier } from "../../fourier/precise/transforms.ts";
import { toeplitz } from "../../fourier/toeplitz.ts";
import type { Arena } from "../../kernels/arena.ts";
import { modulation } from "../coil-maps.ts";
import { planOfTransform } from "../nonuniform.ts";
import { withDensity, type EncodingPlan, usualSensitivity } from "./encoding-plan.ts";
import { exactFourier } from "./exact.ts";
import { blockDiagonalPlan, composePlans, type LinearMap, makePlan } from "../plan.ts";

export interface CoilOptions {
  /** Coil maps, (set, coil, voxel), to encode an image a set; or a number of images to transform one by one. */
  coils?: number | Float32Array;
  sets?: number;
}

export interface FourierOptions extends CoilOptions {
  weights?: Float32Array;
  gridding?: Gridding | "exact";
}

type Transform = (sampling: Sampling, options?: Omit<FourierOptions, keyof CoilOptions>) => EncodingPlan;

/**
 * Makes compose(nufft, modulation) in one piece, so that coil images never exist outside the cache. The normal
 * forms are planned on first use: for whole Cartesian lines as transforms along the phase axes, and else as Toeplitz
 * convolutions. All that it makes share one copy of the maps.
 */
export function fourierWithCoils(
  arena: Arena,
  voxels: number,
  { coils: source = 1, sets = 1 }: CoilOptions,
): Transform {
  const maps = typeof source === "number" ? undefined : source;
  const count = maps ? maps.length / (2 * voxels * sets) : Number(source);
  const images = maps ? sets : count;
  const forGroups = arena.child();
  let groups: Coils | undefined;
  const coils = () => (groups ??= groupCoils(forGroups, voxels, source, sets));
  const stripsByAxis = new Map<number, StripMaps>();
  function stripsFor(lines: Lines, given: Float32Array): StripMaps {
    const known = stripsByAxis.get(lines.axes[0]);
    if (known) return known;
    // A solver that has come to the normal form seldom needs the transforms again, so the maps are not held twice.
    forGroups.free();
    groups = undefined;
    const strips = stripMaps(arena, lines, given);
    stripsByAxis.set(lines.axes[0], strips);
    return strips;
  }
  const sensitivity = maps ? usualSensitivity(maps.subarray(0, maps.length / sets), voxels) : 1;
  return (sampling, { weights, gridding } = {}) => {
    if (gridding === "exact" || gridding?.preciseTo) {
      const sum =
        gridding === "exact"
          ? exactFourier(arena, sampling, count)
          : blockDiagonalPlan(
              Array(count).fill(
                planOfTransform(nonuniformFourier(sampling.matrix, sampling.points, gridding.preciseTo)),
              ),
            );
      return withDensity(arena, maps ? composePlans(sum, modulation(arena, maps, voxels, sets)) : sum, {
        weights,
        sensitivity,
      });
    }
    const nufft = new Nufft(arena, sampling, gridding);
    function planNormal(sampleWeights?: Float32Array): { normal: LinearMap; bound?: number } {
      const lines = maps && sets === 1 ? linesOf(sampling, sampleWeights) : undefined;
      if (maps && lines)
        return normalOfLines(arena, lines, { ...sampling, weights: sampleWeights }, stripsFor(lines, maps));
      const convolution = toeplitz(arena, nufft, sampleWeights);
      return { normal: (image, out) => convolution.apply(image, out, coils()) };
    }
    const normals = new Map<Float32Array | undefined, ReturnType<typeof planNormal>>();
    function plannedFor(sampleWeights?: Float32Array): ReturnType<typeof planNormal> {
      const planned = normals.get(sampleWeights) ?? planNormal(sampleWeights);
      normals.set(sampleWeights, planned);
      return planned;
    }
    function normalWith(sampleWeights?: Float32Array): LinearMap {
      return (image, out) => plannedFor(sampleWeights).normal(image, out);
    }

    return withDensity(
      arena,
      makePlan({
        domain: images * voxels,
        range: count * nufft.grid.samples,
        forward: (image, data) => nufft.forward(image, data, coils()),
        adjoint: (data, image) => nufft.adjoint(data, image, coils()),
        normal: normalWith(),
      }),
      {
        weights,
        sensitivity,
        keptCoils: () => [...stripsByAxis.values()].find(({ kept }) => kept > 0 && kept < count)?.kept,
        normBound: () => plannedFor(weights).bound,
        normal: normalWith(weights),
        adjointToArray: maps ? undefined : (data, out) => nufft.coilImages(data, out, coils()),
      },
    );
  };
}

/**
 * A plan of the Fourier transform from an image (z, y, x) to (coil, sample), at `points` in cycles per field of view.
 * `coils` holds complex maps, or counts images to transform side by side.
 */
export const fourier = (arena: Arena, sampling: Sampling, options: FourierOptions = {}): EncodingPlan =>
  fourierWithCoils(arena, product(sampling.matrix), options)(sampling, options);
