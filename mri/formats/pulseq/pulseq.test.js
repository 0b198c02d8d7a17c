import { describe, expect, test } from "vitest";
import { hasScans, scan } from "../../../testing/files.js";
import { relativeError } from "../../../testing/numerics.js";
import { filesAt } from "../../../workers/disk-files.ts";
import { readCoordinates } from "../read.ts";
import { sourceFromBytes, textBytes } from "../source.ts";

const read = (text) => readCoordinates([sourceFromBytes("a.seq", textBytes(text))]);

// A 90° pulse, a prephaser of 20/m on x, a 180° pulse, then four samples on a plateau of 1e5/m/s.
const SPIN_ECHO = {
  2: [
    "1 0 1 0 0 0 0\n2 0 0 1 0 0 0\n3 1 2 0 0 0 0\n4 0 0 2 3 0 1",
    "1 2500 1 2 0 0 0\n2 5000 1 2 0 0 0",
    "3 1e4 3 0",
    "1 4 100000 100 0 0",
  ],
  3: [
    "1 0 1 0 0 0 0 0\n2 0 0 1 0 0 0 0\n3 1 2 0 0 0 0 0\n4 0 0 2 3 0 1 2",
    "1 2500 1 2 0 0 0\n2 5000 1 2 0 0 0",
    "3 1e4 3 0",
    "1 4 100000 100 0 0",
  ],
  4: [
    "1 10 1 0 0 0 0 0\n2 30 0 1 0 0 0 0\n3 100 2 0 0 0 0 0\n4 60 0 2 3 0 1 2",
    "1 2500 1 2 0 0 0 0\n2 5000 1 2 0 0 0 0",
    "3 1e4 3 0 0",
    "1 4 100000 100 0 0",
  ],
  5: [
    "1 10 1 0 0 0 0 0\n2 30 0 1 0 0 0 0\n3 100 2 0 0 0 0 0\n4 60 0 2 3 0 1 2",
    "1 2500 1 2 0 50 0 0 0 0 0 e\n2 100 1 2 0 50 0 0 0 0 0 r",
    "3 1e4 1e4 1e4 3 0 0",
    "1 4 100000 100 0 0 0 0 0",
  ],
};

function spinEcho(minor, extension = "") {
  const [blocks, rf, gradients, adc] = SPIN_ECHO[minor];
  return `# A comment\n[VERSION]\nmajor 1\nminor ${minor}\nrevision 0\n\n[DEFINITIONS]\nFOV 0.2 0.2 0.005\n
[BLOCKS]\n${blocks}\n\n[RF]\n${rf}\n\n[GRADIENTS]\n${gradients}
[TRAP]\n1 1e5 100 100 100 0\n2 1e5 100 400 100 0\n[ADC]\n${adc}
[DELAYS]\n1 1000\n[EXTENSIONS]\n1 1 1 0\n2 2 1 ${extension ? 3 : 1}\n3 3 1 1
extension LABELSET 1\n1 7 SLC\nextension LABELINC 2\n1 2 LIN\n${extension}
[SHAPES]\n\nshape_id 1\nnum_samples 100\n1\n0\n0\n97\n\nshape_id 2\nnum_samples 100\n0\n0\n98\n\nshape_id 3\nnum_samples 60\n1\n0\n0\n57\n`;
}

describe("Pulseq", () => {
  test.each([2, 3, 4, 5])("1.%i gives a spin echo's positions, times and labels", async (minor) => {
    const { coordinates, layout } = await read(spinEcho(minor));
    expect(relativeError(coordinates.values, [-10, 1.5, 0, 0, 2.5, 0, 10, 3.5, 0, 20, 4.5, 0])).toBeLessThan(
      1e-6,
    );
    expect(relativeError(coordinates.timesMs, [1.5, 1.6, 1.7, 1.8])).toBeLessThan(1e-6);
    expect([coordinates.fovMm, layout.counters.slice[0], layout.counters.line[0]]).toEqual([
      [200, 200, 5],
      ...(minor > 2 ? [7, 2] : [0, 0]),
    ]);
  });

  test("a rotation turns its block's gradients", async () => {
    const { coordinates } = await read(spinEcho(5, "extension ROTATIONS 3\n1 0.70710678 0 0 0.70710678"));
    expect(relativeError(coordinates.values.subarray(0, 3), [-21.5, 10, 0])).toBeLessThan(1e-6);
  });

  test.each([
    [(text) => text.replace("minor 4", "minor 6"), /Pulseq 1.6, and kwire reads 1.2 to 1.5/],
    [(text) => text.slice(0, text.indexOf("shape_id 3")), /truncated or damaged: it uses shape 3/],
    [(text) => text.replace("num_samples 60", "num_samples 61"), /disagree with its payload/],
    [(text) => text.replace("1 4 100000", "1 4e9 100000"), /claim 4000000000 samples/],
  ])("names what is wrong: %#", async (spoil, message) => {
    await expect(read(spoil(spinEcho(4)))).rejects.toThrow(message);
  });

  test.skipIf(!hasScans).each([
    ["1.3", 1],
    ["1.4", 1],
    ["1.5", 4],
  ])("the real spiral of %s winds outwards from the centre", async (version, slices) => {
    const {
      coordinates: { values },
      layout,
    } = await readCoordinates(filesAt(scan(`pulseq/spiral-${version}.seq`)));
    const radii = Array.from({ length: 8 }, (_, i) => Math.floor((i * layout.starts[1]) / 8)).map((i) =>
      Math.hypot(values[3 * i], values[3 * i + 1]),
    );
    expect(radii).toEqual(radii.toSorted((a, b) => a - b));
    expect([
      radii[0] < 0.5,
      radii[7] > 100,
      values.some((k, i) => i % 3 === 2 && k !== 0),
      new Set(layout.counters.slice).size,
    ]).toEqual([true, true, false, slices]);
  });
});
