import { describe, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { compare } from "./metrics.ts";
import { arrange } from "../data/array.ts";
import { randomValues } from "../data/random.ts";
import { reduce, select, windowImage } from "./axes.ts";
import { parseExpression } from "./formula-syntax.ts";
import { evaluate } from "./formula.ts";

const image = (axes, shape, values, complex = false) => ({
  kind: "image",
  axes,
  shape,
  complex,
  data: Float32Array.from(values),
});
const counting = image(
  ["coil", "y", "x"],
  [2, 2, 3],
  Array.from({ length: 12 }, (_, i) => i),
);
const plain = ({ axes, data }) => [axes.join(), [...data]];
const formula = (text, variables = {}) => evaluate(parseExpression(text), variables);

describe("formulas", () => {
  test.each([
    ["1 + 2 * 3", 7],
    ["-2^2", -4],
    ["(-2)**2", 4],
    ["2^3^2", 512],
    ["2^-1", 0.5],
    ["8 / 4 / 2", 1],
    ["5 - 2 - 1", 2],
    ["1e-3 × 2", 0.002],
    ["max(1, 2) > 1", 1],
    ["cos(pi)", -1],
  ])("%s is %d", (text, value) => expect(formula(text)).toBe(value));

  test("work on complex numbers, and match axes by name", () => {
    const a = image(["x"], [2], [3, 4, 0, 1], true);
    expect(plain(formula("abs(a - b)", { a, b: image(["y"], [2], [0, 3]) }))).toEqual([
      "y,x",
      [5, 1, 4, Math.fround(Math.sqrt(10))],
    ]);
    expect([...formula("a * conj(a) / i", { a }).data]).toEqual([0, -25, 0, -1]);
  });

  test.each([
    ["abs(a", /ends where "\)" should be/],
    ["2 a", /column 3 it has "a" where an operator/],
    ["0,5 * a", /decimal point/],
    ["constructor(1)", /unknown function, constructor/],
    ["toString", /unknown name/],
    ["globalThis.hacked = 1", /does not parse/],
    ["a + b", /uses b, but nothing is wired/],
    ["a > 1", /no order/],
  ])("%s is refused", (text, message) => {
    expect(() => formula(text, { a: image(["x"], [1], [1, 1], true), b: undefined })).toThrow(message);
  });
});

describe("along named axes", () => {
  test("arranging transposes, fixes and adds axes", () => {
    expect(plain(arrange(counting, ["x", "z", "y"], { coil: 1 }))).toEqual(["x,z,y", [6, 9, 7, 10, 8, 11]]);
  });

  test("selecting drops the axis and refuses what is not there", () => {
    expect(plain(select(counting, "x", -1, 1))).toEqual(["coil,y", [2, 5, 8, 11]]);
    expect(() => select(counting, "coil", 2, 1)).toThrow(/runs from 0 to 1/);
  });

  test("reducing gives each statistic", () => {
    const over = (method) => [...reduce(counting, ["coil", "x"], method).data];
    expect([over("sum"), over("mean"), over("max"), over("min")]).toEqual([
      [24, 42],
      [4, 7],
      [8, 11],
      [0, 3],
    ]);
    expect(over("rss")[0]).toBeCloseTo(Math.sqrt(154), 5);
    expect(over("deviation")[0]).toBeCloseTo(Math.sqrt(58 / 5), 5);
  });

  test("cropping and padding keep each voxel where it is in the patient", () => {
    const geometry = {
      spacing: [2, 1, 1],
      directions: [
        [0, 1, 0],
        [1, 0, 0],
        [0, 0, 1],
      ],
      centres: [[0, 0, 0]],
    };
    const moved = windowImage({ ...counting, geometry }, "x", 2, 2);
    expect([...moved.data]).toEqual([2, 0, 5, 0, 8, 0, 11, 0]);
    expect(moved.geometry.centres).toEqual([[0, 4, 0]]);
  });
});

test.skipIf(!hasPython())("NRMSE, PSNR and SSIM equal scikit-image's", () => {
  const truth = randomValues(20 * 17, 1).map((value, i) => value + 0.5 + Math.floor(i / 60));
  const noisy = randomValues(20 * 17, 2).map((value, i) => truth[i] + 0.7 * value);
  const expected = python(
    `from skimage import metrics as m
a, b = [np.array(json.loads(text)).reshape(17, 20) for text in sys.argv[1:]]
print(json.dumps([m.normalized_root_mse(b, a), m.peak_signal_noise_ratio(b, a, data_range=b.max()),
    m.structural_similarity(a, b, data_range=b.max())]))`,
    ...[noisy, truth].map((values) => JSON.stringify([...values])),
  );
  const { nrmse, psnr, ssim } = compare(
    image(["y", "x"], [17, 20], noisy),
    image(["y", "x"], [17, 20], truth),
    false,
  );
  [nrmse, psnr, ssim].forEach((value, i) => expect(value).toBeCloseTo(expected[i], 5));
});
