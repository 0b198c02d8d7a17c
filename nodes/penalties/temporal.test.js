import { describe, expect, test } from "vitest";
import { adjointError, apply } from "../../mri/operators/apply.ts";
import { temporalDifferences } from "../../mri/operators/temporal-differences.ts";
import { largestDifference, pythonImages } from "../../testing/arrays.js";
import { hasPython } from "../../testing/files.js";
import { imageWith, runWith } from "../../testing/given.js";

/** Fields of whole voxels, with which the warp is a choice of voxels, and the differences as a dense matrix. */
const SERIES = `
T, ny, nx = 4, 3, 5
y = rng.normal(size=(T, ny, nx)) + 0j
fields = {side: rng.integers(-1, 2, (T, 2, ny, nx)) for side in (1, -1)}
def differences(side, moving, cyclic):
    D = np.zeros((T, ny, nx, T, ny, nx))
    for t, j, i in np.ndindex(T, ny, nx):
        if cyclic or 0 <= t + side < T:
            di, dj = fields[side][t, :, j, i] * moving
            D[t, j, i, (t + side) % T, np.clip(j + dj, 0, ny - 1), np.clip(i + di, 0, nx - 1)] += 1
            D[t, j, i, t, j, i] -= 1
    return D.reshape(y.size, y.size)
`;
const SIDES = { next: [1], previous: [-1], both: [1, -1] };
const CASES = ["l2", "tv"].flatMap((norm) =>
  Object.keys(SIDES).flatMap((neighbours) => [false, true].map((moving) => [norm, neighbours, moving])),
);

describe.skipIf(!hasPython())("against a dense solution", () => {
  test.each(CASES)("%s to the neighbours %s, with fields: %s", async (norm, neighbours, moving) => {
    const time = neighbours === "previous" ? "frame" : "phase";
    const { y, next, previous, expected } = pythonImages(
      `${SERIES}
from scipy.optimize import lsq_linear
sides = ${JSON.stringify(SIDES[neighbours])}
D = np.vstack([differences(side, ${Number(moving)}, ${Number(time === "phase")}) for side in sides])
weight = 0.3 / len(sides)
if "${norm}" == "l2":
    x = np.linalg.solve(np.eye(y.size) + weight * D.T @ D, y.ravel())
else:
    x = y.ravel() - D.T @ lsq_linear(D.T, y.real.ravel(), (-weight, weight), method="bvls").x
out = dict(y=y, next=fields[1], previous=fields[-1], expected=x.reshape(y.shape))`,
      [time, "component", "y", "x"],
    );
    const data = { ...y, axes: [time, "y", "x"] };
    const ones = imageWith({ [time]: 4, y: 3, x: 5 }, new Float32Array(60).fill(1));
    const fields = moving ? { next: "next.value", previous: "previous.value" } : {};
    const { values } = await runWith(
      { data, ones, next, previous },
      [
        { id: "same", type: "diagonal", inputs: { values: "ones.value" } },
        {
          id: "time",
          type: "penalty-temporal",
          params: { lambda: 0.3, norm, neighbours },
          inputs: { like: "same.operator", ...fields },
        },
        {
          id: "solve",
          type: "solve",
          params: { normalise: false, iterations: 1500, tolerance: 1e-7 },
          inputs: { operator: "same.operator", data: "data.value", penalty: "time.penalty" },
        },
      ],
      ["solve.image"],
    );
    expect(largestDifference(values["solve.image"], expected)).toBeLessThan(2e-3);
  });
});

test("a series with phases and frames has differences along each, and a right adjoint", () => {
  const series = imageWith(
    { frame: 2, phase: 3, y: 2, x: 2 },
    new Float32Array(24).map((_, at) => at >> 2),
  );
  const operator = temporalDifferences(series, { neighbours: "both" });
  const firstVoxels = apply(operator, series).data.filter((_, i) => i % 8 === 0);
  expect([...firstVoxels]).toEqual(
    [
      [3, 3, 3, 0, 0, 0],
      [1, 1, -2, 1, 1, -2],
      [0, 0, 0, -3, -3, -3],
      [2, -1, -1, 2, -1, -1],
    ].flat(),
  );
  expect(adjointError(operator)).toBeLessThan(1e-5);
});

test("both neighbours need both sets of fields", () => {
  const next = imageWith({ frame: 2, component: 2, y: 2, x: 2 }, new Float32Array(16));
  expect(() =>
    temporalDifferences({ axes: ["frame", "y", "x"], shape: [2, 2, 2] }, { neighbours: "both", next }),
  ).toThrow(/backward as previous/);
});
