import { describe, expect, test } from "vitest";
import { parseShapes } from "../../mri/analysis/regions/shapes.ts";
import { rowsOf } from "../../mri/data/table.ts";
import { largestDifference, pythonImages } from "../../testing/arrays.js";
import { hasPython } from "../../testing/files.js";
import { imageWith, runNode } from "../../testing/given.js";
import { viewOf } from "../../workers/views/index.ts";

const blank = (sizes) =>
  imageWith(sizes, new Float32Array(Object.values(sizes).reduce((a, b) => a * b)).fill(1));
const drawn = (image, shapes, more = {}, names = "") =>
  runNode("regions", { image, ...more }, { shapes, names }, "masks", "image");
const count = ({ data }) => data.reduce((sum, value) => sum + value, 0);

describe.skipIf(!hasPython())("against scikit-image and NumPy", () => {
  test("shapes hold the voxels whose centres lie inside", async () => {
    const { expected } = pythonImages(`
from skimage import draw
masks = np.zeros((3, 30, 40))
masks[0][draw.polygon([2.3, 8.1, 33.7, 12.2], [3.4, 36.6, 20.2, 17.9], (30, 40))] = 1
masks[1][draw.ellipse(11.2, 20.3, 6.1, 12.4, (30, 40))] = 1
line = np.ones((30, 40))
line[10, 5:26] = 0
masks[2] = ndi.distance_transform_edt(line) <= 3.5
masks[2][draw.disk((10, 15), 2.1)] = 0
out = dict(expected=masks)`);
    const shapes = `a: polygon (3.4, 2.3) (36.6, 8.1) (20.2, 33.7) (17.9, 12.2)
      left lobe: ellipse (32.7, 5.1) (7.9, 17.3)
      c: brush 3.5 (5, 10) (25, 10); C: erase 2.1 (15, 10)`;
    const { masks } = await drawn(blank({ y: 30, x: 40 }), shapes);
    expect(masks.labels.region).toEqual(["a", "left lobe", "c"]);
    expect(largestDifference(masks, expected)).toBe(0);
  });

  test("statistics pool a region's slices, carry units, and give curves over the echoes", async () => {
    const { image, expected } = pythonImages(
      `
a = rng.normal(size=(3, 4, 10, 12)) + 1j * rng.normal(size=(3, 4, 10, 12))
inside = [np.abs(np.r_[echo[1, 2:6, 3:8].ravel(), echo[3, 0:2, 0:2].ravel()]) for echo in a]
out = dict(image=a, expected=[[v.mean(), v.std(ddof=1), np.median(v), v.min(), v.max()] for v in inside])`,
      ["echo", "slice", "y", "x"],
    );
    const sized = {
      ...image,
      unit: "Hz",
      geometry: { spacing: [0.5, 2, 1], centres: [0, 3, 6, 9].map((z) => [0, 0, z]) },
    };
    const { masks } = await drawn(
      sized,
      "spot: box (3, 2) (7, 5) at slice 1\nspot: box (-5, -5) (1, 1) at slice 3",
    );
    const { statistics, curves } = await runNode(
      "measure",
      { image: sized, regions: masks },
      { times: [10, 20, 40] },
      "statistics",
      "curves",
    );
    rowsOf(statistics).forEach((row, echo) => {
      expect(row).toMatchObject({ region: "spot", echo, voxels: 24, "volume (mm³)": 72 });
      ["mean", "deviation", "median", "min", "max"].forEach((name, i) =>
        expect(row[`${name} (Hz)`]).toBeCloseTo(expected[echo][i], 5),
      );
    });
    expect(rowsOf(curves).map((row) => [row["time (ms)"], row["mean (Hz)"]])).toEqual(
      [10, 20, 40].map((ms, echo) => [ms, expect.closeTo(expected[echo][0], 5)]),
    );
    const apart = await runNode(
      "measure",
      { image: sized, regions: masks },
      { eachSlice: true },
      "statistics",
    );
    expect(rowsOf(apart.statistics).slice(0, 2)).toMatchObject([
      { slice: 0, "mean (Hz)": "", voxels: 0 },
      { slice: 1, "area (mm²)": 20 },
    ]);
  });
});

