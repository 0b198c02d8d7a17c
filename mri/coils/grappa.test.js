import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { grappa } from "../../nodes/encoding/grappa.ts";
import { partialFourier } from "../../nodes/preparation/partial-fourier.ts";
import {
  ball,
  gridded,
  linesOf,
  picture,
  realScan,
  runNode,
  scanned,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { hasScans } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { fft } from "../fourier/fft.ts";
import { paired } from "../preparation/acquisition.ts";
import { take } from "../preparation/take.ts";
import { seeded } from "../data/random.ts";
import { radial } from "../sampling/patterns.ts";

const PLANE = [40, 64, 1];

/** The error in the gaps, relative to what belongs there. The rim of k-space, where kernels lack sources, does not count. */
async function errorLeft(given, truth, params, rim = [0, 0, 0]) {
  const { matrix } = given.trajectory;
  const images = await Promise.all([given, await runNode(grappa, given, params)].map(gridded));
  const inner = (i) =>
    [i / 2, i / 2 / matrix[0], i / 2 / matrix[0] / matrix[1]].every((position, axis) => {
      const index = Math.floor(position) % matrix[axis];
      return index >= rim[axis] && index < matrix[axis] - rim[axis];
    });
  const [before, after, right] = [...images, truth].map(({ data }) =>
    fft(Float32Array.from(data), matrix).filter((_, i) => inner(i)),
  );
  return relativeError(after, right) / relativeError(before, right);
}

const only = ({ kspace, trajectory }, keep) =>
  take(
    paired(kspace, trajectory),
    [...trajectory.counters.line.keys()].filter((i) => keep(trajectory.points[3 * trajectory.starts[i] + 1])),
  );

test("unfolds any even spacing, at any offset and size, and keeps the measured samples", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 2, max: 4 }),
      fc.nat(3),
      fc.integer({ min: 56, max: 67 }),
      async (step, offset, ny) => {
        const keep = (ky) => (ky + offset) % step === 0 || Math.abs(ky) <= 10;
        const image = ball([31, ny, 1], 12);
        const given = await scanned(image, linesOf([31, ny, 1], keep));
        expect(await errorLeft(given, image, { lambda: 1e-6 }, [2, 2 * step, 0])).toBeLessThan(0.1);
        expect(only(await runNode(grappa, given), keep).kspace.readouts.data).toEqual(
          given.kspace.readouts.data,
        );
      },
    ),
    { seed: 1, numRuns: 8, endOnFailure: true },
  ));

test.each([
  ["2 along z", (y, z) => z % 2 === 0],
  ["2 along y and 2 along z;", (y, z) => y % 2 === 0 && z % 2 === 0],
  ["2 along y and 2 along z, shifted by 1", (y, z) => z % 2 === 0 && (y + z / 2) % 2 === 0],
  ["3 along y, shifted by 1", (y, z) => (y - z) % 3 === 0],
])("unfolds a volume accelerated by %s", async (pattern, keep) => {
  const [matrix, image] = [[12, 30, 28], ball([12, 30, 28], 12)];
  const given = await scanned(
    image,
    linesOf(matrix, (y, z) => keep(y, z) || Math.max(Math.abs(y), Math.abs(z)) <= 6),
  );
  expect((await runNode(grappa, given)).said).toContain(pattern);
  expect(await errorLeft(given, image, { lambda: 1e-6 }, [2, 4, 4])).toBeLessThan(0.1);
});

test("takes its weights from separate calibration lines of another contrast", async () => {
  const image = ball(PLANE, 8);
  const given = await scanned(
    image,
    linesOf(PLANE, (ky) => ky % 2 === 0),
  );
  await expect(runNode(grappa, given)).rejects.toThrow(/too few calibration lines/);
  const other = { ...image, data: image.data.map((value, i) => value * (3 + Math.cos((i >> 1) % 40))) };
  const { readouts } = (
    await scanned(
      other,
      linesOf(PLANE, (ky) => Math.abs(ky) <= 10),
    )
  ).kspace;
  given.kspace.header.sampling = "cartesian";
  given.kspace.aside.calibration = {
    ...readouts,
    counters: { ...readouts.counters, line: readouts.counters.line.map((line) => line + 22) },
  };
  expect(await errorLeft(given, image)).toBeLessThan(0.05);
});

test("frames that take turns calibrate each other", async () => {
  const image = ball(PLANE, 8);
  const lines = linesOf(PLANE);
  const given = await scanned(image, {
    ...lines,
    counters: { ...lines.counters, frame: lines.counters.line.map((line) => line % 2) },
  });
  expect(await errorLeft(given, { data: [...image.data, ...image.data] })).toBeLessThan(0.05);
});

test("leaves a missing side of k-space to partial Fourier", async () => {
  const image = ball(PLANE, 8);
  const given = await scanned(
    image,
    linesOf(PLANE, (ky) => ky >= -16 && (ky % 2 === 0 || Math.abs(ky) <= 8)),
  );
  const { kspace, trajectory } = await runNode(grappa, given);
  expect((await runNode(partialFourier, { kspace, trajectory })).said).toMatch(/75% along y/);
});

test("passes on a full scan, and sends irregular sampling to SENSE", async () => {
  const run = async (trajectory, coils = 8) => runNode(grappa, await scanned(ball(PLANE, coils), trajectory));
  expect((await run(linesOf(PLANE))).said).toMatch(/skips no lines/);
  for (let seed = 0; seed < 20; seed++) {
    const { uniform } = seeded(seed);
    await expect(run(linesOf(PLANE, (ky) => Math.abs(ky) < 6 || uniform() < 0.4))).rejects.toThrow(
      /irregular. Use SENSE/,
    );
  }
  await expect(run(trajectoryOf(PLANE, radial(PLANE, 5, 16), 16))).rejects.toThrow(/off the grid. Use SENSE/);
  await expect(
    run(
      linesOf(PLANE, (ky) => ky % 3 === 0 || Math.abs(ky) < 9),
      2,
    ),
  ).rejects.toThrow(/2 coils cannot/);
});

describe.skipIf(!hasScans)("on real scans", () => {
  test("restores lines that were taken out of a 32-coil scan", async () => {
    const full = await realScan("twix/coils32.dat");
    const given = only(full, (ky) => ky % 3 === 0 || Math.abs(ky) <= 8);
    const images = await Promise.all([full, given, await runNode(grappa, given)].map(picture));
    const [before, after] = [1, 2].map((i) => relativeError(images[i].data, images[0].data));
    expect(after).toBeLessThan(0.25 * before);
  });

  test("unfolds scanner-r3.h5: calibration lines that are held back come out as they were measured", async () => {
    const full = await realScan("ismrmrd/scanner-r3.h5");
    const held = (ky) => ky % 3 !== 0 && Math.abs(ky) > 12 && Math.abs(ky) < 24;
    const result = await runNode(
      grappa,
      only(full, (ky) => ky % 3 === 0 || Math.abs(ky) <= 12),
    );
    expect(result.said).toMatch(/Acceleration 3 along y/);
    const [made, measured] = [result, full].map((scan) => only(scan, held).kspace.readouts.data);
    expect(relativeError(made, measured)).toBeLessThan(0.15);
  });

  test("sends the randomly sampled brain to SENSE", async () => {
    await expect(runNode(grappa, await realScan("cartesian-brain/kspace.npy"))).rejects.toThrow(/Use SENSE/);
  });
});
