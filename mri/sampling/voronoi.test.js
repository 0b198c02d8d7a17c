import fc from "fast-check";
import { expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { patterned, pointsOf } from "../../testing/patterns.js";
import { randomValues } from "../data/random.ts";
import { finish } from "../data/work.ts";
import { replicate } from "./replicate.ts";
import { voronoiWeights } from "./voronoi.ts";

const weigh = (sampling) => finish(voronoiWeights(sampling));
const sum = (values) => values.reduce((a, b) => a + b, 0);

test.skipIf(!hasPython()).each([2, 3])("inner cells in %i dimensions are SciPy's", async (dimensions) => {
  const points = randomValues(3 * 500, 1).map((k, i) => (i % 3 < dimensions ? 16 * k : 0));
  const inner = python(
    `from scipy.spatial import Voronoi, ConvexHull
v = Voronoi(json.loads(sys.argv[1]))
cells = [(i, v.vertices[v.regions[r]]) for i, r in enumerate(v.point_region) if -1 not in v.regions[r]]
print(json.dumps([(i, ConvexHull(c).volume) for i, c in cells if abs(c).max() < 7]))`,
    JSON.stringify(pointsOf({ points }).map((k) => k.slice(0, dimensions))),
  );
  const weights = await weigh({ matrix: [16, 16, dimensions > 2 ? 16 : 1], points });
  expect(inner.length).toBeGreaterThan(50);
  expect(
    relativeError(
      inner.map(([i]) => weights[i]),
      inner.map(([, size]) => size),
    ),
  ).toBeLessThan(1e-4);
});

test("samples of a grid share one cell each, at the rim too", async () => {
  const size = fc.integer({ min: 1, max: 6 });
  await fc.assert(
    fc.asyncProperty(size, size, size, fc.integer({ min: 1, max: 3 }), async (nx, ny, nz, copies) => {
      const matrix = [nx + 1, ny, nz];
      const points = Float32Array.from(
        Array(copies)
          .fill([...patterned("cartesian", matrix).points])
          .flat(),
      );
      for (const weight of await weigh({ matrix, points })) expect(weight).toBeCloseTo(1 / copies, 5);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("a lattice between the grid's cells, where eight cells meet at each corner, has unit cells", async () => {
  const lattice = { matrix: [6, 6, 6], points: patterned("cartesian", [6, 6, 6]).points.map((k) => k + 0.5) };
  const weights = await weigh(lattice);
  pointsOf(lattice).forEach(
    (k, i) => k.every((x) => Math.abs(x) < 2) && expect(weights[i]).toBeCloseTo(1, 5),
  );
  expect(Math.max(...weights)).toBeLessThan(1.001);
});

test("spokes get the ramp π |k| Δ / spokes, and fill the disc", async () => {
  const spokes = patterned("radial", [32, 32, 1], { spokes: 60 });
  const weights = await weigh(spokes);
  pointsOf(spokes).forEach((k, i) => {
    const radius = Math.hypot(...k);
    if (radius > 0 && radius < 15) expect(weights[i] / ((Math.PI * radius) / 120)).toBeCloseTo(1, 2);
  });
  expect(sum(weights) / (Math.PI * 16 ** 2)).toBeCloseTo(1, 1);
});

test("a kooshball's cells fill the ball", async () => {
  const weights = await weigh(patterned("kooshball", [12, 12, 12], { spokes: 120 }));
  expect(weights.every((weight) => weight > 0)).toBe(true);
  expect(sum(weights) / ((4 / 3) * Math.PI * 6 ** 3)).toBeCloseTo(1, 1);
});

test("each plane of a stack has the weights of the flat trajectory", async () => {
  const flat = patterned("spiral", [16, 16, 1], { arms: 2 });
  const [plane, stack] = [
    await weigh(flat),
    await weigh(replicate(flat, { method: "stack", copies: 3, angle: 0 })),
  ];
  expect(relativeError(stack, [...plane, ...plane, ...plane])).toBeLessThan(1e-6);
});
