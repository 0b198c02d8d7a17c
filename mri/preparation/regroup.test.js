import fc from "fast-check";
import { expect, test } from "vitest";
import { normalise } from "../../nodes/preparation/normalise.ts";
import { readouts as regroup } from "../../nodes/preparation/readouts.ts";
import {
  ball,
  gridded,
  linesOf,
  runNode,
  scanned,
  scanOf,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { relativeError } from "../../testing/numerics.js";
import { stackImage } from "../data/image.ts";
import { SILENT } from "../data/report.ts";
import { randomValues } from "../data/random.ts";
import { trajectoryFromCounters } from "../sampling/from-counters.ts";
import { radial } from "../sampling/patterns.ts";

/** Random 5 × 4 images for two coils and every index of `axes`. */
function series(axes, seed = 1) {
  const count = axes.reduce((total, [, size]) => total * size, 1);
  const kspace = scanOf(randomValues(2 * 2 * 20 * count, seed), 5, [...axes, ["line", 4]]);
  return { kspace, trajectory: trajectoryFromCounters(kspace, undefined, SILENT) };
}

/** The floats of one such image. */
const IMAGE = 80;

test("selecting slices gives those slices' images, positions and calibration", () =>
  fc.assert(
    fc.asyncProperty(fc.nat(3), fc.nat(3), fc.nat(1000), async (a, b, seed) => {
      const [first, last] = [Math.min(a, b), Math.max(a, b)];
      const given = series([["slice", 4]], seed);
      const centres = [0, 1, 2, 3].map((z) => [0, 0, z]);
      given.trajectory.geometry = { spacing: [1, 1, 1], centres };
      given.kspace.aside = { calibration: given.kspace.readouts, noise: given.kspace.readouts };
      const result = await runNode(regroup, given, { select: `slice=${first}-${last}` });
      const image = await gridded(result);
      expect(image.data).toEqual((await gridded(given)).data.subarray(first * IMAGE, (last + 1) * IMAGE));
      expect(image.geometry.centres).toEqual(centres.slice(first, last + 1));
      expect(result.kspace.aside.calibration.data).toEqual(result.kspace.readouts.data);
      expect(result.kspace.aside.noise).toBe(given.kspace.readouts);
    }),
    { seed: 1, numRuns: 15 },
  ));

test("an empty selection says what there is", () =>
  expect(runNode(regroup, series([["echo", 3]]), { select: "echo=7" })).rejects.toThrow(
    /Select from echo=0-2/,
  ));

test("splitting a counter makes frames of it, inside the frames that there were", async () => {
  const given = series([
    ["frame", 2],
    ["echo", 3],
  ]);
  const image = await gridded(await runNode(regroup, given, { method: "split", by: "echo" }));
  expect([image.axes[0], image.shape]).toEqual(["frame", [6, 2, 4, 5]]);
  expect(image.data).toEqual((await gridded(given)).data);
});

test("splitting by a count bins a stack's spokes in each plane, and drops the rest", async () => {
  const star = radial([8, 8, 1], 7, 8, "golden");
  const points = [-1, 0].flatMap((kz) => [...star].map((k, i) => (i % 3 === 2 ? kz : k)));
  const given = await scanned(ball([8, 8, 2], 2), trajectoryOf([8, 8, 2], points, 8));
  const result = await runNode(regroup, given, { method: "split", count: 3 });
  expect([...result.trajectory.counters.frame]).toEqual([0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1]);
  const again = await scanned(ball([8, 8, 2], 2), result.trajectory);
  expect(relativeError(result.kspace.readouts.data, again.kspace.readouts.data)).toBeLessThan(1e-4);
  await expect(runNode(regroup, given, { method: "split", count: 8 })).rejects.toThrow(/only 7 readouts/);
});

test("averaging frames gives the mean image of each slice, and lowers the noise scan to match", async () => {
  const given = series([
    ["frame", 4],
    ["slice", 2],
  ]);
  given.kspace.aside = { noise: given.kspace.readouts, calibration: given.kspace.readouts };
  const result = await runNode(regroup, given, { method: "average", over: "frame" });
  const { data } = await gridded(given);
  const mean = data
    .subarray(0, 2 * IMAGE)
    .map((_, i) => [0, 1, 2, 3].reduce((sum, t) => sum + data[2 * IMAGE * t + i], 0) / 4);
  expect(relativeError((await gridded(result)).data, mean)).toBeLessThan(1e-5);
  expect(result.kspace.aside.calibration.data).toEqual(result.kspace.readouts.data);
  expect(result.kspace.aside.noise.data).toEqual(given.kspace.readouts.data.map((value) => value / 2));
});

test("averaging leaves out samples that were not measured, and pools spokes that differ", async () => {
  const given = series([["average", 2]]);
  given.trajectory.measured = new Uint8Array(40).fill(1, 20);
  const { kspace, trajectory } = await runNode(regroup, given, { method: "average" });
  expect(kspace.readouts.data.subarray(0, 40)).toEqual(given.kspace.readouts.data.subarray(40, 80));
  expect(trajectory.measured.includes(0)).toBe(false);

  const spokes = await scanned(
    ball([8, 8, 1], 1),
    trajectoryOf([8, 8, 1], radial([8, 8, 1], 6, 8, "golden"), 8),
  );
  const { kspace: split, trajectory: path } = await runNode(regroup, spokes, { method: "split", count: 2 });
  const pooled = await runNode(
    regroup,
    { kspace: split, trajectory: path },
    { method: "average", over: "frame" },
  );
  expect((await gridded(pooled)).data).toEqual((await gridded(spokes)).data);
});

test("normalising divides by the mean in the box, in the image and its k-space alike", async () => {
  const data = Float32Array.from({ length: 200 }, (_, i) => -(i % 20) - 100 * Math.floor(i / 20));
  const image = stackImage(data, { matrix: [20, 10, 1], real: true });
  const { kspace, trajectory } = await scanned(image, linesOf([20, 10, 1]));
  // Columns 13 to 16 and rows 2 and 3.
  const result = await runNode(normalise, { kspace, image }, { x: 0.25, y: -0.2, size: 0.2 });
  expect(result.mean).toBeCloseTo(14.5 + 250, 4);
  const again = (await gridded({ ...result, trajectory })).data.filter((_, i) => i % 2 === 0);
  expect(relativeError(again, result.image.data)).toBeLessThan(1e-5);
  await expect(runNode(normalise, { image }, { x: -0.5, y: -0.5, size: 0 })).rejects.toThrow(
    /zero throughout/,
  );
});
