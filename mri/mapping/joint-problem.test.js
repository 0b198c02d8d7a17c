// The kernels against the same problem written out as lists of rows, and solved by plain primal-dual steps.
import { expect, test } from "vitest";
import { relativeError } from "../../testing/numerics.js";
import { withArena } from "../kernels/arena.ts";
import { randomValues } from "../data/random.ts";
import { JointProblem } from "./joint-problem.ts";

const [ALPHA, BOX, TAU] = [0.05, 0.3, 0.5];
/** Couples the two maps in every voxel. */
const H = [2, 0.8, 0.8, 1];

const inverseWith = (diagonal) => {
  const [a, b, d] = [H[0] + diagonal, H[1], H[3] + diagonal];
  return [d, -b, -b, a].map((value) => value / (a * d - b * b));
};

/** Groups of rows, each a list of [index, factor], under one norm. Unknowns are the maps, then the field v. */
function groupsOf(matrix, penalty) {
  const voxels = matrix[0] * matrix[1] * matrix[2];
  const strides = [1, matrix[0], matrix[0] * matrix[1]];
  const axes = [0, 1, 2].filter((axis) => matrix[axis] > 1);
  return [...Array(voxels).keys()].flatMap((i) => {
    const place = (a) => Math.floor(i / strides[a]) % matrix[a];
    const open = axes.filter((a) => place(a) < matrix[a] - 1);
    const v = (map, a) => (2 + 3 * map + a) * voxels + i;
    const step = (at, a, factor = 1) => [
      [at + strides[a], factor],
      [at, -factor],
    ];
    const rows = (each) => [0, 1].flatMap((map) => open.flatMap((a) => each(map, a)));
    const first = rows((map, a) => [
      [...step(map * voxels + i, a), ...(penalty === "tgv" ? [[v(map, a), -1]] : [])],
    ]);
    const second = rows((map, a) => [
      ...(place(a) > 0 ? [step(v(map, a) - strides[a], a)] : []),
      ...open
        .filter((b) => b < a)
        .map((b) => [...step(v(map, a), b, Math.SQRT1_2), ...step(v(map, b), a, Math.SQRT1_2)]),
    ]);
    return [
      { rows: first, alpha: ALPHA },
      ...(penalty === "tgv" ? [{ rows: second, alpha: 2 * ALPHA }] : []),
    ];
  });
}

/** Condat and Vũ's method for ½ xᵀ H x - fᵀ x + penalty, in the box. */
function reference(matrix, penalty, f) {
  const [voxels, tau, sigma] = [f.length / 2, 0.3, 0.1];
  const groups = groupsOf(matrix, penalty).map((group) => ({ ...group, dual: group.rows.map(() => 0) }));
  let x = new Float64Array(8 * voxels);
  for (let n = 0; n < 2500; n++) {
    const slope = x.map((_, i) => {
      const [map, voxel] = [Math.floor(i / voxels), i % voxels];
      return map < 2 ? H[2 * map] * x[voxel] + H[2 * map + 1] * x[voxels + voxel] - f[i] : 0;
    });
    for (const { rows, dual } of groups)
      rows.forEach((row, r) => row.forEach(([i, w]) => (slope[i] += w * dual[r])));
    const next = x.map((value, i) => {
      const moved = value - tau * slope[i];
      return i < 2 * voxels ? Math.max(-BOX, Math.min(BOX, moved)) : moved;
    });
    for (const group of groups) {
      const raised = group.rows.map((row, r) =>
        row.reduce((sum, [i, w]) => sum + sigma * w * (2 * next[i] - x[i]), group.dual[r]),
      );
      const by =
        penalty === "h1" ? 1 + sigma / (20 * ALPHA) : Math.max(1, Math.hypot(...raised) / group.alpha);
      group.dual = raised.map((value) => value / by);
    }
    x = next;
  }
  return x.slice(0, 2 * voxels);
}

test.each([
  ["tgv", [7, 5, 1]],
  ["tgv", [3, 4, 3]],
  ["tv", [7, 5, 1]],
  ["h1", [5, 1, 6]],
])("joint %s on %j reaches the minimum in the box", (penalty, matrix) => {
  const voxels = matrix[0] * matrix[1] * matrix[2];
  const f = randomValues(2 * voxels, 3).map((value, i) => 0.3 * value + 0.7 * ((i % matrix[0]) - 1));
  const ours = withArena((arena) => {
    const problem = new JointProblem(arena, { matrix }, 2, 1, penalty);
    const places = (n) => [...problem.offsets].map((offset) => n * problem.pitch + offset);
    const plane = (field, n) => places(n).map((place) => problem[field].values[place]);
    const fill = (field, n, value) =>
      places(n).forEach((place, voxel) => (problem[field].values[place] = value(voxel)));
    inverseWith(1 / TAU).forEach((value, n) => fill("inverse", n, () => value));
    for (const map of [0, 1]) {
      fill("f", map, (voxel) => f[map * voxels + voxel]);
      fill("low", map, () => -BOX);
      fill("high", map, () => BOX);
    }
    problem.descend(ALPHA, TAU, 3000);
    return [...plane("x", 0), ...plane("x", 1)];
  });
  const expected = reference(matrix, penalty, f);
  expect(expected.filter((value) => value === BOX).length).toBeGreaterThan(2);
  expect(relativeError(ours, expected)).toBeLessThan(1e-3);
});
