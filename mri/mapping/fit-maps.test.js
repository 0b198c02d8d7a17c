// Maps from k-space, through each kind of operator.
import { expect, test } from "vitest";
import { imageWith } from "../../testing/given.js";
import {
  complexImage,
  MATRIX,
  mapsOf,
  measured,
  SIZE,
  SPACE,
  spokes,
  stacked,
} from "../../testing/small-scans.js";
import * as mri from "../index.ts";

const TIMES = [10, 30, 60, 100];
const VOXELS = SIZE * SIZE;
const inside = (voxel) => Math.hypot((voxel % SIZE) - 16, Math.floor(voxel / SIZE) - 16) < 12;

/** A disc whose left and right halves have these values of T2. */
const echoesOf = (T2s) =>
  TIMES.map((time) => {
    const signal = (voxel) => inside(voxel) * Math.exp(-time / T2s[Number(voxel % SIZE >= 16)]);
    return complexImage(Float32Array.from({ length: VOXELS }, (_, voxel) => signal(voxel)));
  });
const HALVES = [
  [40, 120],
  [90, 60],
];
const single = stacked("echo", echoesOf(HALVES[0]));
const pairAlong = (axis) =>
  stacked(
    "echo",
    TIMES.map((_, echo) =>
      stacked(
        axis,
        HALVES.map((T2s) => echoesOf(T2s)[echo]),
      ),
    ),
  );

const fourier = mri.nufft(spokes(40, { echo: TIMES.length }));
const sense = mri.withMaps(fourier, mapsOf(8));
/** The same coils in another order, as those of a second slice or a second set. */
const turned = { ...mapsOf(8), data: mri.birdcage(8, MATRIX).map((_, i, all) => all.at(i - 6 * VOXELS)) };
const shading = imageWith(
  SPACE,
  Float32Array.from({ length: VOXELS }, (_, i) => 0.5 + i / VOXELS),
);
const mirror = (values) => values.map((_, i) => values.at(2 * (i % 2) - i - 2));
const mine = mri.defineOperator({ domain: SPACE, forward: mirror, adjoint: mirror });

test.each([
  ["multiband", mri.withBands(fourier, stacked("slice", [mapsOf(8), turned])), "slice"],
  ["soft SENSE", mri.withMaps(fourier, stacked("map", [mapsOf(8), turned])), "map"],
  ["a product with a diagonal", mri.compose(sense, mri.diagonal(shading))],
  ["a product with a user's operator", mri.compose(sense, mine)],
  ["a sum", mri.add(sense, mri.compose(sense, mri.diagonal(shading)))],
])(
  "T2 comes back through %s",
  async (_, operator, axis) => {
    const data = measured(operator, axis ? pairAlong(axis) : single);
    const { map } = await mri.finish(mri.fitMaps({ operator, data, model: "t2", times: TIMES }));
    HALVES.slice(0, axis ? 2 : 1).forEach((T2s, index) => {
      const values = map.data.subarray(index * VOXELS);
      expect(Math.abs(values[16 * SIZE + 10] / T2s[0] - 1)).toBeLessThan(0.03);
      expect(Math.abs(values[16 * SIZE + 22] / T2s[1] - 1)).toBeLessThan(0.03);
    });
  },
  60_000,
);
