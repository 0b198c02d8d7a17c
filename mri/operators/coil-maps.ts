import { indicesOf, arrange, type NdArray, sizeOf, toComplex } from "../data/array.ts";
import { INNER_AXES } from "../data/image.ts";
import { axesWhere, itemCount, MAP_AXIS, shapeOf, spatialShape, spatialSizes } from "../data/shape.ts";
import type { Arena } from "../kernels/arena.ts";
import { valuesOf } from "./diagonal.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { blockDiagonalPlan, makePlan, type Plan } from "./plan.ts";

/**
 * A plan from an image for each set of complex `maps`, (set, coil, voxel), to what each coil sees of their sum,
 * (coil, voxel).
 */
export function modulation(arena: Arena, maps: Float32Array, voxels: number, sets = 1): Plan {
  const coils = maps.length / (2 * voxels * sets);
  const factors = arena.vector(maps).split(sets * coils);
  return makePlan({
    domain: sets * voxels,
    range: coils * voxels,
    forward(input, out) {
      const images = input.split(sets);
      const views = out.split(coils);
      factors.forEach((map, i) =>
        views[i % coils].multiply(map, images[Math.floor(i / coils)], { adding: i >= coils }),
      );
    },
    adjoint(input, out) {
      const views = input.split(coils);
      const images = out.split(sets);
      factors.forEach((map, i) =>
        images[Math.floor(i / coils)].multiply(map, views[i % coils], {
          conjugate: true,
          adding: i % coils > 0,
        }),
      );
    },
  });
}

/**
 * From an image to what each coil sees of it. `maps` are (coil, y, x) or (coil, z, y, x), and may have slices. With an
 * axis `map` they are several sets, and the domain has an image for each.
 */
export function coilMaps(maps: NdArray): Leaf<undefined> {
  const shape = shapeOf(maps);
  return {
    kind: "operator",
    type: "coil-maps",
    domain: axesWhere(shape, (axis) => axis !== "coil"),
    range: axesWhere(shape, (axis) => axis !== MAP_AXIS),
    axes: ["coil", MAP_AXIS],
    values: maps,
    settings: undefined,
  };
}

export const COIL_MAPS: LeafKind<undefined> = {
  symbol: () => "S",
  plan(arena, leaf) {
    const maps = valuesOf(leaf);
    const inner = [MAP_AXIS, ...INNER_AXES];
    const voxels = itemCount(spatialShape(spatialSizes(maps)));
    const places = indicesOf(axesWhere(leaf.domain, (axis) => !inner.includes(axis)));
    return blockDiagonalPlan(
      places.map((at) =>
        modulation(arena, toComplex(arrange(maps, inner, at)), voxels, sizeOf(maps, MAP_AXIS)),
      ),
    );
  },
};
