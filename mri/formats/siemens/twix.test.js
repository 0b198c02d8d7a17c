import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  hasScans,
  made,
  readNpy,
  reconstruct,
  scan,
  scratchFolder,
} from "../../../testing/files.js";
import { correlation } from "../../../testing/numerics.js";
import { coilImages, expectImage } from "../../../testing/reading.js";

const at = scratchFolder(afterAll);
const SCAN = `
x = noise(2, 2, 3, 6, 8); k = fft(padded(x, 6, 16)); expect(x)
protocol = {"sKSpace.lBaseResolution": 8, "sKSpace.lPhaseEncodingLines": "0x6",
    "sSliceArray.asSlice[0].dReadoutFOV": 80, "sSliceArray.asSlice[0].dPhaseFOV": 60}
lines = [(k[e, s, :, j, ::(-1) ** e], [24] * e, (j, 0, s, 0, e), 3) for j, s, e in np.ndindex(6, 2, 2)]
extras = [(noise(3, 16), [5], (), 0), (noise(3, 16), [22], (1,), 2), (noise(3, 16), [1], (), 0)]
adjustment = twix_measurement({}, [(noise(3, 5), [25], (), 0), (noise(1, 9), [], (), 0)])
def save(contents): open("scan.dat", "wb").write(contents)`;

describe.skipIf(!hasPython())("twix", () => {
  test.each([
    ["VB", "twix_measurement(protocol, extras + lines, vd=False)"],
    ["several measurements", "twix_raid([adjustment, twix_measurement(protocol, extras + lines)])"],
    [
      "measurements of length 0",
      "twix_raid([adjustment, twix_measurement(protocol, extras + lines)], lengths=False)",
    ],
  ])("reads %s, with reflected lines, oversampling, reference and noise scans", async (name, contents) => {
    const file = made(at, `${SCAN}\nsave(${contents})`);
    const images = await coilImages(file("scan.dat"));
    expectImage(images, file);
    const { calibration, navigator, noise } = images.scan.aside;
    // The five noise samples lose their oversampling too.
    expect([[...calibration.counters.line], navigator.coils, noise?.starts[1]]).toEqual([
      [2],
      3,
      name === "VB" ? undefined : 3,
    ]);
  });

  test("takes the matrix from the records where the protocol's is wrong", async () => {
    const file = made(
      at,
      `${SCAN}\nprotocol["sKSpace.lBaseResolution"] = 256\nsave(twix_raid([twix_measurement(protocol, lines)])); expect(padded(x, 6, 16))`,
    );
    const images = await coilImages(file("scan.dat"));
    expectImage(images, file);
    expect(images.said).toMatch(/protocol's matrix, 512 × 6 × 1, does not fit/);
  });

  test.each([
    ["save(twix_raid([twix_measurement(protocol, lines)])[:-3000])", /truncated/],
    [
      `protocol["tSequenceFileName"] = '"%SiemensSeq%\\\\svs_se"'; save(twix_measurement(protocol, lines, vd=False))`,
      /spectroscopy/,
    ],
  ])("names what is wrong after %s", async (code, message) => {
    await expect(coilImages(made(at, `${SCAN}\n${code}`)("scan.dat"))).rejects.toThrow(message);
  });
});

describe.skipIf(!hasScans)("real twix files", () => {
  const direct = (name, more, settings) =>
    reconstruct(at, "direct", { raw: scan(`twix/${name}`), ...more }, settings).data;

  test("flash.dat gives the scanner's image, by its counters or its sequence, under any name", () => {
    const expected = readNpy(scan("twix/flash-scanner-image.npy")).data;
    const asTheScannerShowsIt = (image) =>
      image.map((_, i) => image[((256 - (i % 256)) % 256) * 256 + Math.floor(i / 256)]);
    writeFileSync(at("renamed.npy"), readFileSync(scan("twix/flash.dat")));
    for (const image of [
      direct("flash.dat"),
      direct("flash.dat", { traj: scan("twix/flash.seq") }),
      reconstruct(at, "direct", { raw: at("renamed.npy") }).data,
    ]) {
      expect(correlation(asTheScannerShowsIt(image), expected)).toBeGreaterThan(0.995);
    }
  });

  test("its axes point as the scanner's sagittal image says: x to the feet, y to the front", async () => {
    const { directions } = (await coilImages(scan("twix/flash.dat"))).geometry;
    expect(
      directions.slice(0, 2).map((direction) => direction.map((value) => Math.round(value) + 0)),
    ).toEqual([
      [0, 0, -1],
      [0, -1, 0],
    ]);
  });

  test("its slice lies where the scanner's DICOM puts it, 9.3 mm to the left", async () => {
    const { centres } = (await coilImages(scan("twix/flash.dat"))).geometry;
    expect(centres[0][0]).toBeCloseTo(9.2978, 3);
  });

  test("radial.dat with its sequence gives the same bottle", () => {
    expect(
      correlation(direct("radial.dat", { traj: scan("twix/radial.seq") }), direct("flash.dat")),
    ).toBeGreaterThan(0.97);
  });

  test("epi.dat shows gre.dat's phantom, and its navigators take the ghost away", () => {
    const corners = (image) =>
      image.reduce(
        (sum, value, i) => sum + (Math.hypot((i % 80) - 40, Math.floor(i / 80) - 40) > 44 ? value : 0),
        0,
      );
    const [epi, gre] = [direct("epi.dat"), direct("gre.dat")];
    expect(corners(epi)).toBeLessThan(0.5 * corners(direct("epi.dat", {}, { "raw.keepGhosts": true })));
    expect(
      correlation(
        epi,
        epi.map((_, i) => gre[Math.floor(i / 80) * 320 + 2 * (i % 80)]),
      ),
    ).toBeGreaterThan(0.8);
  });

  test.each([
    ["singlechannel.dat", 256],
    ["coils32.dat", 64],
  ])("%s gives a round phantom on a dark ground", (name, size) => {
    const image = direct(name);
    const peak = image.reduce((a, b) => Math.max(a, b));
    expect(
      correlation(
        image.map((value) => Number(value > 0.12 * peak)),
        image.map((_, i) =>
          Number(Math.hypot((i % size) - size / 2, Math.floor(i / size) - size / 2) < 0.45 * size),
        ),
      ),
    ).toBeGreaterThan(0.85);
  });
});
