// The penalties along time, against a primal-dual method on sparse matrices in NumPy.
import { afterEach, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { asComplex, relativeError } from "../../testing/numerics.js";
import { product } from "../data/matrix.ts";
import { Arena } from "../kernels/arena.ts";
import { randomValues } from "../data/random.ts";
import { proximal } from "../../testing/penalties.js";
import { tgv } from "./tgv.ts";
import { tv } from "./tv.ts";

const arena = new Arena();
afterEach(() => arena.free());

/** `terms` lists (weight, blocks): the blocks' rows at one voxel share a norm. `image` takes the unknowns to the series. */
const REFERENCE = `import scipy.sparse as sp, functools
given = json.loads(sys.argv[1])
f, shape, cyclic = np.array(given["images"]).view(complex), given["shape"], given["cyclic"]
n, axes = f.size, range(len(shape))
def along(a, matrix): return functools.reduce(sp.kron, [matrix if b == a else np.eye(shape[b]) for b in axes]).tocsr()
def shift(a, by): return along(a, np.roll(np.eye(shape[a]), by, 1) if cyclic[a] else np.eye(shape[a], k=by))
def has(a, by): return shift(a, by) @ shift(a, -by)
def forward(a): return shift(a, 1) - has(a, 1)
def minimise(image, terms):
    K = sp.vstack([block for _, blocks in terms for block in blocks]).tocsr()
    Kt, step, parts = K.T.tocsr(), 0.99 / np.linalg.norm(K.toarray(), 2), image.sum() / n
    x, p, image_t = np.zeros(K.shape[1], complex), np.zeros(K.shape[0], complex), image.T.tocsr()
    for _ in range(5000):
        new = x - step * (Kt @ p)
        new += image_t @ (f - image @ new) * (step / (1 + parts * step))
        p += step * (K @ (2 * new - x))
        x, start = new, 0
        for weight, blocks in terms:
            own = p[start:start + n * len(blocks)].reshape(-1, n)
            own /= np.maximum(1, np.linalg.norm(own, axis=0) / weight)
            start += own.size
    print(json.dumps((image @ x).view(float).tolist()))
`;

const TEMPORAL_TV = `minimise(sp.eye(n), [(0.1, [forward(a)]) for a in range(len(shape) - 2)])`;

const TGV = `d = len(shape)
weights = [[2] * (d - 2) + [1, 1], [1] * (d - 2) + [2, 2]][:given["parts"]]
def unknown(part, i): return sp.eye(n, n * (d + 1) * len(weights), n * (part * (d + 1) + i)).tocsr()
terms = []
for part, w in enumerate(weights):
    u, v = unknown(part, 0), [unknown(part, 1 + a) for a in axes]
    terms.append((0.05, [w[a] * forward(a) @ u - has(a, 1) @ v[a] for a in axes]))
    straight = [w[a] * has(a, 1) @ (has(a, -1) - shift(a, -1)) @ v[a] for a in axes]
    mixed = [has(a, 1) @ has(b, 1) @ (w[a] * forward(a) @ v[b] + w[b] * forward(b) @ v[a]) / 2**0.5 for a in axes for b in range(a)]
    terms.append((0.04, straight + mixed))
minimise(sum(unknown(part, 0) for part in range(len(weights))), terms)`;

function problem(sizes, cyclic, code, more) {
  const unknowns = { sizes: { ...sizes, y: 3, x: 5 } };
  const shape = Object.values(unknowns.sizes);
  const images = randomValues(2 * product(shape), 1);
  const closed = shape.map((_, axis) => cyclic && Object.keys(sizes)[axis] === "phase");
  const expected = python(
    REFERENCE + code,
    JSON.stringify({ images: [...images], shape, cyclic: closed, ...more }),
  );
  expect(relativeError(images, expected)).toBeGreaterThan(0.2);
  return { unknowns, images, expected };
}

test.skipIf(!hasPython()).each([
  [{ phase: 5 }, false],
  [{ frame: 3, phase: 4 }, true],
])("temporal TV of %o, cyclic %s, finds the minimum, as it does with fields of zero", (sizes, cyclic) => {
  const { unknowns, images, expected } = problem(sizes, cyclic, TEMPORAL_TV);
  const still = new Float32Array(4 * 15 * (cyclic ? 20 : 4));
  for (const linkFields of [undefined, still])
    expect(
      relativeError(
        proximal(arena, tv(0.1, { axes: "time", cyclic, linkFields }), unknowns, images, 300),
        expected,
      ),
    ).toBeLessThan(1e-3);
});

test.skipIf(!hasPython()).each([
  ["space-time TGV", { frame: 2, phase: 3 }, 1],
  ["ICTGV", { frame: 4 }, 2],
])("%s of %o finds the minimum", (_, sizes, parts) => {
  const { unknowns, images, expected } = problem(sizes, true, TGV, { parts });
  const penalty = tgv(0.05, { axes: "space, time", ratio: 0.8, timeWeight: 2, convolved: parts > 1 });
  expect(relativeError(proximal(arena, penalty, unknowns, images, 1500), expected)).toBeLessThan(2e-3);
});

test("temporal TV leaves alone what moves as its fields say, and smears it without them", () => {
  const unknowns = { sizes: { frame: 3, y: 2, x: 9 } };
  const images = asComplex(
    Float32Array.from({ length: 54 }, (_, i) => Number(i % 9 === 1 + 2 * Math.floor(i / 18))),
  );
  const data = Float32Array.from({ length: 3 * 2 * 18 }, (_, i) => (i % 36 < 18 ? 2 : 0));
  const motion = { axes: ["frame", "component", "y", "x"], shape: [3, 2, 2, 9], complex: false, data };
  const change = (options) =>
    relativeError(proximal(arena, tv(0.3, { axes: "frame", ...options }), unknowns, images, 50), images);
  expect(change({ motion })).toBeLessThan(1e-6);
  expect(change({})).toBeGreaterThan(0.3);
  expect(() => change({ motion: { ...motion, shape: [2, 2, 3, 9] } })).toThrow(/images of the same bins/);
});
