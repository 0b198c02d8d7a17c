import { describe, expect, test } from "vitest";
import { rowsOf } from "../../mri/data/table.ts";
import { adjointError, apply } from "../../mri/operators/apply.ts";
import { pythonImages } from "../../testing/arrays.js";
import { hasPython } from "../../testing/files.js";
import { imageWith, runNode } from "../../testing/given.js";
import { asComplex, relativeError } from "../../testing/numerics.js";

/** `moved` takes the object's point p to A p + shift, with x first and about the voxel n // 2, by SciPy's splines. */
const MOVES = `
from scipy.spatial.transform import Rotation
def turn(*degrees):
    return Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
def moved(image, A, shift, spacing=(1, 1, 1)):
    n = image.ndim
    S = np.diag(spacing[:n])
    back = np.linalg.inv(np.linalg.inv(S) @ np.array(A)[:n, :n] @ S)[::-1, ::-1]
    centre = np.array(image.shape) // 2
    return ndi.affine_transform(image, back, centre - back @ (centre + np.array(shift[:n])[::-1]), order=3)
noisy = lambda image, level=0.02: image + level * rng.normal(size=image.shape)
`;

async function registered(inputs, params = {}) {
  const result = await runNode("register", inputs, params, "image", "motion", "operator", "field");
  return { ...result, rows: rowsOf(result.motion) };
}

function expectMotion(row, shift, angles, { voxels = 0.05, degrees = 0.1 } = {}) {
  shift.forEach((length, axis) =>
    expect(Math.abs(row[`shift ${"xyz"[axis]} (voxels)`] - length)).toBeLessThan(voxels),
  );
  const headings = angles.length === 1 ? ["angle (°)"] : [..."xyz"].map((axis) => `angle ${axis} (°)`);
  angles.forEach((angle, i) => expect(Math.abs(row[headings[i]] - angle)).toBeLessThan(degrees));
}

