// The nodes that process images, against SciPy and scikit-image.
import { describe, expect, test } from "vitest";
import { rowsOf } from "../../mri/data/table.ts";
import { largestDifference, pythonImages } from "../../testing/arrays.js";
import { hasPython } from "../../testing/files.js";
import { imageWith, runNode } from "../../testing/given.js";

const imageOf = async (type, inputs, params) => (await runNode(type, inputs, params, "image")).image;
const ORDERS = { nearest: 0, linear: 1, cubic: 3 };
const SHAPES = [[[21, 30]], [[9, 14, 17]]];

describe.skipIf(!hasPython())("against SciPy and scikit-image", () => {
  test.each(Object.keys(ORDERS))("a complex volume is warped by %s interpolation", async (method) => {
    const { image, field, expected } = pythonImages(
      `
a = rng.normal(size=(3, 8, 11)) + 1j * rng.normal(size=(3, 8, 11))
r = np.indices(a.shape)
to = np.clip(r + 1.5 * rng.normal(size=r.shape), 0, np.reshape(a.shape, (3, 1, 1, 1)) - 1)
out = dict(image=a, field=(to - r)[::-1], expected=ndi.map_coordinates(a, to, order=${ORDERS[method]}, mode="mirror"))`,
      ["component", "z", "y", "x"],
    );
    expect(largestDifference(await imageOf("deform", { image, field }, { method }), expected)).toBeLessThan(
      1e-4,
    );
  });

  test("a positive angle turns clockwise on the screen, and the shift follows", async () => {
    const { image, expected } = pythonImages(`
a = np.pad(blobs((41, 51)), 8)
out = dict(image=a, expected=np.roll(ndi.rotate(a, -25, reshape=False), (-2, 3), (0, 1)))`);
    expect(
      largestDifference(await imageOf("rotate", { image }, { angle: 25, shift: [3, -2] }), expected),
    ).toBeLessThan(1e-4);
  });

  test("halving a matrix smooths first, and keeps the centre and the field of view", async () => {
    const { image, expected } = pythonImages(`
a = rng.normal(size=(32, 40))
out = dict(image=a, expected=ndi.gaussian_filter(a, 0.5)[::2, ::2])`);
    const sized = { ...image, geometry: { spacing: [1, 1.5, 4] } };
    for (const params of [{ matrix: [20, 16] }, { spacing: [2, 3] }]) {
      const result = await imageOf("resample", { image: sized }, params);
      expect(largestDifference(result, expected)).toBeLessThan(1e-4);
      expect(result.geometry.spacing).toEqual([2, 3, 4]);
    }
  });

  test.each(SHAPES)("smoothing and morphology agree on %j", async (shape) => {
    const { image, mask, ...expected } = pythonImages(`
from skimage.morphology import ball, disk
a = rng.normal(size=${JSON.stringify(shape)})
mask = ndi.gaussian_filter(a, 0.6) > -0.1
near = (disk if a.ndim == 2 else ball)(2)
out = {"image": a, "mask": mask, "gaussian": ndi.gaussian_filter(a, 2), "median": ndi.median_filter(a, footprint=near),
    "erode": ndi.grey_erosion(a, footprint=near), "dilate": ndi.grey_dilation(a, footprint=near),
    "open": ndi.grey_opening(a, footprint=near), "close": ndi.grey_closing(a, footprint=near), "filled": ndi.binary_fill_holes(mask)}`);
    for (const method of ["gaussian", "median"])
      expect(
        largestDifference(await imageOf("smooth", { image }, { method, size: 2 }), expected[method]),
      ).toBeLessThan(1e-6);
    for (const method of ["erode", "dilate", "open", "close"])
      expect(
        largestDifference(await imageOf("morphology", { image }, { method, radius: 2 }), expected[method]),
      ).toBe(0);
    expect(largestDifference(mask, expected.filled)).toBe(1);
    expect(
      largestDifference(
        await imageOf("morphology", { image: mask }, { method: "fill-holes" }),
        expected.filled,
      ),
    ).toBe(0);
  });

  test("a size in mm goes across slices by their distance, gap included", async () => {
    const { image, expected } = pythonImages(
      "a = rng.normal(size=(6, 9, 9))\nout = dict(image=a, expected=ndi.gaussian_filter(a, (0.5, 1, 2)))",
      ["slice", "y", "x"],
    );
    const geometry = { spacing: [1, 2, 3], centres: [0, 1, 2, 3, 4, 5].map((slice) => [0, 0, 4 * slice]) };
    const result = await imageOf(
      "smooth",
      { image: { ...image, geometry } },
      { size: 2, unit: "mm", acrossSlices: true },
    );
    expect(largestDifference(result, expected)).toBeLessThan(1e-6);
    expect(result).toMatchObject({ axes: image.axes, geometry });
  });

  test("Otsu's level and its mask agree", async () => {
    const { image, level, expected } = pythonImages(`
from skimage.filters import threshold_otsu
a = (blobs((40, 40)) + 0.1 * rng.normal(size=(40, 40))).astype(np.float32)
out = dict(image=a, level=float(threshold_otsu(a)), expected=a > threshold_otsu(a))`);
    const result = await runNode("threshold-mask", { image }, {}, "mask", "level");
    expect(result.level).toBeCloseTo(level, 5);
    expect(largestDifference(result.mask, expected)).toBe(0);
  });

  test.each(SHAPES.flatMap(([shape]) => ["faces", "corners"].map((touching) => [shape, touching])))(
    "the parts of %j that touch at %s agree",
    async (shape, touching) => {
      const { mask, expected, sizes, centre } = pythonImages(`
mask = rng.random(${JSON.stringify(shape)}) > 0.8
labels, count = ndi.label(mask, ndi.generate_binary_structure(mask.ndim, ${touching === "faces" ? 1 : 3}))
sizes = np.bincount(labels.ravel())[1:]
order = np.argsort(-sizes, kind="stable")
ranked = np.r_[0, np.argsort(order) + 1][labels]
out = dict(mask=mask, expected=ranked, sizes=sizes[order].tolist(), centre=ndi.center_of_mass(ranked == 1)[-1])`);
      const { labels, table } = await runNode("connected-parts", { mask }, { touching }, "labels", "table");
      expect(largestDifference(labels, expected)).toBe(0);
      expect(rowsOf(table).map(({ voxels }) => voxels)).toEqual(sizes);
      expect(rowsOf(table)[0].x).toBeCloseTo(centre, 6);
      const largest = await runNode("connected-parts", { mask }, { touching, keep: 1 }, "labels");
      expect(largest.labels.data).toEqual(expected.data.map((label) => Number(label === 1)));
    },
  );

  test.each([[[90, 101]], [[24, 40, 37]]])(
    "a phase of %j is unwrapped to the truth, as scikit-image does, also within noise",
    async (shape) => {
      const { wrapped, peer, noisy, truth, mask } = pythonImages(`
from skimage.restoration import unwrap_phase
shape = ${JSON.stringify(shape)}
r = [(i - n / 2) / max(shape) for i, n in zip(np.indices(shape), shape)]
truth = 0.2 * max(shape) * (np.exp(-12 * sum(u * u for u in r)) + 2 * r[-1] * r[-2] + r[-1])
mask = blobs(shape) > 0.4
noisy = mask * np.exp(1j * truth) + 0.12 * (rng.normal(size=shape) + 1j * rng.normal(size=shape))
wrapped = np.angle(np.exp(1j * truth))
out = dict(wrapped=wrapped, peer=unwrap_phase(wrapped), noisy=noisy, truth=truth, mask=mask)`);
      /** How far two phases differ, apart from one whole number of turns. */
      const apart = (a, b, inside = () => true) => {
        const differences = a.data.map((value, i) => value - b.data[i]).filter((_, i) => inside(i));
        const turns = 2 * Math.PI * Math.round(differences[0] / (2 * Math.PI));
        return differences.reduce((most, value) => Math.max(most, Math.abs(value - turns)), 0);
      };
      const { phase } = await runNode("unwrap", { image: wrapped }, {}, "phase");
      expect(phase.unit).toBe("rad");
      expect(apart(wrapped, truth)).toBeGreaterThan(6);
      expect(apart(phase, truth)).toBeLessThan(1e-4);
      expect(apart(phase, peer)).toBeLessThan(1e-4);
      for (const inputs of [{ image: noisy }, { image: noisy, mask }])
        expect(
          apart((await runNode("unwrap", inputs, {}, "phase")).phase, truth, (i) => mask.data[i]),
        ).toBeLessThan(0.7);
    },
  );

  test("a field that wraps between its echoes gets a warning, and is right once it is unwrapped", async () => {
    const { image, truth } = pythonImages(
      `
y, x = np.indices((64, 64)) / 32 - 1
truth = 450 * x + 200 * y * y - 70
out = dict(truth=truth, image=np.array([np.exp(-2j * np.pi * truth * t / 1000 + 1j * y) for t in (2, 4.5, 9)]))`,
      ["echo", "y", "x"],
    );
    const params = { echoTimes: [2, 4.5, 9], smoothing: 0 };
    expect((await runNode("field-map", { image }, params, "field")).warnings.join()).toMatch(
      /Turn on unwrap/,
    );
    const { field, warnings } = await runNode("field-map", { image }, { ...params, unwrap: true }, "field");
    expect(largestDifference(field, truth)).toBeLessThan(0.5);
    expect(warnings).toEqual([]);
  });
});

