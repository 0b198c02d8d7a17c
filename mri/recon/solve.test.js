// What `solve` does around the algorithms. That they find the minimiser is in nodes/solvers/minimisers.test.js.
import { describe, expect, test } from "vitest";
import { imageWith } from "../../testing/given.js";
import { relativeError } from "../../testing/numerics.js";
import { mapsOf, measured, object, SPACE, spokes, stacked, times } from "../../testing/small-scans.js";
import * as mri from "../index.ts";

const { coilMaps, compose, l1, l1Wavelet, l2, nufft, solve, tgv, tv } = mri;
const A = compose(nufft(spokes(14)), coilMaps(mapsOf(4)));
const data = measured(A, object, 0.02);
const errorOf = (image, truth = object) => relativeError(image.data, truth.data);
const WEIGHTS = await mri.finish(mri.densityWeights(spokes(14), "pipe-menon"));

async function notesOf(problem) {
  const notes = [];
  const report = { ...mri.SILENT, note: (text) => notes.push(text) };
  await solve({ operator: A, data, iterations: 2, ...problem }, { report });
  return notes.join(" ");
}

describe("auto takes an algorithm that is valid, and says which", () => {
  test.each([
    ["CG", []],
    ["CG", [l2(0.1, mri.differences(A.domain))]],
    ["FISTA", [l1Wavelet(0.003)]],
    ["ADMM", [l1(0.003, mri.differences(A.domain))]],
    ["PDHG", [tgv(0.003), l1Wavelet(0.001)]],
  ])("%s", async (name, penalties) => {
    expect(await notesOf({ penalties })).toContain(`The algorithm is ${name}, because`);
  });
});

describe("it refuses", () => {
  const turned = imageWith({ y: 8, x: 9 }, new Float32Array(72));
  const notANumber = times(NaN, object);

  test.each([
    ["CG for a sum that is not quadratic", { algorithm: "cg", penalties: [l1(1)] }, /not quadratic.*fista/],
    ["an unknown algorithm", { algorithm: "lbfgs" }, /no algorithm lbfgs.*pdhg/],
    ["a start of another shape", { start: turned }, /8 × 9.*32 × 32/],
    ["a start with NaN", { start: notANumber }, /NaN/],
    ["a prior of another shape", { penalties: [l2(1, undefined, turned)] }, /8 × 9.*32 × 32/],
    ["a penalty's operator of another shape", { penalties: [l1(1, mri.dct(turned))] }, /8 × 9.*32 × 32/],
    ["an axis that the image lacks", { penalties: [tv(1, { axes: "echo" })] }, /echo.*32 × 32/],
    ["data of another shape", { data: turned }, /4 × 896.*8 × 9/],
    ["several coils without maps", { operator: nufft(spokes(14)) }, /4 coils.*SENSE/],
    ["no iterations", { iterations: 0 }, /at least 1 iteration/],
  ])("%s", async (_, problem, message) => {
    await expect(solve({ operator: A, data, ...problem })).rejects.toThrow(message);
  });

  test("a λ that is negative or no number", () => {
    for (const lambda of [-1, NaN]) expect(() => l1(lambda)).toThrow(/λ/);
  });
});

test.each(["cg", "fista", "admm", "pdhg"])("%s gains from a start near the answer", async (algorithm) => {
  const problem = { operator: A, data, penalties: [l2(0.02)], algorithm, tolerance: 0 };
  const answer = await solve({ ...problem, iterations: 400 });
  const cold = await solve({ ...problem, iterations: 3 });
  const warm = await solve({ ...problem, iterations: 3, start: answer });
  expect(errorOf(warm, answer)).toBeLessThan(0.3 * errorOf(cold, answer));
});

describe("with normalise on, λ means what it means in the presets", () => {
  const stopping = { iterations: 40, tolerance: 0 };
  const weighted = compose(nufft(spokes(14), { weights: WEIGHTS }), coilMaps(mapsOf(4)));
  const sparse = { solver: "sparse", algorithm: "fista", wavelet: 0, tv: 0, lowRank: 0, constraint: "none" };
  const rest = { family: "db2", block: 8, shifts: true, rho: 1 };

  test.each([
    ["sense", { solver: "cg" }, l2(0.01)],
    ["tgv", { solver: "tgv", order: 2, ratio: 2 }, tgv(0.01)],
    ["tgv with TV", { solver: "tgv", order: 1, ratio: 2 }, tv(0.01)],
    ["sparse", { ...sparse, ...rest, wavelet: 1 }, l1Wavelet(0.01)],
  ])("%s", async (_, method, penalty) => {
    const preset = await mri.finish(
      mri.reconstruct(weighted, data, { ...method, ...stopping, lambda: 0.01 }),
    );
    const image = await solve({ operator: weighted, data, penalties: [penalty], ...stopping });
    expect(errorOf(image, preset.image)).toBeLessThan(1e-5);
  });

  test("the image follows the scale of the data and of the operator", async () => {
    const problem = { penalties: [tgv(0.01), l1Wavelet(0.003)], ...stopping };
    const image = await solve({ operator: A, data, ...problem });
    const louder = measured(A, times(1000, object), 20);
    const scaled = await solve({ operator: mri.scale(4, A), data: louder, ...problem });
    expect(errorOf(scaled, times(250, image))).toBeLessThan(1e-3);
  });
});

