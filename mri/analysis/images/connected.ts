// The connected parts of a mask.
import { indicesOf, matrixOf, SPATIAL_AXES } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import { listOf, type Row, type Table } from "../../data/table.ts";
import {
  eachVoxel,
  extentOfVoxel,
  intensityOf,
  stackOf,
  volumesOf,
  withoutUnit,
  withVolumes,
} from "./volumes.ts";

export const CONNECTIVITIES = ["faces", "corners"] as const;
type Connectivity = (typeof CONNECTIVITIES)[number];

interface Part {
  label: number;
  voxels: number;
  /** The sums of its voxels' coordinates. */
  sums: Matrix;
}

/** Numbers the parts of the values that are not zero from 1, in the order in which they are first met. */
export function labelParts(
  values: Float32Array,
  matrix: Matrix,
  touching: Connectivity,
): { labels: Int32Array; parts: Part[] } {
  const [nx, ny, nz] = matrix;
  const steps: Matrix[] = [];
  eachVoxel([3, 3, 3], (_, ...place) => {
    const moves = place.filter((index) => index !== 1).length;
    if (moves === 1 || (moves > 1 && touching === "corners")) steps.push(perAxis((axis) => place[axis] - 1));
  });
  const labels = new Int32Array(values.length);
  const waiting = new Int32Array(values.length);
  const parts: Part[] = [];
  for (let seed = 0; seed < values.length; seed++) {
    if (!values[seed] || labels[seed]) continue;
    const part: Part = { label: parts.length + 1, voxels: 0, sums: [0, 0, 0] };
    parts.push(part);
    labels[seed] = part.label;
    waiting[0] = seed;
    for (let count = 1; count > 0; part.voxels++) {
      const at = waiting[--count];
      const x = at % nx;
      const y = Math.floor(at / nx) % ny;
      const z = Math.floor(at / (nx * ny));
      part.sums[0] += x;
      part.sums[1] += y;
      part.sums[2] += z;
      for (const step of steps) {
        const u = x + step[0];
        const v = y + step[1];
        const w = z + step[2];
        const next = u + nx * (v + ny * w);
        if (u < 0 || u >= nx || v < 0 || v >= ny || w < 0 || w >= nz || !values[next] || labels[next])
          continue;
        labels[next] = part.label;
        waiting[count++] = next;
      }
    }
  }
  return { labels, parts };
}

/**
 * The connected parts of the voxels that are not zero, numbered from the largest down, with their sizes and centres.
 * Parts of fewer than `minimum` voxels are dropped, and if `keep` is above 0 so are all but that many.
 */
export function connectedParts(
  mask: Image,
  {
    touching = "faces",
    minimum = 1,
    keep = 0,
  }: { touching?: Connectivity; minimum?: number; keep?: number } = {},
): { labels: Image; table: Table } {
  const matrix = matrixOf(mask);
  const places = indicesOf(stackOf(mask));
  const size = extentOfVoxel(mask);
  const long = [0, 1, 2].filter((axis) => matrix[axis] > 1);
  const rows: Row[] = [];
  const volumes = volumesOf(intensityOf(mask)).map((values, index) => {
    const { labels, parts } = labelParts(values, matrix, touching);
    const kept = parts
      .filter(({ voxels }) => voxels >= minimum)
      .sort((a, b) => b.voxels - a.voxels)
      .slice(0, keep || undefined);
    const ranks = new Float32Array(parts.length + 1);
    kept.forEach(({ label, voxels, sums }, rank) => {
      ranks[label] = rank + 1;
      const centre = Object.fromEntries(long.map((axis) => [SPATIAL_AXES[axis], sums[axis] / voxels]));
      rows.push({
        ...places[index],
        part: rank + 1,
        voxels,
        ...(size && { [size.name]: voxels * size.value }),
        ...centre,
      });
    });
    return values.map((_, at) => ranks[labels[at]]);
  });
  return {
    labels: withoutUnit(withVolumes(mask, volumes)),
    table: listOf(rows, rows.length > 0 ? undefined : ["part", "voxels"]),
  };
}
