import { fibonacci, polar, spherical, TURN } from "./design.ts";

/** The points k with normal · k ≤ offset. */
export interface HalfSpace {
  normal: number[];
  offset: number;
}

const DIRECTIONS = 256;

export const dot = (a: number[], b: number[]): number =>
  a[0] * b[0] + a[1] * b[1] + (a.length > 2 ? a[2] * b[2] : 0);

/**
 * Where the outermost Voronoi cells end: the sites' convex hull, widened by `margin`. Returns a function that gives
 * the side which a point lies furthest beyond, if any. Sites on the grid get square corners.
 */
export function rimAround(sites: number[][], margin: number): (point: number[]) => HalfSpace | undefined {
  const normals = Array.from({ length: DIRECTIONS }, (_, i) =>
    sites[0].length === 2 ? polar(1, (TURN * i) / DIRECTIONS) : spherical(1, ...fibonacci(i, DIRECTIONS)),
  );
  if (sites[0].length === 3)
    for (let i = 0; i < 6; i++) normals.push([0, 1, 2].map((axis) => (axis === i % 3 ? (-1) ** i : 0)));
  const square = sites.every((site) => site.every(Number.isInteger));
  const sides = normals.map((normal) => {
    let furthest = -Infinity;
    for (const site of sites) furthest = Math.max(furthest, dot(normal, site));
    return { normal, offset: furthest + margin * (square ? dot(normal, normal.map(Math.sign)) : 1) };
  });
  const inner = Math.min(...sides.map(({ offset }) => offset));
  return (point) => {
    if (Math.sqrt(dot(point, point)) < inner) return undefined;
    let worst: HalfSpace | undefined;
    let most = 1e-7;
    for (const side of sides) {
      const beyond = dot(side.normal, point) - side.offset;
      if (beyond > most) [worst, most] = [side, beyond];
    }
    return worst;
  };
}