test("the table of convergence has the objective, which is the sum of its terms and falls", async () => {
  const problem = { operator: A, data, penalties: [tv(0.003), l1(0.001), l1(0.001, mri.dct(A.domain))] };
  const { convergence } = await mri.finish(mri.solveStepwise(problem, { objective: true }));
  const rows = mri.rowsOf(convergence);
  const { iteration: _, residual: _residual, objective, ...terms } = rows.at(-1);
  expect(Object.keys(terms)).toHaveLength(4);
  expect(Object.values(terms).reduce((a, b) => a + b) / objective).toBeCloseTo(1, 5);
  expect(objective).toBeLessThan(rows[0].objective);
});

describe("a user's own operator and penalty", () => {
  const half = (values) => values.map((value) => value / 2);
  const mine = mri.defineOperator({ domain: A.domain, forward: half, adjoint: half });
  const shrink = (values, strength) => {
    const sizes = mri.magnitudes(values);
    return values.map((value, i) => value * Math.max(0, 1 - strength / (sizes[i >> 1] || 1)));
  };

  test.each(["fista", "admm", "pdhg"])("give with %s what the built-in ones give", async (algorithm) => {
    // Without the L2 term the minimum is so flat that PDHG needs many thousands of iterations.
    const solved = (operator, ...penalties) =>
      solve({
        operator,
        data,
        penalties: [l2(0.02), ...penalties],
        algorithm,
        normalise: false,
        iterations: 500,
        tolerance: 0,
      });
    const own = await solved(compose(A, mine), mri.definePenalty({ lambda: 0.02, prox: shrink }));
    const builtIn = await solved(mri.scale(0.5, A), l1(0.02));
    expect(errorOf(own, builtIn)).toBeLessThan(2e-3);
    expect(errorOf(await solved(mri.scale(0.5, A)), builtIn)).toBeGreaterThan(0.02);
  });

  test("a proximal map that returns NaN is named", async () => {
    const penalty = mri.definePenalty({ name: "mine", prox: (values) => values.fill(NaN) });
    await expect(solve({ operator: A, data, penalties: [penalty] })).rejects.toThrow(/mine.*NaN/);
  });
});

describe.each(["slice", "echo", "frame"])("a penalty along %s", (axis) => {
  const series = compose(nufft(spokes(4, { [axis]: 6 })), coilMaps(mapsOf(4)));
  const truth = stacked(axis, Array(6).fill(object));
  const problem = { operator: series, data: measured(series, truth, 0.02), iterations: 150 };

  test.each([
    ["TV", tv(0.05, { axes: axis })],
    ["TGV", tgv(0.003, { axes: ["space", axis] })],
    ["wavelets", l1Wavelet(0.05, { axes: axis, family: "haar" })],
    ["low rank", mri.lowRank(0.003, { axes: axis })],
    ["L2 of differences", l2(1, mri.differences(truth, axis))],
    ["a constraint", mri.constraint("constant", axis)],
  ])("lets the images help one another: %s", async (_, penalty) => {
    const alone = await solve({ ...problem, penalties: [l2(1e-3)] });
    expect(errorOf(await solve({ ...problem, penalties: [penalty] }), truth)).toBeLessThan(
      0.7 * errorOf(alone, truth),
    );
  });
});

test("it solves for an image from an image, without any Fourier transform", async () => {
  const kept = Float32Array.from({ length: 32 * 32 }, (_, i) => Number((i * 7) % 10 < 7));
  const holes = mri.mask(imageWith(SPACE, kept));
  const damaged = mri.apply(holes, object);
  const filled = await solve({ operator: holes, data: damaged, penalties: [tv(0.01)], iterations: 300 });
  expect(errorOf(filled)).toBeLessThan(0.5 * errorOf(damaged));
});