test("a shape lies on any plane of a volume, or goes through all of them", async () => {
  const volume = blank({ z: 5, y: 6, x: 7 });
  const { masks } = await drawn(volume, "a: box (1, 2) (3, 2) at y 4");
  expect([...masks.data.keys()].filter((at) => masks.data[at])).toEqual(
    [1, 2, 3].map((x) => x + 7 * (4 + 6 * 2)),
  );
  expect(count((await drawn(volume, "a: box (1, 2) (3, 2)")).masks)).toBe(15);
});

test("labels become named regions, which shapes can change", async () => {
  const mask = imageWith({ y: 2, x: 3 }, Float32Array.of(0, 1, 1, 3, 3, 0));
  const { masks } = await drawn(blank({ y: 2, x: 3 }), "liver: erase 0.5 (2, 0)", { mask }, "liver");
  expect(masks.labels.region).toEqual(["liver", "region 3"]);
  expect([...masks.data]).toEqual([0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0]);
});

test("outlines are drawn on their own slice, and not over an image that has been changed", async () => {
  const { image } = await drawn(blank({ slice: 2, y: 4, x: 4 }), "dot: box (1, 2) (1, 2) at slice 0");
  const paths = (value, slice) => viewOf(value, { at: { slice } }).overlay?.drawings.map(({ path }) => path);
  expect(paths(image, 0)).toEqual(["M1 2h1M1 2v1M2 2v1M1 3h1"]);
  expect(paths(image, 1)).toEqual([""]);
  expect(paths((await runNode("rotate", { image }, { shift: [1] }, "image")).image, 0)).toBeUndefined();
});

test("arrows and the grid go from each voxel to where the field points", async () => {
  const field = imageWith(
    { component: 2, y: 3, x: 3 },
    new Float32Array(18).map((_, at) => (at < 9 ? 1 : -0.5)),
  );
  const path = async (style) => {
    const { image } = await runNode(
      "show-field",
      { image: blank({ y: 3, x: 3 }), field },
      { style, step: 3, gain: 2 },
      "image",
    );
    return viewOf(image, {}).overlay.drawings[0].path;
  };
  expect(await path("arrows")).toMatch(/^M1.5 1.5L3.5 0.5M/);
  expect(await path("grid")).toBe("M2.5 0.5L3.5 0.5L4.5 0.5M3.5 -0.5L3.5 0.5L3.5 1.5");
});

test.each([
  ["box (1, 2) (3, 4)", /has no name/],
  ["a: circle (1, 2) (3, 4)", /does not start with one of/],
  ["a: box (1,5, 2) (3, 4)", /points as decimal marks/],
  ["a: polygon (1, 2) (3, 4)", /does not have the numbers/],
  ["a: brush (1, 2)", /like brush 3/],
  ["a: box (1, 2) (3, 4) at slice", /where it lies/],
  ["a: box (1, 2) (3, 4) at slice 1, slice 2", /where it lies/],
])("the shape %s is refused", (text, message) => expect(() => parseShapes(text)).toThrow(message));

test("regions that do not fit their image are refused or reported", async () => {
  const image = blank({ y: 4, x: 4 });
  await expect(drawn(image, "a: box (0, 0) (1, 1) at slice 3")).rejects.toThrow(
    /lies at slice 3, but the image has 4 × 4/,
  );
  expect((await drawn(image, "a: box (10, 10) (12, 12)")).warnings.join()).toMatch(/a holds no voxel/);
  await expect(
    runNode("measure", { image, regions: blank({ y: 2, x: 2 }) }, {}, "statistics"),
  ).rejects.toThrow(/Resample them/);
  await expect(
    runNode("measure", { image, regions: { ...image, data: image.data.map(() => 0.5) } }, {}, "statistics"),
  ).rejects.toThrow(/Threshold/);
});
