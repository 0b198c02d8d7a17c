// Denoisers through the command line, with models whose answers SciPy knows.
import { writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { randomValues } from "../mri/data/random.ts";
import { hasPython, python, scratchFolder, writeNpy } from "../testing/files.js";
import { outputsOf } from "../testing/graphs.js";
import { abs, relativeError } from "../testing/numerics.js";
import { BLUR, convolution } from "../testing/onnx.js";

const at = scratchFolder(afterAll);
const image = writeNpy(at("image.npy"), [32, 48], randomValues(2 * 32 * 48, 1));
const fromScipy = (code) =>
  python(
    `from scipy import ndimage
x = np.load(sys.argv[1])
blur = lambda u: ndimage.convolve(u, np.outer([1, 2, 1], [1, 2, 1]) / 16, mode="constant")
${code}
print(json.dumps(np.asarray(out, "c8").view("f4").ravel().tolist()))`,
    image,
  );

function run(nodes, model, input = image) {
  writeFileSync(at("model.onnx"), model instanceof Uint8Array ? model : convolution(model));
  return outputsOf(at, { image: ["load-image"], ...nodes }, ["result"], {
    inputs: { image: input, model: at("model.onnx") },
  })[0].data;
}
const applied = (model, params, input) =>
  run(
    {
      model: ["denoise", { denoiser: "onnx", ...params }, { image: "image" }],
      result: ["formula", { formula: "a" }, { a: "model" }],
    },
    model,
    input,
  );

describe.skipIf(!hasPython())("a model", () => {
  test.each([
    ["of one channel blurs both parts", BLUR, {}, "blur(x)"],
    ["of a fixed size gives the same in tiles", { ...BLUR, sizes: [1, 1, 12, 20] }, {}, "blur(x)"],
    ["of a free size gives the same in tiles", BLUR, { tile: 16, margin: 1 }, "blur(x)"],
    [
      "may see the magnitude, whose phase is kept",
      BLUR,
      { complex: "magnitude" },
      "blur(abs(x)) * x / abs(x)",
    ],
    [
      "of two channels sees the real and the imaginary part",
      { sizes: ["n", 2, "h", "w"], shape: [2, 2, 1, 1], weights: [0, -1, 1, 0] },
      {},
      "1j * x",
    ],
  ])("%s", (_, model, params, expected) => {
    expect(relativeError(applied(model, params), fromScipy(`out = ${expected}`))).toBeLessThan(1e-5);
  });

  test("for volumes sees the depth", () => {
    const values = randomValues(16 ** 3, 2);
    const shift = {
      sizes: [1, 1, "d", "h", "w"],
      shape: [1, 1, 3, 3, 3],
      weights: Array.from({ length: 27 }, (_, i) => Number(i === 22)),
    };
    const moved = applied(shift, {}, writeNpy(at("volume.npy"), [16, 16, 16], values));
    expect(relativeError(moved.subarray(0, -256), values.subarray(256))).toBeLessThan(1e-6);
  });

  const solved = (penalty, algorithm) =>
    run(
      {
        same: ["mask", { threshold: 0 }, { values: "image" }],
        model: ["penalty-denoiser", { denoiser: "onnx", noise: 0.1, ...penalty }],
        result: [
          "solve",
          { algorithm, iterations: 300, tolerance: 1e-7 },
          { operator: "same", data: "image", penalty: "model" },
        ],
      },
      BLUR,
    );

  test.each(["fista", "admm", "pdhg"])(
    "in RED with %s gives the solution of x + 2 (x - D x) = y",
    (algorithm) => {
      const expected = fromScipy("out = x\nfor _ in range(100): out = (x + 2 * blur(out)) / 3");
      expect(relativeError(solved({ method: "red", lambda: 0.02 }, algorithm), expected)).toBeLessThan(1e-3);
    },
  );

  test("in plug-and-play gives the fixed point of a gradient step and the denoiser", () => {
    const expected = fromScipy("out = x\nfor _ in range(30): out = blur(out - 0.95 * (out - x))");
    expect(relativeError(solved({ lambda: 1 }, "fista"), expected)).toBeLessThan(1e-3);
  });
});

test.each([
  [
    "three channels",
    { sizes: [1, 3, 8, 8], shape: [3, 3, 1, 1], weights: Array(9).fill(1) },
    /takes the shape \(1, 3, 8, 8\).*one channel, or two/,
  ],
  ["a smaller output", { ...BLUR, pad: 0 }, /turns the shape \(1, 1, 32, 48\) into \(1, 1, 30, 46\)/],
  ["a loop", { ...BLUR, loop: true }, /operator Loop/],
  ["weights that do not fit", { shape: [1, 2, 1, 1], weights: [1, 1] }, /model\.onnx.*(Export|Set tile)/],
  ["a result that is not finite", { shape: [1, 1, 1, 1], weights: [NaN] }, /gave NaN/],
  ["half a file", convolution(BLUR).slice(0, 60), /not an ONNX model, or it is damaged/],
])("a model with %s is refused with the reason", (_, model, message) => {
  expect(() => applied(model)).toThrow(message);
});

test.skipIf(!hasPython())("non-local means is the weighted mean that its help states", () => {
  const graph = {
    image: ["load-image"],
    result: ["denoise", { noise: 0.3, normalise: false }, { image: "image" }],
  };
  const [{ data }] = outputsOf(at, graph, ["result"], { inputs: { image } });
  const expected = fromScipy(`moved = [np.roll(x, (i, j), (0, 1)) for i in range(-3, 4) for j in range(-3, 4)]
weights = [np.exp(-ndimage.uniform_filter(abs(x - m) ** 2, 3) / 0.18) for m in moved]
out = (sum(w * m for w, m in zip(weights, moved)) / sum(weights))[5:-5, 5:-5]`);
  const inner = (size, index) => index >= 5 && index < size - 5;
  expect(
    relativeError(
      data.filter((_, i) => inner(48, (i >> 1) % 48) && inner(32, Math.floor(i / 96))),
      expected,
    ),
  ).toBeLessThan(1e-5);
});

test("the example plug-and-play has far less error than CG-SENSE", () => {
  const [truth, plain, denoised] = outputsOf(at, "plug-and-play", ["phantom", "sense", "result"]);
  expect(relativeError(abs(denoised.data), truth.data)).toBeLessThan(
    0.6 * relativeError(abs(plain.data), truth.data),
  );
});
