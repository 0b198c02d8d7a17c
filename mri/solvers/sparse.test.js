import { afterEach, describe, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { applied, asComplex, relativeError } from "../../testing/numerics.js";
import { Arena } from "../kernels/arena.ts";
import { series } from "../operators/encoding/encoding-plan.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { gradient } from "../operators/differences.ts";
import { withOffResonance } from "../operators/encoding/time-segments.ts";
import { randomValues } from "../data/random.ts";
import { pipeMenonWeights } from "../sampling/density.ts";
import { cartesian, radial } from "../sampling/patterns.ts";
import { birdcage } from "../simulation/birdcage.ts";
import { addNoise } from "../simulation/noise.ts";
import { phantom } from "../simulation/phantom.ts";
import { proximal, sizesOfMatrix } from "../../testing/penalties.js";
import { solve, startSolver, wavelet } from "../first-release.ts";
import { lowRank } from "../penalties/low-rank.ts";
import { tv } from "../penalties/tv.ts";
import { l1Wavelet } from "../penalties/wavelet.ts";

const arena = new Arena();
afterEach(() => arena.free());

const SPARSE = {
  solver: "sparse",
  algorithm: "fista",
  lambda: 0.003,
  wavelet: 1,
  tv: 0,
  lowRank: 0,
  constraint: "none",
  family: "db2",
  block: 8,
  shifts: true,
  rho: 0.1,
  iterations: 60,
  tolerance: 0,
};
const CG = { solver: "cg", lambda: 0, iterations: 15, tolerance: 0 };
const matrix = [41, 36, 1];
const truth = asComplex(phantom("ramps", matrix));

function encode(points, options) {
  return fourier(
    arena,
    { matrix, points },
    { coils: birdcage(4, matrix), weights: pipeMenonWeights({ matrix, points }), ...options },
  );
}

function solverFor(encoding, image, noise, stack) {
  const data = addNoise(applied(arena, encoding.forward, image, encoding.range), noise, 1);
  return (method) => solve(startSolver(arena, encoding, data, { matrix, stack }, method));
}

describe("the proximal map", () => {
  test("of the wavelet penalty shrinks each detail by the threshold, and no average", () => {
    const [volume, image] = [[17, 16, 3], randomValues(2 * 17 * 16 * 3, 1)];
    const { forward, domain } = wavelet(arena, volume, "db2");
    const expected = applied(arena, forward, image, domain).map((value, i, all) => {
      const average = (i >> 1) % 17 < 9 && Math.floor(i / 34) % 16 < 8;
      return average ? value : value * Math.max(0, 1 - 0.3 / Math.hypot(all[i & ~1], all[i | 1]));
    });
    expect(
      relativeError(
        applied(
          arena,
          forward,
          proximal(arena, l1Wavelet(0.3), { sizes: sizesOfMatrix(volume) }, image),
          domain,
        ),
        expected,
      ),
    ).toBeLessThan(1e-5);
  });

  test.skipIf(!hasPython())("of low rank equals NumPy's singular value thresholding, block by block", () => {
    const images = randomValues(2 * 7 * 6 * 5 * 6, 1);
    const expected = python(
      `import itertools
x = np.array(json.loads(sys.argv[1])).view(complex).reshape(6, 5, 6, 7)
for k, j, i in itertools.product((0, 4), repeat=3):
    block = x[:, k:k + 4, j:j + 4, i:i + 4]
    u, s, v = np.linalg.svd(block.reshape(6, -1), full_matrices=False)
    block[:] = ((u * np.maximum(0, s - 0.3 * (6**0.5 + block[0].size**0.5))) @ v).reshape(block.shape)
print(json.dumps(x.ravel().view(float).tolist()))`,
      JSON.stringify([...images]),
    );
    expect(
      relativeError(
        proximal(arena, lowRank(0.3, { block: 4 }), { sizes: { frame: 6, z: 5, y: 6, x: 7 } }, images),
        expected,
      ),
    ).toBeLessThan(2e-3);
  });

  test.each([1, 2])(
    "of TV shrinks a step less along the coarse axis %i, by the ratio of the spacings",
    (axis) => {
      const [volume, spacing] = [[3, 4, 4].with(axis, 12), [1, 1, 1].with(axis, 4)];
      const step = asComplex(
        Float32Array.from({ length: 144 }, (_, i) => Number(Math.floor(i / (axis === 1 ? 3 : 12)) % 12 >= 4)),
      );
      const shrunk = proximal(arena, tv(0.8), { sizes: sizesOfMatrix(volume), spacing }, step, 1500);
      expect(
        relativeError(
          shrunk,
          step.map((value, i) => (i % 2 ? 0 : value ? 1 - 0.2 / 8 : 0.2 / 4)),
        ),
      ).toBeLessThan(1e-3);
    },
  );
});

test.each([{}, { wavelet: 0, tv: 1 }, { tv: 1, constraint: "non-negative" }])(
  "FISTA and ADMM find the same minimum for %o",
  (penalties) => {
    const run = solverFor(encode(radial(matrix, 14, 80)), truth, 0.03);
    const method = { ...SPARSE, ...penalties, lambda: 0.01, shifts: false, iterations: 300 };
    const image = run(method);
    expect(relativeError(run({ ...method, algorithm: "admm" }), image)).toBeLessThan(2e-3);
    expect(relativeError(run({ ...method, lambda: 0.012 }), image)).toBeGreaterThan(4e-3);
  },
);

test("FISTA settles at the minimum under a strong TV penalty, whose proximal map is inexact", () => {
  const size = [64, 64, 1];
  const encoding = fourier(
    arena,
    { matrix: size, points: cartesian(size, 3, 8) },
    { coils: birdcage(4, size) },
  );
  const data = addNoise(
    applied(arena, encoding.forward, asComplex(phantom("shepp-logan", size)), encoding.range),
    0.03,
    1,
  );
  const run = (method) => solve(startSolver(arena, encoding, data, { matrix: size }, method));
  const method = { ...SPARSE, wavelet: 0, tv: 1, lambda: 0.1, iterations: 200 };
  const minimum = run({ ...method, algorithm: "admm", rho: 1, iterations: 600 });
  expect(relativeError(run(method), minimum)).toBeLessThan(1e-3);
});

test.each(["fista", "admm"])("%s keeps to its constraints, which help", (algorithm) => {
  const run = solverFor(encode(radial(matrix, 10, 80)), truth, 0.03);
  const [free, real, positive] = ["none", "real", "non-negative"].map((constraint) =>
    run({ ...SPARSE, algorithm, constraint }),
  );
  expect([real, positive].flatMap((image) => [...new Set(image.filter((_, i) => i % 2))])).toEqual([0, 0]);
  expect([Math.min(...real) < 0, Math.min(...positive)]).toEqual([true, 0]);
  expect(relativeError(positive, truth)).toBeLessThan(0.8 * relativeError(free, truth));
});

test("low rank recovers a decaying series that wavelets alone cannot", () => {
  const [frames, spokes] = [8, radial(matrix, 8 * 5, 80, "golden")];
  const images = Float32Array.from(
    { length: frames * truth.length },
    (_, i) => truth[i % truth.length] * 0.85 ** Math.floor(i / truth.length),
  );
  const run = solverFor(
    series(Array.from({ length: frames }, (_, i) => encode(spokes.slice(1200 * i, 1200 * (i + 1))))),
    images,
    0.02,
    { shape: [frames] },
  );
  expect(relativeError(run({ ...SPARSE, wavelet: 0, lowRank: 1 }), images)).toBeLessThan(
    0.6 * relativeError(run(SPARSE), images),
  );
  expect(() => solverFor(encode(spokes), truth, 0)({ ...SPARSE, lowRank: 1 })).toThrow(/several frames/);
});

test("CG with H1 solves its normal equations", () => {
  const encoding = encode(radial(matrix, 14, 80), { weights: undefined });
  const x = solverFor(encoding, truth, 0)({ ...CG, lambda: 0.05, penalty: "h1", iterations: 150 });
  const { domain, normal } = encoding;
  const b = applied(arena, normal, truth, domain);
  const gain =
    applied(arena, normal, b, domain).reduce((sum, value, i) => sum + value * b[i], 0) /
    b.reduce((sum, value) => sum + value * value, 0);
  const smoothing = applied(arena, gradient({ matrix }).normal, x, domain);
  expect(
    relativeError(
      applied(arena, normal, x, domain).map((value, i) => b[i] - value),
      smoothing.map((value) => 0.05 * gain * value),
    ),
  ).toBeLessThan(2e-3);
});

describe.each([
  ["CG", CG],
  ["TGV", { solver: "tgv", lambda: 0.001, order: 2, ratio: 2, iterations: 15, tolerance: 0 }],
  ["FISTA", { ...SPARSE, lambda: 0.001, iterations: 15 }],
  ["ADMM", { ...SPARSE, lambda: 0.001, iterations: 6, algorithm: "admm" }],
])("%s", (_, method) => {
  const points = radial(matrix, 40, 48);

  test("undoes off-resonance as if there were none", () => {
    const timesMs = Float32Array.from({ length: 40 * 48 }, (_, i) => (i % 48) / 8);
    const fieldHz = Float32Array.from({ length: 41 * 36 }, (_, i) => 200 * Math.sin((i % 41) / 12));
    const [plain, shifted] = [
      encode(points),
      withOffResonance(arena, encode(points), timesMs, { fieldHz, segments: 0 }),
    ];
    expect(relativeError(solverFor(shifted, truth, 0)(method), truth)).toBeLessThan(
      1.3 * relativeError(solverFor(plain, truth, 0)(method), truth),
    );
  });

  test("gives with the exact sum what it gives with gridding", () => {
    const [few, quick] = [radial(matrix, 9, 41), { ...method, iterations: 4 }];
    expect(
      relativeError(
        solverFor(encode(few, { gridding: "exact" }), truth, 0)(quick),
        solverFor(encode(few), truth, 0)(quick),
      ),
    ).toBeLessThan(1e-3);
  });
});
