import { describe, expect, test } from "vitest";
import { hasPython, python } from "../../../testing/files.js";
import { relativeError } from "../../../testing/numerics.js";
import { randomValues } from "../../data/random.ts";
import * as v from "./index.ts";

const a = v.imageOf(randomValues(2 * 30, 1), { axes: ["coil", "y", "x"], shape: [2, 3, 5] });
const b = v.imageOf(randomValues(2 * 15, 2), { axes: ["x", "y"], shape: [5, 3] });
const c = v.along("coil", [2, -3]);

const CASES = {
  "a + b": () => v.plus(a, b),
  "a - c": () => v.minus(a, c),
  "a * b": () => v.times(b, a),
  "a / b": () => v.divide(a, b),
  "2 / c.ravel()": () => v.divide(2, c),
  "a.conj()": () => v.conj(a),
  "abs(a)": () => v.abs(a),
  "np.angle(a)": () => v.angle(a),
  "np.exp(a)": () => v.exp(a),
  "a.imag + 1j * a.real": () => v.complex(v.imag(a), v.real(a)),
  "c * np.exp(1j * a.real)": () => v.polar(c, v.real(a)),
  "a[1, :, 1:-1]": () => v.slice(a, { coil: 1, x: [1, -1] }),
  "a[:, -1]": () => v.slice(a, { y: -1 }),
  "np.roll(a, (1, -2), (1, 2))": () => v.roll(a, { y: 1, x: -2 }),
  "a.sum((0, 2))": () => v.sum(a, "coil", "x"),
  "a.mean(1)": () => v.mean(a, "y"),
  "np.linalg.norm(a, axis=0)": () => v.rss(a, "coil"),
  "abs(a).max(2)": () => v.max(a, "x"),
  "a.real.min(0)": () => v.min(v.real(a), "coil"),
  "centred(np.fft.fftn, (1, 2))": () => v.fftAlong(a),
  "centred(np.fft.ifftn, (0,))": () => v.ifftAlong(a, "coil"),
  "np.arange(5) - 2": () => v.positions(a, "x"),
  "np.vdot(a, a * b).real": () => v.arrayOf(v.dot(a, v.times(a, b))),
  "np.linalg.norm(a)": () => v.arrayOf(v.norm(a)),
};

describe.skipIf(!hasPython())("the array functions", () => {
  test("give NumPy's shapes and values, and leave their operands alone", () => {
    const before = structuredClone([a, b, c]);
    const expected = python(
      `read = lambda text: np.array(json.loads(text)).view(complex)
a = read(sys.argv[1]).reshape(2, 3, 5)
b = read(sys.argv[2]).reshape(5, 3).T
c = np.array([2, -3]).reshape(2, 1, 1)
centred = lambda f, axes: np.fft.fftshift(f(np.fft.ifftshift(a, axes), axes=axes, norm="ortho"), axes)
results = [np.asarray(r) for r in [${Object.keys(CASES)}]]
print(json.dumps([[r.shape, r.ravel().astype(np.result_type(r, float)).view(float).tolist()] for r in results]))`,
      ...[a, b].map(({ data }) => JSON.stringify([...data])),
    );
    for (const [i, [name, compute]] of Object.entries(CASES).entries()) {
      const { shape, data } = compute();
      expect.soft([shape, data.length], name).toEqual([expected[i][0], expected[i][1].length]);
      expect.soft(relativeError(data, expected[i][1]), name).toBeLessThan(1e-5);
    }
    expect([a, b, c]).toEqual(before);
  });
});

test("a division by zero gives zero", () => {
  expect([...v.divide(1, v.along("x", [0, 2])).data]).toEqual([0, 0.5]);
});

test("a wrong axis, size or operand is named", () => {
  expect(() => v.sum(a, "frame")).toThrow(/no axis "frame"/);
  expect(() => v.plus(a, v.along("x", [1, 2]))).toThrow(/differ along x/);
  expect(() => v.slice(a, { x: [2, 9] })).toThrow(/x has 5 items/);
  expect(() => v.imageOf([1, 2, 3], b)).toThrow(/3 numbers do not fill/);
  expect(() => v.abs([1, 2])).toThrow(/imageOf or along/);
});
