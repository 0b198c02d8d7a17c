import { describe, expect, test } from "vitest";
import { operatorBattery } from "../../../testing/battery.js";
import { imageWith, runWith } from "../../../testing/given.js";
import { exactSum, relativeError } from "../../../testing/numerics.js";
import { randomValues } from "../../data/random.ts";
import * as mri from "../../index.ts";

const random = (count, seed) => Float64Array.from(randomValues(count, seed));
const indexIn = (sizes, flat) =>
  sizes.map((size, d) => Math.floor(flat / sizes.slice(0, d).reduce((a, b) => a * b, 1)) % size);

/** Both maps against the matrix whose complex entries `entry` gives. */
function errorsAgainst({ domain, range, forward, adjoint }, entry) {
  const x = random(2 * domain, 1);
  const y = random(2 * range, 2);
  const ax = new Float64Array(y.length);
  const ahy = new Float64Array(x.length);
  for (let j = 0; j < 2 * range; j += 2) {
    for (let m = 0; m < 2 * domain; m += 2) {
      const [re, im] = entry(j / 2, m / 2);
      ax[j] += re * x[m] - im * x[m + 1];
      ax[j + 1] += re * x[m + 1] + im * x[m];
      ahy[m] += re * y[j] + im * y[j + 1];
      ahy[m + 1] += re * y[j + 1] - im * y[j];
    }
  }
  return Math.max(relativeError(forward(x), ax), relativeError(adjoint(y), ahy));
}
const wave = (turns, size = 1) => [
  size * Math.cos(2 * Math.PI * turns),
  -size * Math.sin(2 * Math.PI * turns),
];

describe.each([1e-2, 1e-5, 1e-8, 1e-12])("to a tolerance of %s", (tolerance) => {
  test.each([[[32]], [[16, 7]], [[4, 1, 8]], [[4, 3, 2, 5]]])("the Fourier sum on %j holds", (sizes) => {
    const points = random(30 * sizes.length, 3).map((k, i) => k * sizes[i % sizes.length]);
    const transform = mri.nonuniformFourier(sizes, points, tolerance);
    const entry = (j, m) =>
      wave(
        indexIn(sizes, m).reduce(
          (sum, r, d) => sum + (points[j * sizes.length + d] * (r - (sizes[d] >> 1))) / sizes[d],
          0,
        ),
        transform.domain ** -0.5,
      );
    expect(errorsAgainst(transform, entry)).toBeLessThan(tolerance);
  });

  test.each([
    ["cosine", mri.nonuniformCosine, (r, x) => Math.cos(2 * Math.PI * r * x)],
    ["sine", mri.nonuniformSine, (r, x) => Math.sin(2 * Math.PI * (r + 1) * x)],
  ])("the %s sum holds", (_, make, factor) => {
    for (const sizes of [[16], [8, 5], [3, 4, 2]]) {
      const points = random(30 * sizes.length, 3).map((x) => (x + 0.5) / 2);
      const entry = (j, m) => [
        indexIn(sizes, m).reduce((all, r, d) => all * factor(r, points[j * sizes.length + d]), 1),
        0,
      ];
      expect(errorsAgainst(make(sizes, points, tolerance), entry)).toBeLessThan(tolerance);
    }
  });

  test.each([1, 2, 3])("the sum between scattered points in %i dimensions holds", (dimensions) => {
    const positions = random(25 * dimensions, 4).map((r) => 3 + 2 * r);
    const frequencies = random(30 * dimensions, 5).map((k) => 4 * k - 1);
    const entry = (j, m) =>
      wave(
        [...Array(dimensions).keys()].reduce(
          (sum, d) => sum + frequencies[j * dimensions + d] * positions[m * dimensions + d],
          0,
        ),
      );
    expect(
      errorsAgainst(mri.nonuniformBothSides(dimensions, positions, frequencies, tolerance), entry),
    ).toBeLessThan(tolerance);
  });
});

test.each([5e-2, 6e-3, 6e-4, 1e-4, 2e-5, 4e-6, 1e-6, 1e-7])(
  "the NUFFT node keeps a tolerance of %s, in 3D",
  async (tolerance) => {
    const matrix = [12, 10, 8];
    const trajectory = mri.trajectoryOf(
      matrix,
      randomValues(3 * 200, 1).map((k, i) => k * matrix[i % 3]),
    );
    const image = imageWith({ z: 8, y: 10, x: 12 }, randomValues(2 * 960, 2));
    const node = {
      id: "f",
      type: "nufft",
      params: { method: "tolerance", tolerance },
      inputs: { trajectory: "trajectory", image: "image" },
    };
    const { values: results } = await runWith({ trajectory, image }, [node], ["f.kspace"]);
    expect(relativeError(results["f.kspace"].readouts.data, exactSum(trajectory, image.data))).toBeLessThan(
      tolerance,
    );
  },
);

