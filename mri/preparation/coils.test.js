// Whitening and compression.
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { compress } from "../../nodes/preparation/compress.ts";
import { whiten } from "../../nodes/preparation/whiten.ts";
import {
  ball,
  column,
  covarianceOf,
  gridded,
  linesOf,
  realScan,
  runNode,
  scanned,
  scanOf,
} from "../../testing/acquisitions.js";
import { hasPython, hasScans, made, scratchFolder } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { filesAt } from "../../workers/disk-files.ts";
import { sumOfSquares } from "../data/statistics.ts";
import { removeReadoutOversampling } from "./oversampling.ts";
import { readScan } from "../formats/read.ts";
import { fft } from "../fourier/fft.ts";
import { randomValues, seeded } from "../data/random.ts";

const at = scratchFolder(afterAll);
const identity = (size) =>
  Array.from({ length: 2 * size * size }, (_, i) => Number(i % (2 * size + 2) === 0));

/** Lines of noise from coils of unequal gain, each of which hears the one before. */
function noiseScan(coils, length, lines, dwellTimeUs, seed) {
  const { normal } = seeded(seed);
  const floats = 2 * length * lines;
  const data = new Float32Array(coils * floats);
  for (let i = 0; i < data.length; i++) {
    const before = i < floats ? 0 : 0.5 * data[i - floats] + 0.3 * data[(i - floats) ^ 1] * (i % 2 ? 1 : -1);
    data[i] = (1e-5 * (1 + Math.floor(i / floats)) * normal()) / Math.sqrt(dwellTimeUs) + before;
  }
  const scan = scanOf(data, length, [["line", lines]]);
  scan.readouts.dwellTimeUs.fill(dwellTimeUs);
  return scan;
}

const withNoise = (scan, { readouts }) => ({ ...scan, aside: { noise: readouts } });

describe("whitening", () => {
  test("makes the noise scan's own covariance the identity, for any number of coils", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 33 }), fc.nat(1000), async (coils, seed) => {
        const noise = noiseScan(coils, 101, 3, 5, seed);
        const { kspace } = await runNode(whiten, { kspace: withNoise(noise, noise) });
        expect(relativeError(covarianceOf(kspace.readouts), identity(coils))).toBeLessThan(1e-4);
        expect(kspace.aside.noise.data).toEqual(kspace.readouts.data);
      }),
      { seed: 1, numRuns: 20 },
    ));

  test.each([
    ["its own noise scan", false, false],
    ["its own noise scan, after the removal of oversampling", true, false],
    ["a separate noise scan", false, true],
    ["a separate noise scan, after the removal of oversampling", true, true],
  ])(
    "gives the imaging samples unit variance from %s with another dwell time",
    async (_, narrowed, separate) => {
      const [imaging, noise] = [noiseScan(4, 256, 128, 2.5, 1), noiseScan(4, 200, 128, 20, 2)];
      imaging.header.recon = { matrix: [128, 128, 1] };
      const given = separate ? imaging : withNoise(imaging, noise);
      const { kspace } = await runNode(whiten, {
        kspace: narrowed ? removeReadoutOversampling(given) : given,
        noise: separate ? noise : undefined,
      });
      expect(kspace.readouts.starts[1]).toBe(narrowed ? 128 : 256);
      expect(relativeError(covarianceOf(kspace.readouts), identity(4))).toBeLessThan(0.04);
    },
  );

  test.skipIf(!hasScans)("leaves unit variance in the air of a scanner's image", async () => {
    const given = await realScan("ismrmrd/scanner-r3.h5");
    const { kspace } = await runNode(whiten, given);
    const { data, coils } = kspace.readouts;
    // The bright lines near the centre of k-space spill signal into the air.
    const faint = [...kspace.readouts.counters.line].map(
      (line) => Math.abs(line - kspace.header.centre[0]) > 24,
    );
    // Hann's window keeps the phantom's ringing out of the air at the ends of each profile, and 3/8 of the noise.
    const windowed = data.map((value, i) => value * Math.sin((Math.PI * ((i >> 1) % 192)) / 192) ** 2);
    const air = fft(windowed, [192], { inverse: true }).filter(
      (_, i) => Math.abs(((i >> 1) % 192) - 96) > 90 && faint[Math.floor(i / 384) % faint.length],
    );
    // The inverse of a covariance from n samples is too large by n / (n - coils).
    const expected = ((3 / 8) * 192) / (192 - coils);
    expect(Math.abs(sumOfSquares(air) / (air.length / 2) / expected - 1)).toBeLessThan(0.06);
  });

  test("with scale data keeps the samples' energy", async () => {
    const given = withNoise(noiseScan(5, 32, 8, 1, 1), noiseScan(5, 64, 4, 9, 2));
    const { kspace } = await runNode(whiten, { kspace: given }, { scale: "data" });
    expect(sumOfSquares(kspace.readouts.data) / sumOfSquares(given.readouts.data)).toBeCloseTo(1, 5);
    const covariance = covarianceOf(kspace.aside.noise);
    expect(
      relativeError(
        covariance.map((value) => value / covariance[0]),
        identity(5),
      ),
    ).toBeLessThan(1e-4);
  });

  test("passes on a scan without noise, or with a silent one", async () => {
    const bare = noiseScan(2, 16, 2, 1, 1);
    for (const kspace of [bare, withNoise(bare, scanOf(new Float32Array(256), 64, [["line", 1]]))]) {
      const result = await runNode(whiten, { kspace });
      expect(result.kspace).toBe(kspace);
      expect([result.said, result.warned]).toEqual([expect.stringMatching(/stay as they are/), ""]);
    }
  });

  test("warns of dead and of duplicated channels, and amplifies neither", async () => {
    const noise = noiseScan(4, 128, 2, 1, 1);
    noise.readouts.data.fill(1e-12, 512, 1024).copyWithin(1536, 0, 512);
    const { kspace, warned } = await runNode(whiten, { kspace: withNoise(noise, noise) });
    expect(warned).toMatch(/Dead channels.*: 1 [^]*Only 2 of the 4/);
    expect(kspace.readouts.data.subarray(512, 1024).some(Boolean)).toBe(false);
    expect(sumOfSquares(kspace.readouts.data) / 256).toBeCloseTo(2, 3);
  });

  test("refuses another coil's noise scan", () =>
    expect(
      runNode(whiten, { kspace: noiseScan(2, 16, 2, 1, 1), noise: noiseScan(3, 64, 1, 1, 1) }),
    ).rejects.toThrow(/3 coils, and the data have 2/));

  test.skipIf(!hasPython())("takes its noise from a file that holds nothing else", async () => {
    const file = made(
      at,
      `space = ((8, 6, 1), (80, 60, 5)); ismrmrd(encoding(space, space, (3, 0)), [dict(data=noise(2, 64), flags=[19])])`,
    );
    const sources = filesAt(file("scan.h5"));
    await expect(readScan(sources)).rejects.toThrow(/set select to noise/);
    const noise = await readScan(sources, { select: "noise" });
    const { kspace } = await runNode(whiten, { kspace: noise, noise });
    expect(relativeError(covarianceOf(kspace.readouts), identity(2))).toBeLessThan(1e-4);
  });
});

