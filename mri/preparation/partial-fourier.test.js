import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { partialFourier } from "../../nodes/preparation/partial-fourier.ts";
import {
  ball,
  gridded,
  linesOf,
  realScan,
  runNode,
  scanned,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { hasScans } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { stackImage } from "../data/image.ts";
import { regularLayout } from "../data/kspace.ts";
import { randomValues } from "../data/random.ts";
import { radial } from "../sampling/patterns.ts";

const errorOf = async (given, image, method) =>
  relativeError((await gridded(await runNode(partialFourier, given, { method }))).data, image.data);

describe.each(["homodyne", "pocs"])("%s", (method) => {
  test("restores an image of constant phase exactly, at any size and from either side", () => {
    const size = fc.integer({ min: 12, max: 25 });
    return fc.assert(
      fc.asyncProperty(size, size, fc.constantFrom(1, -1), fc.nat(1000), async (nx, ny, side, seed) => {
        const values = randomValues(nx * ny, seed);
        const data = Float32Array.from(
          { length: 2 * nx * ny },
          (_, i) => (2 + values[i >> 1]) * (i % 2 ? 0.6 : 0.8),
        );
        const image = stackImage(data, { matrix: [nx, ny, 1], coils: 1 });
        // The line at -n/2 is its own mirror, and nothing can stand in for it.
        const within = (ky) => ky > -ny / 2 || side < 0;
        const truth = await gridded(await scanned(image, linesOf([nx, ny, 1], within)));
        const given = await scanned(
          image,
          linesOf([nx, ny, 1], (ky) => side * ky >= -2),
        );
        expect(await errorOf(given, truth, method)).toBeLessThan(1e-5);
      }),
      { seed: 1, numRuns: 15 },
    );
  });

  test.each([
    ["lines", [48, 65, 1], (ky) => ky >= -10],
    ["a partial echo", [64, 47, 1], undefined, -10],
    ["partitions", [12, 20, 49], (_, kz) => kz <= 8],
  ])("halves zero filling's error with a varying phase, for %s", async (_, matrix, keep, first) => {
    const image = ball(matrix, 3);
    const given = await scanned(image, linesOf(matrix, keep, first));
    expect(await errorOf(given, image, method)).toBeLessThan(
      0.5 * (await errorOf(given, image, "zero-fill")),
    );
  });

  test("improves on zero filling along two axes at once", async () => {
    const image = ball([49, 49, 1], 2);
    const given = await scanned(
      image,
      linesOf([49, 49, 1], (ky) => ky >= -10, -12),
    );
    expect(await errorOf(given, image, method)).toBeLessThan(
      0.7 * (await errorOf(given, image, "zero-fill")),
    );
  });
});

test("marked samples count as absent ones, and each slice is restored by itself", async () => {
  const [matrix, lines] = [[16, 20, 1], linesOf([16, 20, 1])];
  const slices = [ball(matrix, 2, 1), ball(matrix, 2, -1)];
  const points = Float32Array.from([...lines.points, ...lines.points]);
  const both = await scanned(
    stackImage(Float32Array.from(slices.flatMap(({ data }) => [...data])), {
      matrix,
      coils: 2,
      outer: { axes: ["slice"], shape: [2] },
    }),
    {
      ...lines,
      points,
      ...regularLayout(16, [
        ["slice", 2],
        ["line", 20],
      ]),
    },
  );
  both.trajectory.measured = Uint8Array.from({ length: 640 }, (_, i) => points[3 * i + 1] >= -5);
  const result = await runNode(partialFourier, both);
  const second = await runNode(
    partialFourier,
    await scanned(
      slices[1],
      linesOf(matrix, (ky) => ky >= -5),
    ),
  );
  expect(
    relativeError((await gridded(result)).data.subarray(1280), (await gridded(second)).data),
  ).toBeLessThan(1e-5);
  expect(result.said).toMatch(/75% along y/);
});

test("a whole scan passes through, and what cannot be restored is refused", async () => {
  const [matrix, image] = [[16, 32, 1], ball([16, 32, 1], 1)];
  const run = async (trajectory) => runNode(partialFourier, await scanned(image, trajectory));
  expect((await run(linesOf(matrix))).said).toMatch(/stays as it is/);
  await expect(run(linesOf(matrix, (ky) => ky >= 0))).rejects.toThrow(/do not cross the centre/);
  await expect(run(linesOf(matrix, (ky) => ky >= -6 && ky % 2 === 0))).rejects.toThrow(/GRAPPA first/);
  await expect(run(trajectoryOf(matrix, radial(matrix, 5, 16), 16))).rejects.toThrow(/needs Cartesian/);
});

test.skipIf(!hasScans)("a scanner's partial echo is found, and its samples are kept", async () => {
  const given = await realScan("twix/singlechannel.dat");
  const { kspace, said } = await runNode(partialFourier, given);
  expect(said).toMatch(/83.59% along x/);
  const kept = kspace.readouts.data.filter((_, i) => i % 512 >= 2 * (256 - 214));
  expect(relativeError(kept, given.kspace.readouts.data)).toBeLessThan(1e-5);
});