test("the node transforms the chosen axes, and leaves the others", async () => {
  const image = imageWith({ frame: 6, y: 5, x: 3 }, randomValues(2 * 90, 1));
  const points = imageWith(
    { y: 7, x: 2 },
    randomValues(14, 2).map((k) => 5 * k),
  );
  const nodes = [
    {
      id: "f",
      type: "nonuniform",
      params: { axes: "y, frame" },
      inputs: { like: "image", points: "points" },
    },
    { id: "y", type: "apply", inputs: { operator: "f", input: "image" } },
  ];
  const { values } = await runWith({ image, points }, nodes, ["y.image"]);
  const columns = mri.arrange(image, ["x", "frame", "y"]).data;
  const padded = Float32Array.from({ length: 21 }, (_, i) =>
    i % 3 < 2 ? points.data[2 * Math.floor(i / 3) + (i % 3)] : 0,
  );
  expect(
    relativeError(
      mri.arrange(values["y.image"], ["x", "sample"]).data,
      exactSum({ matrix: [5, 6, 1], points: padded }, columns),
    ),
  ).toBeLessThan(1e-5);
  expect(() => mri.nonuniform(image, points, { axes: "x, y, frame" })).toThrow(/3 coordinates of each point/);
});

describe("the attenuated Radon transform", () => {
  const disc = (value) =>
    imageWith(
      { y: 64, x: 64 },
      Float32Array.from(
        { length: 4096 },
        (_, i) => value * Math.min(1, Math.max(0, 24.5 - Math.hypot((i % 64) - 32, (i >> 6) - 32))),
      ),
    );

  test("of a disc is (1 - exp(-μL)) / μ for a chord of length L", () => {
    const { data, shape } = mri.apply(mri.radon(disc(1), 5, disc(0.04)), disc(1));
    for (const angle of [0, 1, 4])
      for (const s of [0, -10, 20]) {
        const expected = -Math.expm1(-0.08 * Math.sqrt(24 ** 2 - s * s)) / 0.04;
        expect(data[2 * (angle * shape[1] + (shape[1] >> 1) + s)] / expected).toBeCloseTo(1, 2);
      }
  });

  test("dims what lies far from the detector, which at angle 0 is beyond the last row", () => {
    const seen = [16, 48].map((row) => {
      const source = imageWith(
        { y: 64, x: 64 },
        new Float32Array(4096).fill(1, 64 * row + 32, 64 * row + 33),
      );
      return Math.max(...mri.apply(mri.radon(source, 1, disc(0.04)), source).data);
    });
    expect(seen[0] / seen[1]).toBeCloseTo(Math.exp(-0.04 * 32), 3);
  });

  const arena = new mri.Arena();
  const small = imageWith({ y: 9, x: 12 }, randomValues(108, 1).map(Math.abs));
  operatorBattery(arena, () => mri.planOf(arena, mri.radon(small, 7, small)));
});

test("an encoding with a field map and R2* is the exact sum with each voxel's decay", () => {
  const matrix = [8, 8, 1];
  const points = randomValues(3 * 40, 1).map((k, i) => (i % 3 < 2 ? 8 * k : 0));
  const trajectory = {
    ...mri.trajectoryOf(matrix, points),
    timesMs: Float32Array.from({ length: 40 }, (_, i) => 5 + i / 2),
  };
  const [image, field, r2star] = [
    randomValues(128, 2),
    randomValues(64, 3).map((f) => 150 * f),
    randomValues(64, 4).map((r) => 110 + 200 * r),
  ];
  const [x, f, decay] = [image, field, r2star].map((values) => imageWith({ y: 8, x: 8 }, values));
  const expected = [...trajectory.timesMs].flatMap((ms, sample) => {
    const turned = image.map((part, i) => {
      const [re, im] = wave((field[i >> 1] * ms) / 1000, Math.exp((-r2star[i >> 1] * ms) / 1000));
      return part * re + (i % 2 ? image[i - 1] * im : -image[i + 1] * im);
    });
    return [...exactSum({ matrix, points: points.subarray(3 * sample, 3 * sample + 3) }, turned)];
  });
  const operator = mri.withField(mri.nufft(trajectory), f, { r2star: decay });
  expect(relativeError(mri.apply(operator, x).readouts.data, expected)).toBeLessThan(2e-3);
  expect(mri.adjointError(operator)).toBeLessThan(1e-4);
});