test("an image is resampled onto oblique slices in falling order, by where both lie in the patient", async () => {
  const ramp = ([x, y, z]) => 3 * x - 2 * y + z + 100;
  function placed(sizes, geometry) {
    const [depth, ny, nx] = Object.values(sizes);
    const { spacing, directions, centres } = geometry;
    const data = new Float32Array(depth * ny * nx).map((_, at) => {
      const plane = Math.floor(at / (nx * ny));
      const steps = [
        (at % nx) - (nx >> 1),
        (Math.floor(at / nx) % ny) - (ny >> 1),
        sizes.z ? plane - (depth >> 1) : 0,
      ];
      const centre = centres[sizes.z ? 0 : plane];
      return ramp(
        centre.map((start, i) =>
          steps.reduce((sum, step, axis) => sum + step * spacing[axis] * directions[axis][i], start),
        ),
      );
    });
    return { ...imageWith(sizes, data), geometry };
  }
  const image = placed(
    { z: 30, y: 31, x: 32 },
    {
      spacing: [2, 2, 3],
      directions: [
        [0, 1, 0],
        [0, 0, -1],
        [-1, 0, 0],
      ],
      centres: [[4, -3, 10]],
    },
  );
  const directions = [
    [0.8, 0.6, 0],
    [-0.6, 0.8, 0],
    [0, 0, 1],
  ];
  const like = placed(
    { slice: 4, y: 10, x: 12 },
    { spacing: [1, 1.5, 1], directions, centres: [12, 10, 8, 6].map((z) => [1, 2, z]) },
  );
  const result = await imageOf("resample", { image, like }, { method: "linear" });
  expect(largestDifference(result, like)).toBeLessThan(1e-3);
  expect(result).toMatchObject({ axes: like.axes, geometry: like.geometry });
});

test.each([
  ["unwrap", {}, /not in radians/, "phase"],
  ["rotate", { angleX: 5 }, /only move within its plane/, "image"],
  ["smooth", { unit: "mm" }, /does not say how large its voxels are/, "image"],
  ["resample", { matrix: [4, 4, 4] }, /matrix has 3 numbers/, "image"],
  ["threshold-mask", { method: "range", low: 2, high: 1 }, /Set high to more than low/, "mask"],
])("%s with %j says %s", async (type, params, message, output) => {
  const image = imageWith({ y: 2, x: 2 }, Float32Array.of(-4096, 0, 100, 4095));
  await expect(runNode(type, { image }, params, output)).rejects.toThrow(message);
});
