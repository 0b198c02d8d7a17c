// Density weights as the sizes of the samples' Voronoi cells.
import type { Delaunay } from "d3-delaunay";
import { quantile } from "../data/statistics.ts";
import { liesOnGrid, type Sampling } from "../fourier/grid-plan.ts";
import type { Progress } from "../data/work.ts";
import { nearestSearch } from "./nearest.ts";
import { carvedVolume } from "./polyhedron.ts";
import { dot, type HalfSpace, rimAround } from "./rim.ts";

type Steps<T> = Generator<Progress<never>, T>;

/** Samples that agree to this part of a cell are one site. */
const RESOLUTION = 2 ** -14;
const CELLS_A_STEP = 500;

/** The distinct positions along some axes, and the samples at each. */
function sitesOf(points: Float32Array, samples: Iterable<number>, axes: number[]) {
  const found = new Map<string, { site: number[]; members: number[] }>();
  for (const sample of samples) {
    const steps = axes.map((axis) => Math.round(points[3 * sample + axis] / RESOLUTION));
    const key = steps.join();
    if (!found.get(key)?.members.push(sample))
      found.set(key, { site: steps.map((step) => step * RESOLUTION), members: [sample] });
  }
  return [...found.values()];
}

/** Half the usual step from one sample to the next, and at most half a cell. */
function marginOf(sites: number[][]): number {
  const steps = Float32Array.from(sites.slice(1), (site, i) =>
    Math.hypot(...site.map((k, axis) => k - sites[i][axis])),
  );
  return Math.min(1, quantile(steps, 0.5) ?? 1) / 2;
}

const reachOf = (sites: number[][]) =>
  sites.reduce((most, site) => Math.max(most, ...site.map(Math.abs)), 0) + 1;

function lengths(sites: number[][]): number[] {
  const margin = marginOf(sites);
  const order = [...sites.keys()].sort((a, b) => sites[a][0] - sites[b][0]);
  const half = (i: number) =>
    i < 0 || i + 1 >= order.length ? margin : (sites[order[i + 1]][0] - sites[order[i]][0]) / 2;
  const sizes = sites.map(() => 0);
  order.forEach((site, i) => (sizes[site] = half(i - 1) + half(i)));
  return sizes;
}

function clipped(polygon: number[][], { normal, offset }: HalfSpace): number[][] {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const a = dot(normal, from) - offset;
    const b = dot(normal, to) - offset;
    const crossing = a * b < 0 ? [from.map((k, axis) => k + (a / (a - b)) * (to[axis] - k))] : [];
    return a <= 0 ? [from, ...crossing] : crossing;
  });
}

function areas(sites: number[][], Triangulation: typeof Delaunay): number[] {
  const rim = rimAround(sites, marginOf(sites));
  const far = 8 * reachOf(sites);
  // Four distant sites close every cell, and keep a single line of samples from being a special case.
  const guards = [-far, -far, far, -far, far, far, -far, far];
  const cells = new Triangulation(Float64Array.from(sites.flat().concat(guards))).voronoi([
    -far,
    -far,
    far,
    far,
  ]);
  return sites.map((_, i) => {
    let polygon = cells.cellPolygon(i) ?? [];
    for (let side; (side = polygon.map(rim).find(Boolean));) polygon = clipped(polygon, side);
    const twice = polygon.reduce((sum, [x, y], j) => {
      const [u, v] = polygon[(j + 1) % polygon.length];
      return sum + x * v - u * y;
    }, 0);
    return Math.abs(twice) / 2;
  });
}

/** A cell is complete when no other site is nearer to any of its corners. */
function* volumes(sites: number[][]): Steps<number[]> {
  const rim = rimAround(sites, marginOf(sites));
  const reach = reachOf(sites);
  const nearest = nearestSearch(sites);
  const sizes: number[] = [];
  for (const site of sites) {
    if (sizes.length % CELLS_A_STEP === 0) yield { done: sizes.length, total: sites.length };
    const size = carvedVolume(reach, (corner) => {
      const away = corner.map((k, axis) => k - site[axis]);
      const squared = dot(away, away);
      // Looking close to the site first finds its true neighbours, whose faces stay.
      const near = squared > 4 && site.map((k, axis) => k + away[axis] / Math.sqrt(squared));
      const rival = (near && nearest(near, 1 - 1e-9)) || nearest(corner, squared - 1e-9);
      if (!rival) return rim(corner);
      const normal = rival.map((k, axis) => k - site[axis]);
      return { normal, offset: (dot(rival, rival) - dot(site, site)) / 2 };
    });
    sizes.push(size);
  }
  return sizes;
}

/** Samples at one place share their cell. A stack is taken plane by plane: areas times the planes' thickness. */
export function* voronoiWeights(sampling: Sampling): Steps<Float32Array> {
  const { points, matrix } = sampling;
  const weights = new Float32Array(points.length / 3);
  const long = [0, 1, 2].filter((axis) => matrix[axis] > 1);
  const stacked = long.length === 3 ? long.findLast((axis) => liesOnGrid(sampling, axis)) : undefined;
  const axes = long.filter((axis) => axis !== stacked);
  let library: typeof Delaunay;
  if (axes.length === 2)
    yield {
      done: 0,
      total: 1,
      until: import("d3-delaunay").then((loaded) => void (library = loaded.Delaunay)),
    };

  const planes = sitesOf(points, weights.keys(), stacked === undefined ? [] : [stacked]);
  const thickness = stacked === undefined ? [1] : lengths(planes.map(({ site }) => site));
  let last: { sites: number[][]; sizes: number[] } | undefined;
  for (const [plane, { members: samples }] of planes.entries()) {
    if (plane > 0) yield { done: plane, total: planes.length };
    const cells = sitesOf(points, samples, axes.length > 0 ? axes : [0]);
    const sites = cells.map(({ site }) => site);
    if (
      last?.sites.length !== sites.length ||
      last.sites.some((site, i) => site.some((k, d) => k !== sites[i][d]))
    ) {
      const sizes =
        axes.length === 3
          ? yield* volumes(sites)
          : axes.length === 2
            ? areas(sites, library!)
            : lengths(sites);
      last = { sites, sizes };
    }
    for (const [i, { members }] of cells.entries())
      for (const sample of members) weights[sample] = (last.sizes[i] * thickness[plane]) / members.length;
  }
  return weights;
}
