// Programs that were written for the first release, which worked on plans in an arena.
import { expect, test } from "vitest";
import { relativeError } from "../testing/numerics.js";
import * as mri from "./index.ts";

const matrix = [32, 32, 1];
const truth = mri.toComplex({ complex: false, data: mri.phantom("ramps", matrix) });
const stopping = { iterations: 200, tolerance: 0 };
const sparse = { solver: "sparse", lambda: 0.001, wavelet: 1, tv: 1, lowRank: 0, constraint: "none" };
const rest = { family: "db2", block: 8, shifts: true, rho: 1 };
const METHODS = [
  ["CG", { solver: "cg", lambda: 0 }],
  ["TGV", { solver: "tgv", lambda: 0.001, order: 2, ratio: 2 }],
  ["FISTA", { ...sparse, ...rest, algorithm: "fista" }],
  ["ADMM", { ...sparse, ...rest, algorithm: "admm" }],
];

function solvedWith(method, inner) {
  return mri.withArena((arena) => {
    const sampling = { matrix, points: mri.cartesian(matrix) };
    const fourier = mri.fourier(arena, sampling, { coils: mri.birdcage(4, matrix) });
    const encoding = inner ? mri.compose(fourier, inner) : fourier;
    const data = arena.vector(encoding.range);
    encoding.forward(arena.vector(truth), data);
    return mri.solve(
      mri.startSolver(arena, encoding, data.toArray(), { matrix }, { ...method, ...stopping }),
    );
  });
}

const reverse = (x, out) => out.values.set(x.values.map((_, i) => x.values.at(2 * (i % 2) - i - 2)));
const mine = mri.operator({ domain: 1024, range: 1024, forward: reverse, adjoint: reverse });

test.each(METHODS)("%s inverts a Fourier plan, alone and after a plan of the user's", (_, method) => {
  expect(relativeError(solvedWith(method), truth)).toBeLessThan(0.02);
  expect(relativeError(solvedWith(method, mine), truth)).toBeLessThan(0.02);
});

test("data of the wrong length are refused with both lengths", () => {
  mri.withArena((arena) => {
    const start = () => mri.startSolver(arena, mine, new Float32Array(10), { matrix }, METHODS[0][1]);
    expect(start).toThrow(/1024.*5/);
  });
});