describe.skipIf(!hasPython())("register", () => {
  test("finds a turn of 7° and a shift in noisy 2D images of different scale, and its operator gives its image", async () => {
    const { fixed, moving, clean } = pythonImages(`${MOVES}
a = blobs((101, 128))
out = dict(clean=a, fixed=noisy(a), moving=noisy(moved(a, turn(0, 0, 7), (3.3, -4.6))) * 50)`);
    const { rows, image, operator, warnings } = await registered({ fixed, moving });
    expectMotion(rows[0], [3.3, -4.6], [7]);
    expect(
      relativeError(
        image.data.map((value) => value / 50),
        clean.data,
      ),
    ).toBeLessThan(0.04);
    expect(relativeError(apply(operator, moving).data, asComplex(image.data))).toBeLessThan(1e-6);
    expect(adjointError(operator)).toBeLessThan(1e-4);
    expect(warnings).toEqual([]);
  });

  test("does so for sharp edges that fill the image and were moved by linear interpolation", async () => {
    const { fixed, moving } = pythonImages(`
from skimage.data import shepp_logan_phantom
a = shepp_logan_phantom()[::2, ::2][1:, 1:] + 0.2 * ndi.gaussian_filter(rng.normal(size=(199, 199)), 2)
b = ndi.shift(ndi.rotate(a, -7, reshape=False, order=1), (2.5, -3.25), order=1)
out = dict(fixed=a[39:160, 39:160], moving=b[39:160, 39:160])`);
    expectMotion((await registered({ fixed, moving })).rows[0], [-3.25, 2.5], [7]);
  });

  test("finds turns about all axes of a volume with long voxels, and gives the shifts in mm too", async () => {
    const { fixed, moving } = pythonImages(`${MOVES}
a = blobs((30, 56, 64))
out = dict(fixed=noisy(a), moving=noisy(moved(a, turn(3, -4, 7), (2.4, -3.1, 1.3), (1, 1, 2))))`);
    const geometry = { spacing: [1, 1, 2] };
    const { rows } = await registered({ fixed: { ...fixed, geometry }, moving: { ...moving, geometry } });
    expectMotion(rows[0], [2.4, -3.1, 1.3], [3, -4, 7]);
    expect(rows[0]["shift z (mm)"]).toBeCloseTo(2.6, 1);
    const asSlices = (image) => ({ ...image, geometry, axes: ["slice", "y", "x"] });
    const stacked = await registered(
      { fixed: asSlices(fixed), moving: asSlices(moving) },
      { acrossSlices: true },
    );
    expect(stacked.rows).toEqual(rows);
    expect(stacked.image.axes).toEqual(["slice", "y", "x"]);
  });

  test("reaches a turn of 35° with a shift of a sixth of the image", async () => {
    const { fixed, moving } = pythonImages(`${MOVES}
a = np.pad(blobs((80, 80), 3), 24)
out = dict(fixed=noisy(a), moving=noisy(moved(a, turn(0, 0, -35), (21, -15))))`);
    expectMotion((await registered({ fixed, moving })).rows[0], [21, -15], [-35]);
  });

  test.each([[[96, 96]], [[40, 48, 48]]])("finds stretch and shear in an image of %j", async (shape) => {
    const { fixed, moving } = pythonImages(`${MOVES}
a = blobs(${JSON.stringify(shape)})
out = dict(fixed=a, moving=moved(a, turn(0, 0, 7) @ [[1.08, 0.04, 0], [0.04, 0.95, 0], [0, 0, 1.05]], (2, -1.5, 1)))`);
    const [row] = (await registered({ fixed, moving }, { method: "affine" })).rows;
    expectMotion(row, [2, -1.5, 1].slice(0, shape.length), shape.length === 2 ? [7] : [0, 0, 7]);
    const expected = {
      "scale x": 1.08,
      "scale y": 0.95,
      "shear xy": 0.04,
      ...(shape.length === 3 && { "scale z": 1.05 }),
    };
    for (const [name, value] of Object.entries(expected)) expect(row[name]).toBeCloseTo(value, 2);
  });

  test("aligns different contrasts when told to, and suggests that otherwise", async () => {
    const { fixed, moving } = pythonImages(`${MOVES}
a = blobs((128, 128), 4)
out = dict(fixed=noisy(a, 0.01), moving=noisy(moved(np.sin(4 * a), turn(0, 0, 7), (3, -2)), 0.01))`);
    expectMotion((await registered({ fixed, moving }, { contrast: "different" })).rows[0], [3, -2], [7], {
      voxels: 0.1,
      degrees: 0.2,
    });
    expect((await registered({ fixed, moving })).warnings.join()).toMatch(/set contrast to different/);
  });

  test("follows only what the mask holds", async () => {
    const { fixed, moving, mask } = pythonImages(`${MOVES}
a, b = blobs((64, 64)), blobs((64, 64))
out = dict(fixed=np.hstack([a, b]), moving=np.hstack([ndi.shift(a, (1, 2.5)), ndi.shift(b, (-3, 0))]), mask=np.hstack([a > 0.1, 0 * b]))`);
    expectMotion(
      (await registered({ fixed, moving, mask }, { method: "translation" })).rows[0],
      [2.5, 1],
      [],
    );
  });

  test.each([[[96, 96]], [[40, 48, 48]]])(
    "finds a known deformation of an image of %j, closer than scikit-image's optical flow",
    async (shape) => {
      const { fixed, moving, truth, inside, peer } = pythonImages(`
shape = ${JSON.stringify(shape)}
a, r = blobs(shape), np.indices(shape).astype(float)
from skimage.registration import optical_flow_tvl1
d = np.array([shape[-1] / 40 * np.sin(2 * np.pi * r[i - 1] / shape[i - 1] + i) for i in range(len(shape))])
fixed = ndi.map_coordinates(a, r + d)
out = dict(fixed=fixed, moving=a, truth=d[::-1], inside=fixed > 0.3, peer=optical_flow_tvl1(fixed, a)[::-1])`);
      const { field, rows } = await registered({ fixed, moving }, { method: "deformable" });
      const within = ({ data }) => data.filter((_, i) => inside.data[i % inside.data.length]);
      expect(field.axes[0]).toBe("component");
      const error = (found) => relativeError(within(found), within(truth));
      expect(error(field)).toBeLessThan(error(peer));
      expect(error(field)).toBeLessThan(shape.length === 2 ? 0.1 : 0.35);
      expect(rows[0]["similarity after"]).toBeGreaterThan(0.998);
    },
  );

  describe("a complex series", () => {
    const steps = [0, 1, 2, 3];
    const series = () =>
      pythonImages(
        `${MOVES}
a = blobs((80, 80))
out = dict(moving=np.array([noisy(moved(a, turn(0, 0, 2 * i), (1.5 * i, -i)), 0.01) * np.exp(1j * i) for i in range(4)]))`,
        ["frame", "y", "x"],
      );

    test.each(["first", "neighbour"])(
      "is aligned with its first image by the reference %s",
      async (reference) => {
        const { rows, image } = await registered(series(), { reference });
        for (const i of steps) expectMotion(rows[i], [1.5 * i, -i], [2 * i]);
        expect(rows.map(({ frame }) => frame)).toEqual(steps);
        expect(image.complex).toBe(true);
      },
    );

    test("is aligned about its middle by the reference mean", async () => {
      const { rows } = await registered(series(), { reference: "mean" });
      expect(rows[0]["angle (°)"]).toBeCloseTo(-3, 0);
      for (const i of steps)
        expect(Math.abs(rows[i]["angle (°)"] - rows[0]["angle (°)"] - 2 * i)).toBeLessThan(0.1);
    });

    test("can be deformed from neighbour to neighbour", async () => {
      const { rows } = await registered(series(), { reference: "neighbour", method: "deformable" });
      expect(rows[3]["similarity before"]).toBeLessThan(0.9);
      expect(rows[3]["similarity after"]).toBeGreaterThan(0.995);
    });
  });

  test("first puts a moving image of another resolution on the fixed image's grid", async () => {
    const { fixed, moving } = pythonImages(`${MOVES}
a = blobs((128, 128), 4)
out = dict(fixed=a, moving=moved(a, turn(0, 0, 7), (4, 2))[::2, ::2])`);
    const { rows } = await registered({
      fixed: { ...fixed, geometry: { spacing: [1, 1, 1] } },
      moving: { ...moving, geometry: { spacing: [2, 2, 1] } },
    });
    expectMotion(rows[0], [4, 2], [7]);
  });
});

test.each([
  [/not a series/, { moving: { y: 4, x: 4 } }],
  [
    /Select one image of the fixed image/,
    { moving: { frame: 3, y: 4, x: 4 }, fixed: { frame: 2, y: 4, x: 4 } },
  ],
])("register refuses with %s", async (message, shapes) => {
  const ramp = (sizes) =>
    imageWith(
      sizes,
      new Float32Array(16 * (sizes.frame ?? 1)).map((_, i) => i),
    );
  const inputs = Object.fromEntries(Object.entries(shapes).map(([name, sizes]) => [name, ramp(sizes)]));
  await expect(registered(inputs)).rejects.toThrow(message);
});
