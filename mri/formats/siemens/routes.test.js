// A Siemens scan must give one image, whether it comes as twix or through siemens_to_ismrmrd.
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  hasScans,
  kwire,
  made,
  readNpy,
  reconstruct,
  scan,
  scratchFolder,
} from "../../../testing/files.js";
import { correlation, relativeError } from "../../../testing/numerics.js";
import { coilImages, expectImage } from "../../../testing/reading.js";

const at = scratchFolder(afterAll);
const ROUTES = ["scan.dat", "scan.h5"];
const PLAIN = `
from siemens import *
x = noise(2, 6, 8); k = fft(padded(x, 6, 16)); expect(x); shape = ((8, 6, 1), (80, 60, 5))
lines = [record(k[:, j], line=j, centre=(3, 0)) for j in range(6)]`;
const magnitudes = (data) =>
  Float32Array.from({ length: data.length / 2 }, (_, i) => Math.hypot(data[2 * i], data[2 * i + 1]));

describe.skipIf(!hasPython())("made-up Siemens scans", () => {
  test.each([
    ["dummy records", "lines += [record(noise(2, 16), [51], line=2)]", /Left out 1 dummy record/],
    [
      "cut-off samples of forward and reflected echoes",
      `x = noise(2, 2, 6, 8); k = fft(padded(x, 6, 16)); expect(x)
lines = [record(np.hstack([noise(2, 3), k[e, :, j, ::(-1) ** e], noise(2, 1)]), [24] * e, cut=(3, 1),
    sample=9 if e else 11, line=j, contrast=e, centre=(3, 0)) for j, e in np.ndindex(6, 2)]`,
      /Left out 48 samples at the ends of 12 records/,
    ],
    [
      "images counted by Idb, beside a running number in Ida",
      `x = noise(3, 2, 6, 8); k = fft(padded(x, 6, 16)); expect(x)
lines = [record(k[b, :, j], line=j, free=(3 * j + b, 2 * b, 0, 0, 7), centre=(3, 0)) for j, b in np.ndindex(6, 3)]`,
      /3 values of Idb/,
    ],
    [
      "a note kept in Idc",
      "for j, r in enumerate(lines): r['free'] = (0, 0, j % 2, 0, 0)",
      /^Removed[^\n]*$/,
    ],
    [
      "partial Fourier that only the records know of",
      "k[:, 0] = 0; expect(ifft(k)[..., 4:12]); lines = [record(k[:, j], line=j - 1, centre=(2, 0)) for j in range(1, 6)]",
      /^Removed[^\n]*$/,
    ],
    [
      "interleaved slices",
      `x = noise(4, 2, 6, 8); k = fft(padded(x, 6, 16)); expect(x)
lines = [record(k[z, :, j], line=j, slice=s, position=(0, 0, 6 * z), centre=(3, 0)) for j in range(6) for s, z in enumerate((1, 3, 0, 2))]`,
      /order of position.*2, 0, 3, 1/,
    ],
    ["declared averages", "lines += [record(k[:, 2], line=2, average=1)]", /Averaged 1 of the 7 readouts/],
    [
      "a line measured twice",
      "lines += [record(k[:, 2], line=2)]",
      /1 of the 7 readouts.*not declare them as averages/,
    ],
    ["the flag for raw-data correction on every line", "for r in lines: r['bits'] = [10]", /^Removed[^\n]*$/],
  ])("both routes read %s", async (_, change, message) => {
    const file = made(at, `${PLAIN}\n${change}\nwrite_both(lines, *shape)`);
    const results = [];
    for (const route of ROUTES) {
      const images = await coilImages(file(route));
      expectImage(images, file);
      expect(images.said).toMatch(message);
      results.push(JSON.stringify(images.geometry));
    }
    expect(results[1]).toBe(results[0]);
  });

  test.each(ROUTES)("%s lets select choose among the sets that Ida makes", async (route) => {
    const file = made(
      at,
      `${PLAIN}\nlines = [record(noise(2, 16), line=j, free=(a, 0, 0, 0, ` +
        "0)) for j in range(6) for a in (0, 2)] + [dict(r, free=(1, 0, 0, 0, " +
        "0)) for r in lines]\nwrite_both(lines, *shape)",
    );
    const images = await coilImages(file(route), { select: "set=1" });
    expectImage(images, file);
    expect(images.said).toMatch(/Left out 12 unselected records/);
  });

  test.each([
    [38, /multiband scan.*Left out 1 multiband reference record/s],
    [39, /Left out 1 multiband reference record/],
    [56, /Left out 1 RF monitoring record/],
    [60, /Set aside 1 navigator record/],
  ])("twix keeps a record with bit %i out of the image", async (bit, message) => {
    const file = made(at, `${PLAIN}\nwrite_twix(lines + [record(noise(2, 16), [${bit}], line=3)], *shape)`);
    const images = await coilImages(file("scan.dat"));
    expectImage(images, file);
    expect(images.said).toMatch(message);
  });

  test("twix applies the raw-data correction factors where only some lines need them, and a conversion warns", async () => {
    const file = made(
      at,
      `${PLAIN}
for j in (2, 3): lines[j] = dict(lines[j], data=k[:, j] / np.array([[2 - 0.2j], [1.5]]), bits=[10])
factors = '} } { { { "H1" } { 2.3 } { 2.0 } { -0.2 } } { { "H2" } { 2.5 } { 1.5 } { } }'
write_both(lines, *shape, {'<ParamDouble."dRawDataCorrectionFactorIm">': factors})`,
    );
    expectImage(await coilImages(file("scan.dat")), file);
    expect((await coilImages(file("scan.h5"))).said).toMatch(/is on 2 records.*drops the factors/);
  });

  test("twix gives noise in the scan the dwell time that the converter does", async () => {
    const file = made(
      at,
      `${PLAIN}\nwrite_twix([record(noise(2, 384), [25])] + lines, *shape, {"sRXSPEC.alDwellTime[0]": 2400})`,
    );
    const { aside, readouts } = (await coilImages(file("scan.dat"), { keepOversampling: true })).scan;
    // The scanner's converted file scanner-r3.h5 has these two.
    expect([aside.noise.dwellTimeUs[0], readouts.dwellTimeUs[0]]).toEqual([20, Math.fround(2.4)]);
  });

  test.each([
    ["twix", "write_twix(lines, *shape)", "scan.dat"],
    ["a conversion", "write_converted(lines, plain)", "scan.h5"],
    [
      "a second encoding space without readout oversampling",
      `small = ((8, 4, 2), shape[1])
lines[-8:] = [dict(r, data=fft(x, (1, 2, 3))[:, 1 + r["counters"]["partition"], 1 + r["counters"]["line"]], sample=4,
    centre=(0, 0)) for r in lines[-8:]]
write_converted(lines, plain + encoding(small, small, (2, 1)), 1)`,
      "scan.h5",
    ],
  ])(
    "a 3D reference scan that counts from its own origin lands on the scan's lines, in %s",
    async (_, write, route) => {
      const file = made(
        at,
        `from siemens import *
x = noise(2, 4, 6, 8); k = fft(padded(x, 6, 16), (1, 2, 3)); shape = ((8, 6, 4), (80, 60, 20)); plain = encoding(*spaces(*shape), (3, 2))
lines = [record(k[:, m, j], line=j, partition=m, centre=(3, 2)) for m, j in np.ndindex(4, 6)]
lines += [record(k[:, m + 1, j + 1], [22], line=j, partition=m, centre=(2, 1)) for m, j in np.ndindex(2, 4)]
expect(fft(x, (1, 2, 3))[:, 1:3, 1:5])
${write}`,
      );
      const { calibration } = (await coilImages(file(route))).scan.aside;
      expect([...calibration.counters.line]).toEqual([1, 2, 3, 4, 1, 2, 3, 4]);
      expect([...calibration.counters.partition]).toEqual([1, 1, 1, 1, 2, 2, 2, 2]);
      expect(relativeError(calibration.data, readNpy(file("expected.npy")).data)).toBeLessThan(1e-5);
    },
  );

  const EPI = `from siemens import *
y, x = np.mgrid[-24:24, -24:24]
image = 1.0 * (np.hypot(x, y) < 11) + 0.5 * (abs(x - 14) < 4) * (abs(y) < 8) - 0.6 * (np.hypot(x + 3, y - 2) < 4)
expect(image); shape = ((48, 48, 1), (48, 48, 5))
up = lambda t: np.minimum(1, (30 + 500 * np.minimum(t, 1 - t)) / 150)
times = {"RampupTime": 150, "RampdownTime": 150, "FlattopTime": 260, "DelaySamplesTime": 30}
def protocol(mode):
    return {f'<ParamLong."alRegrid{n}">': v for n,
        v in (times | {"Mode": mode}).items()} | {'<ParamDouble."aflRegridADCDuration">': 500}
values = dict(rampUpTime=150, rampDownTime=150, flatTopTime=260, acqDelayTime=30, numSamples=96, dwellTime=500 / 96)
doubles = "".join(f"<userParameterDouble><name>{n}</name><value>{v}</value></userParameterDouble>" for n, v in values.items())
described = "<trajectoryDescription>" + doubles + "</trajectoryDescription>"`;
  test.each([
    [
      "straight ramps, 20 mm off centre",
      "echo_planar(image, up, 20), *shape, protocol(2), described",
      ROUTES,
      /Regridded 51/,
    ],
    [
      "sinusoidal ramps",
      "echo_planar(image, lambda t: np.sin(np.pi / 2 * up(t))), *shape, protocol(4)",
      ["scan.dat"],
      /Regridded 51/,
    ],
    [
      "ramps that the conversion has lost",
      "echo_planar(image, up, 20), *shape",
      ["scan.h5"],
      /4[789]% of the samples lie on the ramps/,
    ],
    ["no ramps", "echo_planar(image, np.ones_like), *shape", ["scan.h5"], /no sign of sampling on the ramps/],
    ["no navigators", "echo_planar(image, np.ones_like)[3:], *shape", ROUTES, /from the image/],
  ])("EPI with %s gives the object", async (_, scanned, routes, message) => {
    const file = made(at, `${EPI}\nwrite_both(${scanned})`);
    for (const route of routes) {
      const { data, said } = await coilImages(file(route));
      expect(said).toMatch(message);
      expect(relativeError(magnitudes(data), readNpy(file("expected.npy")).data)).toBeLessThan(0.03);
    }
  });

  test("ramps of an unknown shape are refused", async () => {
    const file = made(at, `${EPI}\nwrite_twix(echo_planar(image, up), *shape, protocol(8))`);
    await expect(coilImages(file("scan.dat"))).rejects.toThrow(/regridding mode 8/);
  });
});

