import { afterEach, describe, expect, test } from "vitest";
import { abs, applied, asComplex, relativeError } from "../../testing/numerics.js";
import { SILENT } from "../data/report.ts";
import { Arena } from "../kernels/arena.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { cartesian, radial } from "../sampling/patterns.ts";
import { birdcage } from "../simulation/birdcage.ts";
import { addNoise } from "../simulation/noise.ts";
import { phantom } from "../simulation/phantom.ts";
import { solve, startSolver } from "../first-release.ts";
import { DEFAULT_MAPS, estimateSlice } from "./estimate.ts";
import { exactGFactor, replicaGFactor } from "./g-factor.ts";

const arena = new Arena();
afterEach(() => arena.free());

function measure(matrix, points, maps, noise = 0.002) {
  const { forward, range } = fourier(arena, { matrix, points }, { coils: maps });
  return {
    matrix,
    points,
    data: addNoise(applied(arena, forward, asComplex(phantom("ramps", matrix)), range), noise, 1),
  };
}

/** The mean distance, inside the object, between the true maps and the estimate at its best phase. */
function mapError(matrix, estimate, truth) {
  const inside = [...phantom("ramps", matrix).entries()].filter(([, value]) => value > 0.1);
  const voxels = matrix[0] * matrix[1] * matrix[2];
  const errors = inside.map(([voxel]) => {
    let [re, im, power] = [0, 0, 0];
    for (let i = 2 * voxel; i < truth.length; i += 2 * voxels) {
      re += estimate[i] * truth[i] + estimate[i + 1] * truth[i + 1];
      im += estimate[i] * truth[i + 1] - estimate[i + 1] * truth[i];
      power += estimate[i] ** 2 + estimate[i + 1] ** 2;
    }
    return Math.sqrt(Math.max(0, 1 + power - 2 * Math.hypot(re, im)));
  });
  return errors.reduce((a, b) => a + b) / errors.length;
}

describe.each([
  ["Cartesian", [61, 54, 1], (matrix) => cartesian(matrix, 3, 20)],
  ["radial", [60, 60, 1], (matrix) => radial(matrix, 60, 120)],
  ["Cartesian 3D", [24, 23, 20], (matrix) => cartesian(matrix, 2, 16)],
  ["radial 3D", [26, 26, 26], (matrix) => radial(matrix, 600, 52)],
])("from a %s scan", (_, matrix, sample) => {
  test.each([
    ["espirit", 0.015],
    ["walsh", 0.04],
    ["low-resolution", 0.04],
  ])("%s finds the coils within %d", (method, bound) => {
    const truth = birdcage(5, matrix);
    const warned = [];
    const options = {
      ...DEFAULT_MAPS,
      method,
      patch: 4,
      ...(matrix[2] > 1 && { calibration: 16, kernel: 5 }),
    };
    const { maps } = estimateSlice(measure(matrix, sample(matrix), truth), options, {
      warn: (text) => warned.push(text),
    });
    expect(mapError(matrix, maps, truth)).toBeLessThan(bound);
    expect(warned).toEqual([]);
  });
});

test("ESPIRiT does not depend on the data's scale, and its eigenvalue is 1 in the object and low far from it", () => {
  const matrix = [64, 64, 1];
  const scan = measure(matrix, cartesian(matrix), birdcage(6, matrix));
  const [usual, faint] = [1, 1e-12].map((scale) =>
    estimateSlice(
      { ...scan, data: scan.data.map((value) => scale * value) },
      { ...DEFAULT_MAPS, crop: 0 },
      SILENT,
    ),
  );
  expect(relativeError(faint.eigenvalues, usual.eigenvalues)).toBeLessThan(1e-3);
  expect(usual.eigenvalues[32 * 64 + 32]).toBeCloseTo(1, 2);
  expect(usual.eigenvalues[0]).toBeLessThan(0.5);
});

test("without a sampled centre ESPIRiT says so, and gives way", () => {
  const [matrix, warned] = [[32, 32, 1], []];
  const scan = measure(matrix, cartesian(matrix, 2, 2), birdcage(4, matrix));
  estimateSlice(scan, DEFAULT_MAPS, { warn: (text) => warned.push(text) });
  expect(warned.join()).toMatch(/centre of 24 × 3 cells.*low-resolution/);
  expect(() => estimateSlice(scan, { ...DEFAULT_MAPS, sets: 2 }, SILENT)).toThrow(
    /Set method to nlinv.*wire in a prescan/,
  );
});

test("two sets of maps explain an object that is larger than the field of view, and one does not", () => {
  const [whole, matrix] = [
    [64, 64, 1],
    [64, 44, 1],
  ];
  const points = cartesian(matrix);
  const scan = {
    ...measure(
      whole,
      points.map((k, i) => (i % 3 === 1 ? (k * 64) / 44 : k)),
      birdcage(8, whole),
    ),
    matrix,
    points,
  };
  const unexplained = (sets) => {
    const encoding = fourier(arena, scan, {
      coils: estimateSlice(scan, { ...DEFAULT_MAPS, sets }, SILENT).maps,
      sets,
    });
    const images = solve(
      startSolver(
        arena,
        encoding,
        scan.data,
        { matrix },
        { solver: "cg", lambda: 0, iterations: 5, tolerance: 0 },
      ),
    );
    return relativeError(applied(arena, encoding.forward, images, encoding.range), scan.data);
  };
  expect(unexplained(2)).toBeLessThan(0.03);
  expect(unexplained(1)).toBeGreaterThan(3 * unexplained(2));
});

test("maps against a body coil keep the coils' shading, which the others normalise away", () => {
  const matrix = [48, 48, 1];
  const shaded = birdcage(4, matrix).map((value, i) => value * (1 + ((i >> 1) % 48) / 24));
  const [scan, body] = [shaded, 1].map((coils) => measure(matrix, cartesian(matrix), coils, 0));
  const { maps } = estimateSlice(scan, { ...DEFAULT_MAPS, method: "prescan" }, SILENT, body);
  const middle = (values) => abs(values).subarray(24 * 48 + 12, 24 * 48 + 36);
  expect(relativeError(middle(maps), middle(shaded))).toBeLessThan(0.03);
});

describe("the g-factor", () => {
  const matrix = [12, 18, 1];

  test("of two coils that fold two voxels has its closed form", () => {
    const maps = asComplex(Float32Array.of(1, 0.5, 0.2, 1));
    const overlap = (1 * 0.5 + 0.2 * 1) ** 2 / ((1 + 0.04) * (0.25 + 1));
    expect([...exactGFactor({ matrix: [2, 1, 1], points: Float32Array.of(-1, 0, 0) }, maps)]).toEqual(
      [0, 1].map(() => expect.closeTo(1 / Math.sqrt(1 - overlap), 5)),
    );
  });

  test("from replicas agrees with the exact one, which irregular sampling lacks", () => {
    const [maps, sampling] = [
      birdcage(6, matrix),
      { matrix, points: cartesian(matrix, 3).map((k, i) => k + Number(i % 3 === 1)) },
    ];
    const work = replicaGFactor(fourier(arena, sampling, { coils: maps }), maps, {
      replicas: 400,
      iterations: 60,
      seed: 1,
    });
    let next = work.next();
    while (!next.done) next = work.next();
    const exact = exactGFactor(sampling, maps);
    expect(Math.max(...exact)).toBeGreaterThan(1.5);
    expect(relativeError(next.value, exact)).toBeLessThan(0.04);
    expect(exactGFactor({ matrix: [2, 108, 1], points: cartesian([2, 108, 1], 3, 4) }, maps)).toBeUndefined();
  });
});
