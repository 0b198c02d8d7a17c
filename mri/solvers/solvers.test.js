import { afterEach, describe, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { applied, asComplex, relativeError } from "../../testing/numerics.js";
import { Arena } from "../kernels/arena.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { randomValues } from "../data/random.ts";
import { pipeMenonWeights, rampWeights } from "../sampling/density.ts";
import { radial } from "../sampling/patterns.ts";
import { birdcage } from "../simulation/birdcage.ts";
import { addNoise } from "../simulation/noise.ts";
import { phantom } from "../simulation/phantom.ts";
import { proximal, sizesOfMatrix } from "../../testing/penalties.js";
import { solve, startSolver } from "../first-release.ts";
import { tgv as tgvPenalty } from "../penalties/tgv.ts";
import { tv } from "../penalties/tv.ts";
import { leastSquares } from "./solver.ts";

const arena = new Arena();
afterEach(() => arena.free());

function simulate(matrix, spokes, noise) {
  const sampling = { matrix, points: radial(matrix, spokes, 2 * matrix[0]) };
  const [maps, truth] = [birdcage(6, matrix), asComplex(phantom("ramps", matrix))];
  const encoding = fourier(arena, sampling, { coils: maps, weights: pipeMenonWeights(sampling) });
  return {
    sampling,
    maps,
    truth,
    encoding,
    data: addNoise(applied(arena, encoding.forward, truth, encoding.range), noise, 1),
  };
}

const TGV = { solver: "tgv", lambda: 0.01, order: 2, ratio: 2, iterations: 100, tolerance: 3e-4 };

const denoise = (image, matrix, order, strength, steps) =>
  proximal(
    arena,
    (order === 2 ? tgvPenalty : tv)(strength),
    { sizes: sizesOfMatrix(matrix) },
    image,
    steps / 6,
  );

describe("CG", () => {
  test("solves the regularised normal equations", () => {
    const { encoding, data } = simulate([24, 24, 1], 12, 0.01);
    const { domain, range, forward, adjoint } = encoding;
    const plain = { ...encoding, weights: undefined, weighted: encoding };
    const x = solve(leastSquares(arena, plain, data, { lambda: 0.01, iterations: 200, tolerance: 1e-6 }));
    const residual = applied(arena, forward, x, range).map((value, i) => data[i] - value);
    // At the minimum Aᴴ(y - Ax) is λ g x, with g the gain on Aᴴy.
    const b = applied(arena, adjoint, data, domain);
    const gain =
      applied(arena, forward, b, range).reduce((sum, v) => sum + v * v, 0) /
      b.reduce((sum, v) => sum + v * v, 0);
    expect(
      relativeError(
        applied(arena, adjoint, residual, domain),
        x.map((value) => 0.01 * gain * value),
      ),
    ).toBeLessThan(5e-3);
  });

  test("gives zero for zero data", () => {
    const { encoding, data } = simulate([8, 8, 1], 4, 0);
    expect(
      solve(leastSquares(arena, encoding, data.fill(0), { lambda: 0, iterations: 5, tolerance: 0 })).every(
        (value) => value === 0,
      ),
    ).toBe(true);
  });
});

describe("the penalty's proximal map", () => {
  test("of TV shrinks a step by the amount that theory gives", () => {
    const step = asComplex(Float32Array.from({ length: 18 * 5 }, (_, i) => Number(i % 18 >= 6)));
    expect(
      relativeError(
        denoise(step, [18, 5, 1], 1, 0.3, 3000),
        step.map((value, i) => (i % 2 ? 0 : value ? 1 - 0.3 / 12 : 0.3 / 6)),
      ),
    ).toBeLessThan(1e-4);
  });

  test("of TGV leaves an affine volume alone, which TV flattens", () => {
    const ramp = Float32Array.from(
      { length: 2 * 7 * 6 * 5 },
      (_, j) => ((j >> 1) % 7) * 0.1 - (Math.floor(j / 14) % 6) * 0.05 * (j % 2) + Math.floor(j / 84) * 0.07,
    );
    expect(relativeError(denoise(ramp, [7, 6, 5], 2, 0.1, 3000), ramp)).toBeLessThan(1e-4);
    expect(relativeError(denoise(ramp, [7, 6, 5], 1, 0.1, 3000), ramp)).toBeGreaterThan(0.03);
  });

  test.skipIf(!hasPython()).each([
    [9, 6, 1],
    [5, 4, 6],
  ])("of TGV on %i × %i × %i equals a plain solution with explicit matrices", (...matrix) => {
    const image = randomValues(2 * matrix[0] * matrix[1] * matrix[2], 1);
    const expected = python(
      `
import itertools, scipy.sparse as sp
shape = [n for n in json.loads(sys.argv[1])[::-1] if n > 1]
f = np.array(json.loads(sys.argv[2])).view(complex)
d, N = len(shape), len(f)
index = np.arange(N).reshape(shape)
def difference(axis, at, shift):  # rows: u[i + shift + 1] - u[i + shift], kept where "at" holds
    here, step = index[at], index.strides[axis] // index.itemsize
    pick = lambda columns: sp.csr_matrix((np.ones(here.size), (here.ravel(), columns.ravel())), (N, N))
    return pick(here + (shift + 1) * step) - pick(here + shift * step)
def inner(*axes, start=0): return tuple(slice(start, -1) if a in axes else slice(None) for a in range(d))
zero = sp.csr_matrix((N, N))
row = lambda blocks: [blocks.get(j, zero) for j in range(d + 1)]
first = [row({0: difference(a, inner(a), 0), a + 1: -sp.diags(np.isin(np.arange(N), index[inner(a)]) * 1.0)}) for a in range(d)]
second = [row({a + 1: difference(a, inner(a, start=1), -1)}) for a in range(d)]
second += [row({a + 1: difference(b, inner(a, b), 0) / 2**0.5, b + 1: difference(a, inner(a, b), 0) / 2**0.5})
    for a, b in itertools.combinations(range(d), 2)]
K = sp.bmat(first + second).tocsr(); KT = K.T.tocsr()
u = np.zeros(K.shape[1], complex); bar = u.copy(); p = np.zeros(K.shape[0], complex)
for _ in range(12000):
    p = (p + 0.24 * (K @ bar)).reshape(-1, N)
    for part, radius in (p[:d], 0.1), (p[d:], 0.2): part /= np.maximum(1, np.linalg.norm(part, axis=0) / radius)
    p = p.ravel(); new = u - 0.24 * (KT @ p); new[:N] = (new[:N] + 0.24 * f) / 1.24
    bar, u = 2 * new - u, new
print(json.dumps(u[:N].view(float).tolist()))`,
      JSON.stringify(matrix),
      JSON.stringify([...image]),
    );
    expect(relativeError(denoise(image, matrix, 2, 0.1, 8000), expected)).toBeLessThan(1e-3);
  });
});

describe("TGV", () => {
  const matrix = [48, 48, 1];

  test("stops by itself, close to where it would end", () => {
    const { encoding, data } = simulate(matrix, 14, 0.02);
    const solver = startSolver(arena, encoding, data, { matrix }, { ...TGV });
    expect([...solver.steps].length).toBeLessThan(60);
    expect(
      relativeError(
        solver.image(),
        solve(startSolver(arena, encoding, data, { matrix }, { ...TGV, iterations: 500, tolerance: 0 })),
      ),
    ).toBeLessThan(5e-3);
  });

  test("gives the same image whatever the scale of the maps, and other weights matter less than a fifth of λ", () => {
    const { sampling, maps, encoding, data } = simulate(matrix, 14, 0.02);
    const run = (other, lambda = 0.01) =>
      solve(startSolver(arena, other, data, { matrix }, { ...TGV, lambda, iterations: 300, tolerance: 0 }));
    const louder = fourier(arena, sampling, {
      coils: maps.map((value) => 300 * value),
      weights: encoding.weights,
    });
    expect(
      relativeError(
        run(louder).map((value) => 300 * value),
        run(encoding),
      ),
    ).toBeLessThan(1e-4);
    const ramp = fourier(arena, sampling, {
      coils: maps,
      weights: rampWeights(
        sampling,
        Array.from({ length: 15 }, (_, i) => 96 * i),
      ),
    });
    expect(relativeError(run(ramp), run(encoding))).toBeLessThan(
      relativeError(run(encoding, 0.012), run(encoding)),
    );
  });

  test("reconstructs a volume better than CG", () => {
    const volume = [20, 18, 16];
    const { encoding, data, truth } = simulate(volume, 70, 0.02);
    const cg = solve(leastSquares(arena, encoding, data, { lambda: 0, iterations: 15, tolerance: 0 }));
    expect(
      relativeError(
        solve(startSolver(arena, encoding, data, { matrix: volume }, { ...TGV, lambda: 0.003 })),
        truth,
      ),
    ).toBeLessThan(0.7 * relativeError(cg, truth));
  });
});