describe.skipIf(!hasScans)("real Siemens scans", () => {
  const run = (example, name) => reconstruct(at, example, { raw: scan(name) });

  test.each([
    ["gre.h5", "gre.dat"],
    ["coils32.h5", "coils32.dat"],
    ["gre-flag-29.h5", "gre.dat"],
    ["epi.h5", "epi.dat"],
    ["gre-dummy-bit-51.dat", "gre.dat"],
  ])("%s gives %s's coil images, in phase too, at the same place", async (name, original) => {
    const images = await coilImages(scan(`siemens-cases/${name}`));
    const expected = await coilImages(scan(`twix/${original}`));
    expect(relativeError(images.data, expected.data)).toBeLessThan(1e-5);
    for (const part of ["directions", "centres"])
      expect(relativeError(images.geometry[part].flat(), expected.geometry[part].flat())).toBeLessThan(1e-5);
  });

  test("a conversion's NIfTI has the twix file's affine", () => {
    const affine = (name) => {
      kwire("run", "direct", "--no-cache", "--input", `raw=${scan(name)}`, "--save", `result=${at("a.nii")}`);
      return new Float32Array(new Uint8Array(readFileSync(at("a.nii")).subarray(280, 328)).buffer);
    };
    expect(relativeError(affine("siemens-cases/gre.h5"), affine("twix/gre.dat"))).toBeLessThan(1e-5);
  });

  test.each([
    ["direct", "epi-narrow-header.h5", "epi.dat"],
    ["cg-sense", "epi-narrow-header.h5", "epi.dat"],
    ["direct", "gre-cut-off.dat", "gre.dat"],
    ["cg-sense", "gre-cut-off.dat", "gre.dat"],
    ["cg-sense", "reference-in-space-1.h5", "coils32.dat"],
    ["cg-sense", "reference-from-zero.h5", "coils32.dat"],
  ])("%s on %s gives %s's image", (example, name, original) => {
    const shown = ({ data, complex }) => (complex ? magnitudes(data) : data);
    const image = shown(run(example, `siemens-cases/${name}`));
    expect(correlation(image, shown(run(example, `twix/${original}`)))).toBeGreaterThan(0.995);
  });

  test("an accelerated scan says that it folds without coil maps, and a full one does not", async () => {
    expect((await coilImages(scan("siemens-cases/reference-from-zero.h5"))).said).toMatch(
      /without coil maps folds/,
    );
    expect((await coilImages(scan("siemens-cases/coils32.h5"))).said).not.toMatch(/folds/);
  });

  test("phase oversampling is cut away once", async () => {
    const { shape, geometry, data } = await coilImages(scan("siemens-cases/gre-phase-oversampled.dat"));
    expect([shape, geometry.spacing.slice(0, 2)]).toEqual([
      [2, 80, 160],
      [1.25, 1.25],
    ]);
    const whole = magnitudes((await coilImages(scan("twix/gre.dat"))).data);
    expect(
      correlation(magnitudes(data).subarray(0, 80 * 160), whole.subarray(40 * 160, 120 * 160)),
    ).toBeGreaterThan(0.95);
  });

  test("a 2D scan whose header claims two partitions gives one image, with a note", () => {
    const { shape, data, nodes } = run("direct", "siemens-cases/two-partitions-in-header.h5");
    expect(shape).toEqual([48, 64]);
    expect(data[24 * 64 + 32]).toBeGreaterThan(0.1);
    expect(nodes.raw.warnings.join()).toMatch(/read as 2D/);
  });

  test("interleaved slices come in order of position", async () => {
    const { data, geometry } = await coilImages(scan("siemens-cases/interleaved-slices.h5"));
    const slice = data.length / 5;
    const energies = [0, 1, 2, 3, 4].map((i) =>
      data.subarray(i * slice, (i + 1) * slice).reduce((sum, v) => sum + v * v, 0),
    );
    expect(energies).toEqual(energies.toSorted((a, b) => a - b));
    const depths = geometry.centres.map((centre) => centre[2]);
    expect(depths).toEqual(depths.toSorted((a, b) => a - b));
  });
});
