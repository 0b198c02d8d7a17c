import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ghosts } from "../../nodes/preparation/ghosts.ts";
import {
  ball,
  column,
  gridded,
  linesOf,
  realScan,
  runNode,
  scanned,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { hasScans } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { radial } from "../sampling/patterns.ts";

/**
 * Odd lines lead by offset + slope · x, which is a constant phase and a shift along kx. With `zigzag` they run
 * backwards.
 */
async function ghosted(matrix, offset, slope, zigzag = false) {
  const [image, lines, [size]] = [ball(matrix, 3), linesOf(matrix), matrix];
  const sign = (sample) => (Math.floor(sample / size) % 2 ? 0.5 : -0.5);
  const points = lines.points.map((k, i) =>
    i % 3 === 0 && zigzag && sign(i / 3) > 0 ? -k - ((size + 1) % 2) : k,
  );
  const shifted = points.map((k, i) => (i % 3 ? k : k - (sign(i / 3) * slope) / (2 * Math.PI)));
  const { kspace } = await scanned(image, { ...lines, points: shifted });
  const { data, trajectory } = kspace.readouts;
  for (let i = 0; i < data.length; i += 2) {
    const angle = sign((i / 2) % (points.length / 3)) * offset;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    [data[i], data[i + 1]] = [data[i] * cos - data[i + 1] * sin, data[i] * sin + data[i + 1] * cos];
  }
  trajectory.values = points;
  return { kspace, trajectory: { ...lines, points }, truth: image.data };
}

const errorAfter = async (given, params) =>
  relativeError((await gridded({ ...given, ...(await runNode(ghosts, given, params)) })).data, given.truth);

test("the image alone gives any offset and slope, and the object is not swapped with its ghost", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: -30, max: 30 }),
      fc.integer({ min: -20, max: 20 }),
      fc.boolean(),
      async (tenths, slope, zigzag) => {
        const given = await ghosted([33, 32, 1], tenths / 10, slope, zigzag);
        expect(await errorAfter(given, { method: zigzag ? "auto" : "image" })).toBeLessThan(0.01);
      },
    ),
    { seed: 1, numRuns: 20 },
  ));

test("a phase given by hand is taken out exactly, in a volume too", async () => {
  const given = await ghosted([16, 12, 4], 0.7, -3, true);
  expect(await errorAfter(given, { method: "manual", offset: 0.7, slope: -3 })).toBeLessThan(1e-4);
});

test("auto passes on a scan without backward lines, and spokes are refused", async () => {
  const { kspace } = await ghosted([8, 8, 1], 0, 0);
  expect((await runNode(ghosts, { kspace })).kspace).toBe(kspace);
  await expect(runNode(ghosts, { kspace }, { method: "navigators" })).rejects.toThrow(/Set method to image/);
  const spokes = await scanned(ball([8, 8, 1], 1), trajectoryOf([8, 8, 1], radial([8, 8, 1], 4, 8), 8));
  await expect(runNode(ghosts, spokes)).rejects.toThrow(/not parallel/);
});

describe.skipIf(!hasScans)("epi.dat", () => {
  /**
   * The share of the phantom that the air repeats half a field of view away, in the worst corner. Noise adds
   * nothing to it.
   */
  async function ghostLevel(acquisition) {
    const { data } = await gridded(acquisition);
    const corners = Array.from({ length: 4 }, () => ({ re: 0, im: 0, power: 0 }));
    for (let i = 0; i < data.length / 2; i++) {
      const [x, y] = [i % 80, Math.floor(i / 80) % 80];
      if (Math.hypot(x - 40, y - 41) < 42 || Math.hypot(x - 40, ((y + 40) % 80) - 41) > 34) continue;
      const [corner, j] = [corners[Number(x > 40) + 2 * Number(y > 40)], i + (y < 40 ? 3200 : -3200)];
      corner.re += data[2 * i] * data[2 * j] + data[2 * i + 1] * data[2 * j + 1];
      corner.im += data[2 * i + 1] * data[2 * j] - data[2 * i] * data[2 * j + 1];
      corner.power += data[2 * j] ** 2 + data[2 * j + 1] ** 2;
    }
    return Math.max(...corners.map(({ re, im, power }) => Math.hypot(re, im) / power));
  }

  // Only navigators show that the two directions differ in gain too.
  test.each([
    ["navigators", 0.015],
    ["image", 0.04],
  ])("by %s keeps less than %f of the phantom as a ghost", async (method, bound) => {
    const given = await realScan("twix/epi.dat", { keepGhosts: true });
    const { kspace } = await runNode(ghosts, given, { method });
    expect(await ghostLevel(given)).toBeGreaterThan(0.1);
    expect(await ghostLevel({ ...given, kspace })).toBeLessThan(bound);
  });

  test("has nothing left to correct once it is loaded", async () => {
    const { phases } = await runNode(ghosts, await realScan("twix/epi.dat"));
    expect(Math.hypot(...column(phases, "offset"), ...column(phases, "slope"))).toBeLessThan(0.05);
  });
});