describe("coil compression", () => {
  test("with all coils kept is a rotation that leaves them uncorrelated, the strongest first", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 20 }), fc.nat(1000), async (coils, seed) => {
        const given = noiseScan(coils, 37, 3, 1, seed);
        const { kspace, values } = await runNode(compress, { kspace: given }, { coils: 99 });
        const singular = column(values, "singular value");
        const diagonal = identity(coils).map(
          (one, i) => (one * singular[Math.floor(i / (2 * coils))] ** 2) / 111,
        );
        expect(relativeError(covarianceOf(kspace.readouts), diagonal)).toBeLessThan(1e-4);
        expect(sumOfSquares(singular) / sumOfSquares(given.readouts.data)).toBeCloseTo(1, 4);
        expect(singular).toEqual(singular.toSorted((a, b) => b - a));
      }),
      { seed: 1, numRuns: 20 },
    ));

  test("by energy finds how many sources there are", async () => {
    const sources = randomValues(2 * 3 * 50, 1);
    const data = Float32Array.from({ length: 2 * 7 * 50 }, (_, i) =>
      [0, 1, 2].reduce((sum, j) => sum + Math.cos(j * Math.floor(i / 100)) * sources[100 * j + (i % 100)], 0),
    );
    const { kspace } = await runNode(
      compress,
      { kspace: scanOf(data, 50, [["line", 1]]) },
      { keep: "energy" },
    );
    expect(kspace.readouts.coils).toBe(3);
  });
});

test.each([
  ["whitening", whiten, {}],
  ["compression", compress, { coils: 3 }],
])("after %s the maps and the calibration still belong to the data", async (_, node, params) => {
  // The object is 1 everywhere, so the coil images are the maps.
  const maps = ball([9, 8, 5], 6);
  const { kspace, trajectory } = await scanned(maps, linesOf([9, 8, 5]));
  kspace.aside = { calibration: kspace.readouts, noise: noiseScan(6, 64, 2, 1, 1).readouts };
  const result = await runNode(node, { kspace, maps }, params);
  expect(relativeError((await gridded({ ...result, trajectory })).data, result.maps.data)).toBeLessThan(1e-5);
  expect(result.kspace.aside.calibration.data).toEqual(result.kspace.readouts.data);
  await expect(runNode(node, { kspace, maps: ball([9, 8, 5], 2) })).rejects.toThrow(/maps for 2/);
});
