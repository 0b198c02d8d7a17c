// Filters and zero filling.
import fc from "fast-check";
import { expect, test } from "vitest";
import { filter } from "../../nodes/preparation/filter.ts";
import { zeroFill } from "../../nodes/preparation/zero-fill.ts";
import {
  ball,
  gridded,
  linesOf,
  realScan,
  runNode,
  scanned,
  scanOf,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { hasPython, hasScans, python } from "../../testing/files.js";
import { asComplex, relativeError } from "../../testing/numerics.js";
import { SILENT } from "../data/report.ts";
import { chooseTrajectory } from "../sampling/choose.ts";
import { radial } from "../sampling/patterns.ts";
import { WINDOWS } from "./filter.ts";

async function gains(trajectory, params) {
  const [count, length] = [trajectory.points.length / 3, trajectory.starts[1]];
  const kspace = scanOf(asComplex(new Float32Array(count).fill(1)), length, [["line", count / length]]);
  return (await runNode(filter, { kspace, trajectory }, params)).kspace.readouts.data.filter(
    (_, i) => i % 2 === 0,
  );
}

test.skipIf(!hasPython())("separable windows are the products of SciPy's", async () => {
  const expected = python(`from scipy.signal import get_window
kinds = dict(hann=lambda n: "hann", hamming=lambda n: "hamming", tukey=lambda n: ("tukey", 0.5),
    box=lambda n: "boxcar", gaussian=lambda n: ("gaussian", n / 4 / np.sqrt(2 * np.log(2))))
print(json.dumps({name: np.outer(get_window(kind(12), 12), get_window(kind(16), 16)).ravel().tolist() for name, kind in kinds.items()}))`);
  for (const [window, values] of Object.entries(expected))
    expect(
      relativeError(await gains(linesOf([16, 12, 1]), { window, shape: "separable" }), values),
      window,
    ).toBeLessThan(1e-6);
});

test("a radial window is the same along every spoke, and its high pass is the rest", () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...WINDOWS), fc.integer({ min: 1, max: 15 }), async (window, tenths) => {
      const spokes = trajectoryOf([20, 12, 8], radial([20, 12, 8], 7, 20), 20);
      const [low, high] = await Promise.all(
        ["low", "high"].map((pass) => gains(spokes, { window, pass, cutoff: tenths / 10 })),
      );
      expect(
        relativeError(
          low,
          low.map((_, i) => low[i % 20]),
        ),
      ).toBeLessThan(1e-5);
      expect(
        relativeError(
          low.map((gain, i) => gain + high[i]),
          low.map(() => 1),
        ),
      ).toBeLessThan(1e-6);
      expect(low[10]).toBeCloseTo(1, 6);
    }),
    { seed: 1, numRuns: 30 },
  ));

test("Fermi's window is a half at the cut-off, and calibration lines are filtered alike", async () => {
  expect((await gains(linesOf([16, 1, 1]), { window: "fermi", cutoff: 0.5 }))[12]).toBeCloseTo(0.5, 6);
  const kspace = scanOf(new Float32Array(96).fill(1), 8, [["line", 6]]);
  kspace.aside.calibration = kspace.readouts;
  const result = await runNode(filter, { kspace, trajectory: linesOf([8, 6, 1]) });
  expect(result.kspace.aside.calibration.data).toEqual(result.kspace.readouts.data);
});

test.each([
  [9, 8, 1],
  [6, 5, 4],
])("zero filling %i × %i × %i keeps the old voxels among the new", async (...matrix) => {
  const image = ball(matrix, 1);
  const fine = await gridded(await runNode(zeroFill, await scanned(image, linesOf(matrix))));
  const sizes = matrix.map((size) => (size > 1 ? 2 * size : 1));
  const old = fine.data.filter((_, i) =>
    [i / 2, i / 2 / sizes[0], i / 2 / sizes[0] / sizes[1]].every(
      (index, axis) => ((Math.floor(index) % sizes[axis]) - (sizes[axis] >> 1)) % 2 === 0,
    ),
  );
  expect(relativeError(old, image.data)).toBeLessThan(1e-5);
  await expect(runNode(zeroFill, await scanned(image, linesOf(matrix)), { matrix: [4, 4] })).rejects.toThrow(
    /none of them smaller/,
  );
});

test.skipIf(!hasScans)("zero filling keeps the field of view, and the header agrees", async () => {
  const given = await realScan("twix/gre.dat");
  const { kspace, trajectory } = await runNode(zeroFill, given, { factor: 1.5 });
  expect(trajectory.geometry.spacing[0] * trajectory.matrix[0]).toBeCloseTo(
    given.kspace.header.recon.fovMm[0],
    6,
  );
  expect(chooseTrajectory(kspace, { units: "auto" }, SILENT).matrix).toEqual(trajectory.matrix);
});
