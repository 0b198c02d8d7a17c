import { afterEach, describe, expect, test } from "vitest";
import { operatorBattery } from "../../testing/battery.js";
import { applied, exactSum, relativeError } from "../../testing/numerics.js";
import { Arena } from "../kernels/arena.ts";
import { randomValues } from "../data/random.ts";
import { cartesian, radial } from "../sampling/patterns.ts";
import { cosinePlan } from "./cosine.ts";
import { modulation } from "./coil-maps.ts";
import { adjointOf, compose, diagonal, wavelet } from "../first-release.ts";
import { series } from "./encoding/encoding-plan.ts";
import { fourier } from "./encoding/fourier.ts";
import { gradient } from "./differences.ts";
import { estimateNorm } from "./norm.ts";
import { withOffResonance } from "./encoding/time-segments.ts";
import { radonPlan } from "./radon.ts";

const arena = new Arena();
afterEach(() => arena.free());

const spokes = (matrix) => ({ matrix, points: radial(matrix, 11, 19, "golden") });
const positive = (count) => randomValues(count, 5).map((value) => value + 0.6);
const mapsFor = ([x, y, z], coils) => randomValues(2 * x * y * z * coils, 6);
const [FLAT, VOLUME] = [spokes([15, 12, 1]), spokes([8, 7, 6])];
const STACK = { matrix: [8, 7, 6], points: VOLUME.points.map((k, i) => (i % 3 === 2 ? Math.round(k) : k)) };

const OPERATORS = {
  weights: () => diagonal(arena, positive(33), 3),
  "coil maps": () => modulation(arena, mapsFor([5, 7, 1], 3), 35),
  "a 1D NUFFT": () => fourier(arena, { matrix: [21, 1, 1], points: FLAT.points }),
  "a NUFFT of six images": () => fourier(arena, FLAT, { coils: 6 }),
  "a weighted NUFFT": () => fourier(arena, FLAT, { weights: positive(209) }).weighted,
  "SENSE with one coil": () => fourier(arena, FLAT, { coils: mapsFor(FLAT.matrix, 1) }),
  "weighted SENSE in 3D with seven coils": () =>
    fourier(arena, VOLUME, { coils: mapsFor(VOLUME.matrix, 7), weights: positive(209) }).weighted,
  "SENSE on a stack of stars": () => fourier(arena, STACK, { coils: mapsFor(STACK.matrix, 2) }),
  "Cartesian SENSE of prime sizes": () =>
    fourier(
      arena,
      { matrix: [13, 11, 7], points: cartesian([13, 11, 7], 2) },
      { coils: mapsFor([13, 11, 7], 5) },
    ),
  "a composition": () =>
    compose(fourier(arena, FLAT, { coils: 3 }), modulation(arena, mapsFor(FLAT.matrix, 3), 180)),
  "SENSE with two sets of maps": () => fourier(arena, FLAT, { coils: mapsFor(FLAT.matrix, 10), sets: 2 }),
  "the exact sum with two sets of maps": () =>
    fourier(arena, VOLUME, { coils: mapsFor(VOLUME.matrix, 6), sets: 2, gridding: "exact" }),
  "weighted SENSE with off-resonance": () =>
    withOffResonance(
      arena,
      fourier(arena, FLAT, { coils: mapsFor(FLAT.matrix, 3), weights: positive(209) }),
      positive(209),
      { fieldHz: positive(180).map((value) => 2000 * value), segments: 0 },
    ).weighted,
  "a weighted series of odd frames": () =>
    series(
      [7, 11, 9].map((count) =>
        fourier(
          arena,
          { matrix: [9, 7, 1], points: radial([9, 7, 1], count, 13) },
          { coils: mapsFor([9, 7, 1], 3), weights: positive(13 * count) },
        ),
      ),
    ).weighted,
  "the gradient of anisotropic voxels": () => gradient({ matrix: [7, 5, 3], spacing: [1, 2, 5] }, 3),
  "Haar wavelets down to one voxel": () => wavelet(arena, [7, 6, 5], "haar", 3),
  "db2 wavelets on odd sizes": () => wavelet(arena, [35, 19, 1], "db2"),
  "db4 wavelets on lines shorter than the filter": () => wavelet(arena, [1, 13, 6], "db4", 2),
  "the DCT": () => cosinePlan([7, 6, 5], [0, 1, 2], { kind: "dct", type: 2 }),
  "the DST": () => cosinePlan([7, 1, 4], [0, 1, 2], { kind: "dst", type: 2 }),
  "the Radon transform": () => radonPlan(arena, [12, 9, 2], 7),
  "an adjoint": () => adjointOf(fourier(arena, FLAT)),
};

describe.each(Object.entries(OPERATORS))("%s", (_, make) => operatorBattery(arena, make));

test.each([1, 2, 3, 4, 5, 6, 7])("SENSE with %i coils is the exact sum of each coil's view", (coils) => {
  const [maps, image] = [mapsFor(FLAT.matrix, coils), randomValues(360, 1)];
  const views = maps.map((value, i) =>
    i % 2
      ? value * image[(i - 1) % 360] + maps[i - 1] * image[i % 360]
      : value * image[i % 360] - maps[i + 1] * image[(i + 1) % 360],
  );
  const { forward, range } = fourier(arena, FLAT, { coils: maps });
  expect(relativeError(applied(arena, forward, image, range), exactSum(FLAT, views))).toBeLessThan(1e-4);
});

test("the norm estimate finds the largest singular value", () => {
  expect(estimateNorm(diagonal(arena, positive(5000).fill(3, 77, 78)))).toBeCloseTo(3, 3);
  expect(estimateNorm(fourier(arena, { matrix: [9, 8, 1], points: cartesian([9, 8, 1], 2) }))).toBeCloseTo(
    1,
    4,
  );
});

test("operators that do not fit are refused", () => {
  expect(() => compose(diagonal(arena, positive(3)), diagonal(arena, positive(4)))).toThrow(
    /gives 4 numbers, the next takes 3/,
  );
});

test("a vector of the wrong length is refused before it reaches a kernel", () => {
  const { forward, adjoint, normal, domain, range } = fourier(arena, FLAT);
  expect(() => forward(arena.vector(domain), arena.vector(range - 1))).toThrow(
    /takes 180 complex numbers to 209.*180 and 208/,
  );
  expect(() => adjoint(arena.vector(domain), arena.vector(domain))).toThrow(/adjoint map takes 209/);
  expect(() => normal(arena.vector(domain), arena.vector(range))).toThrow(/normal map/);
  expect(() => arena.vector(3).add(arena.vector(4))).toThrow(/differ in length/);
  expect(() => arena.vector(new Float32Array(3))).toThrow(/cannot hold 1.5/);
  expect(() => arena.vector(undefined)).toThrow(/cannot hold NaN/);
});
