// What each operator computes. That they are linear and have their adjoints is in operators.test.js.
import { afterEach, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { applied, asComplex, exactSum, relativeError } from "../../testing/numerics.js";
import { Arena } from "../kernels/arena.ts";
import { randomValues } from "../data/random.ts";
import { cosinePlan } from "./cosine.ts";
import { fourier } from "./encoding/fourier.ts";
import { gradient } from "./differences.ts";
import { withOffResonance } from "./encoding/time-segments.ts";
import { radonBins, radonPlan } from "./radon.ts";
import { waveletPlan } from "./wavelet.ts";

const arena = new Arena();
afterEach(() => arena.free());

const forwardOf = ({ forward, range }, input) => applied(arena, forward, input, range);
const VOLUME = [7, 6, 5];
const scattered = (matrix, count) => ({
  matrix,
  points: randomValues(3 * count, 1).map((value, i) => value * matrix[i % 3]),
});

test("the exact sum is exact to float32's rounding", () => {
  const [sampling, images] = [scattered(VOLUME, 50), randomValues(2 * 2 * 210, 2)];
  expect(
    relativeError(
      forwardOf(fourier(arena, sampling, { coils: 2, gridding: "exact" }), images),
      exactSum(sampling, images),
    ),
  ).toBeLessThan(1e-7);
});

test.each([0, 0.3, 4, 20])(
  "time segmentation follows the exact sum over %d cycles of off-resonance",
  (cycles) => {
    const [sampling, image] = [scattered(VOLUME, 60), randomValues(2 * 210, 2)];
    const timesMs = Float32Array.from({ length: 60 }, (_, i) => 3 + i / 6);
    const fieldHz = randomValues(210, 3).map((value) => 70 + 100 * cycles * value);
    const expected = [...timesMs].flatMap((time, k) => {
      const turned = image.map((value, i) => {
        const angle = (-2 * Math.PI * fieldHz[i >> 1] * time) / 1000;
        return value * Math.cos(angle) + (i % 2 ? image[i - 1] : -image[i + 1]) * Math.sin(angle);
      });
      return [...exactSum({ matrix: VOLUME, points: sampling.points.subarray(3 * k, 3 * k + 3) }, turned)];
    });
    expect(
      relativeError(
        forwardOf(
          withOffResonance(arena, fourier(arena, sampling), timesMs, { fieldHz, segments: 0 }),
          image,
        ),
        expected,
      ),
    ).toBeLessThan(2e-3);
  },
);

test("the gradient of a plane is its slope, per finest spacing", () => {
  const plane = asComplex(Float32Array.from({ length: 12 }, (_, i) => 2 * (i % 4) + 9 * Math.floor(i / 4)));
  const slopes = forwardOf(gradient({ matrix: [4, 1, 3], spacing: [2, 0.1, 6] }), plane).filter(
    (_, i) => i % 2 === 0,
  );
  expect([...slopes]).toEqual([2, 2, 2, 0, 2, 2, 2, 0, 2, 2, 2, 0, 3, 3, 3, 3, 3, 3, 3, 3, 0, 0, 0, 0]);
});

test.each([
  ["haar", 0],
  ["db2", 1],
  ["db4", 3],
])("%s has no details for a polynomial of degree %i, and has for the next", (name, degree) => {
  const details = (power) => {
    const line = asComplex(Float32Array.from({ length: 33 }, (_, i) => ((i - 16) / 4) ** power));
    // The last few wrap around the end of the line.
    return Math.max(
      ...forwardOf(waveletPlan(arena, [33, 1, 1], name, 1), line)
        .subarray(2 * 17, 2 * 29)
        .map(Math.abs),
    );
  };
  expect(details(degree)).toBeLessThan(2e-5);
  expect(details(degree + 1)).toBeGreaterThan(5e-3);
});

const COSINES = ["dct", "dst"].flatMap((kind) => [1, 2, 3, 4].map((type) => [kind, type]));

test.skipIf(!hasPython()).each(COSINES)("the %s of type %i equals SciPy's", (kind, type) => {
  const image = randomValues(2 * 210, 1);
  const expected = python(
    `import scipy.fft
x = np.array(json.loads(sys.argv[1])).view(complex).reshape(5, 6, 7)
for n in 7, 6, 5:
    rows = scipy.fft.${kind}(np.eye(n), type=${type}, axis=0, norm="ortho")
    if "${kind}${type}" in ("dst2", "dst3"):  # Some versions of SciPy scale the wrong row of these two.
        rows = scipy.fft.dst(np.eye(n), type=2, axis=0)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        rows = rows if ${type} == 2 else rows.T
    x = np.tensordot(rows, x, (1, 2))
print(json.dumps(x.ravel().view(float).tolist()))`,
    JSON.stringify([...image]),
  );
  const actual = forwardOf(cosinePlan(VOLUME, [0, 1, 2], { kind, type }), image);
  expect(relativeError(actual, expected)).toBeLessThan(1e-5);
});

test("the Radon transform of a Gaussian is a Gaussian, on the sine curve of its centre", () => {
  const [matrix, angles, width] = [[40, 33, 1], 7, 2.5];
  const bins = radonBins(matrix);
  const bell = (distance) => Math.exp(-(distance ** 2) / (2 * width ** 2));
  const image = Float32Array.from(
    { length: 40 * 33 },
    (_, i) => bell((i % 40) - 20 - 6) * bell(Math.floor(i / 40) - 16 + 3),
  );
  const expected = Float32Array.from({ length: angles * bins }, (_, i) => {
    const angle = (Math.PI * Math.floor(i / bins)) / angles;
    return (
      width *
      Math.sqrt(2 * Math.PI) *
      bell((i % bins) - (bins >> 1) - 6 * Math.cos(angle) + 3 * Math.sin(angle))
    );
  });
  expect(
    relativeError(forwardOf(radonPlan(arena, matrix, angles), asComplex(image)), asComplex(expected)),
  ).toBeLessThan(1e-4);
});
