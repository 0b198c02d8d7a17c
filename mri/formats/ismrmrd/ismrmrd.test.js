import { afterAll, describe, expect, test } from "vitest";
import { hasPython, made, scratchFolder } from "../../../testing/files.js";
import { coilImages, expectImage } from "../../../testing/reading.js";
import { filesAt } from "../../../workers/disk-files.ts";
import { readImage } from "../read.ts";

const at = scratchFolder(afterAll);
const PLAIN = `
x = noise(2, 6, 8); k = fft(x); space = ((8, 6, 1), (80, 60, 5)); plain = encoding(space, space, (3, 0))
lines = [dict(data=k[:, j], line=j) for j in range(6)]; expect(x)`;

describe.skipIf(!hasPython())("ISMRMRD", () => {
  test("places every counter, in any order, padding and group, and averages", async () => {
    const file = made(
      at,
      `
x = noise(2, 2, 2, 3, 2, 2, 4, 6, 8); k = fft(x, (-3, -2, -1)); space = ((8, 6, 4), (80, 60, 20))
records = [dict(data=k[s, r, p, e, z, :, m, j] + sign, set=s, repetition=r, phase=p, contrast=e, slice=3 * z,
    partition=m, line=j, average=a)
  for s, r, p, e, z, m, j in np.ndindex(2, 2, 2, 3, 2, 4, 6) for a, sign in enumerate((1, -1))]
np.random.default_rng(0).shuffle(records)
ismrmrd(encoding(space, space, (3, 2)), records, group="study 1/raw", align=True, compression="gzip"); expect(x)`,
    );
    const images = await coilImages(file("scan.h5"));
    expectImage(images, file);
    expect([images.axes.join(), images.geometry.spacing]).toEqual([
      "set,frame,phase,echo,slice,coil,z,y,x",
      [10, 10, 5],
    ]);
    expect((await coilImages(file("scan.h5"), { select: "slice=3, contrast=1-2; set=0" })).shape).toEqual([
      2, 2, 2, 2, 4, 6, 8,
    ]);
    await expect(coilImages(file("scan.h5"), { select: "slice=1" })).rejects.toThrow(
      /No readout of scan.h5 has slice=1/,
    );
  });

  test("sets aside what is no image, other encoding spaces and other coil counts", async () => {
    const file = made(
      at,
      `${PLAIN}
others = [dict(data=noise(2, 8), line=1, flags=[flag, 64]) for flag in (19, 20, 23, 24, 27, 28)]
others += [dict(data=noise(1, 8), line=2), dict(data=noise(2, 4), encoding_space_ref=1, line=0),
    dict(data=noise(2, 4), encoding_space_ref=1, line=1)]
small = ((4, 2, 1), (80, 60, 5))
ismrmrd(plain + encoding(small, small, (1, 0)), others + lines)
with h5py.File("scan.h5", "a") as f:
  head = [(name, "u4") for name in ("time_stamp", "number_of_samples", "channels", "sample_time_us", "waveform_id")]
  f["dataset/waveforms"] = np.array([((4, 2, 2, 500, 1), np.array([5, 6, 7, 8], "u4"))],
      [("head", head), ("data", h5py.vlen_dtype("u4"))])`,
    );
    const images = await coilImages(file("scan.h5"));
    expectImage(images, file);
    expect(Object.keys(images.scan.aside)).toEqual(["noise", "calibration", "navigator", "phaseCorrection"]);
    expect(images.said).toMatch(
      /2 records of other encoding spaces.*1 imaging record without the 2 coils.*1 dummy record, 1 feedback record/s,
    );
    expect(images.scan.waveforms.columns.map(({ values }) => values)).toEqual([
      [10, 10.5, 10, 10.5],
      [5, 6, 7, 8],
      [1, 1, 1, 1],
      [0, 0, 1, 1],
    ]);
    expect((await coilImages(file("scan.h5"), { space: 1 })).shape).toEqual([2, 2, 4]);
  });

  test.each([
    [
      "discarded samples and reversed readouts",
      `
lines = [dict(data=np.hstack([noise(2, 3), k[:, j, ::(-1) ** j], noise(2, 1)]), line=j, discard_pre=3,
    discard_post=1, center_sample=5 if j % 2 else 7, flags=[22] * (j % 2)) for j in range(6)]`,
    ],
    [
      "partial echo and partial Fourier",
      `
k[:, 0] = k[..., :2] = 0; expect(ifft(k)); plain = encoding(space, space, (2, 0))
lines = [dict(data=k[:, j, 2:], line=j - 1, center_sample=2) for j in range(1, 6)]`,
    ],
    [
      "oversampling along both axes",
      `
k = fft(padded(x, 9, 16) + padded(noise(2, 9, 16), 9, 16) * (padded(x * 0 + 1, 9, 16) == 0))
plain = encoding(((16, 9, 1), (160, 90, 5)), space, (4, 0)); lines = [dict(data=k[:, j], line=j) for j in range(9)]`,
    ],
    [
      "a larger reconstruction matrix",
      `plain = encoding(space, ((12, 11, 1), space[1]), (3, 0)); expect(ifft(padded(k, 11, 12)))`,
    ],
    [
      "a smaller reconstruction matrix",
      `plain = encoding(space, ((4, 4, 1), space[1]), (3, 0)); expect(ifft(k[:, 1:5, 2:6]))`,
    ],
    ["a centre that the writer left at 0", `plain = encoding(space, space, (0, 0))`],
  ])("follows %s", async (_, change) => {
    const file = made(at, `${PLAIN}\n${change}\nismrmrd(plain, lines)`);
    expectImage(await coilImages(file("scan.h5")), file);
  });

  test.each([
    ["headers and samples", ">>"],
    ["headers", "><"],
    ["samples", "<>"],
  ])("reads a table whose %s are big-endian", async (_, orders) => {
    const others = "[dict(data=noise(2, 8), line=1, flags=[19, 64])]";
    const file = made(at, `${PLAIN}\nismrmrd(plain, ${others} + lines, orders="${orders}")`);
    expectImage(await coilImages(file("scan.h5")), file);
  });

  test("lets the user overrule a wrong header", async () => {
    const file = made(
      at,
      `${PLAIN}\nwrong = ((8, 20, 1), space[1])\nismrmrd(encoding(wrong, wrong, (10, 0)), lines)`,
    );
    expectImage(await coilImages(file("scan.h5"), { centre: [3] }, { matrix: [8, 6, 1] }), file);
  });

  test.each([
    ["±0.5", "t"],
    ["±π", "2 * np.pi * t"],
    ["cycles per encoded field of view", "32 * t"],
    ["cycles per image field of view", "16 * t"],
    ["1/m", "16 * t / 0.2"],
    ["±0.5 with rounding noise for kz", "np.dstack([t, 1e-9 * noise(5, 32).real])"],
    ["±0.5 with density weights", "np.dstack([t, 3 * np.hypot(*t.T).T])"],
  ])("reads an oversampled radial trajectory in %s", async (units, stored) => {
    const file = made(
      at,
      `
t = spokes(5, 32); y = noise(2, 5, 32); expect(adjoint(y.reshape(2, -1), 16 * t.reshape(-1, 2), 16))
ismrmrd(encoding(((32, 32, 1), (400, 400, 5)), ((16, 16, 1), (200, 200, 5)), trajectory="radial"),
    [dict(data=y[:, j], traj=(${stored})[j], line=j) for j in range(5)])`,
    );
    const images = await coilImages(file("scan.h5"));
    expectImage(images, file);
    expect(images.trajectory.storedWeights?.[0]).toBe(units.includes("weights") ? 1.5 : undefined);
  });

  test.each([
    ["in a third column", "np.hstack([t[j], np.full((16, 1), (m - 2) / 4)])"],
    ["in the partition counter", "t[j]"],
  ])("reads kz %s", async (_, stored) => {
    const file = made(
      at,
      `
t = spokes(5, 16)
y = noise(1, 4, 5, 16)
space = ((16, 16, 4), (200, 200, 20))
expect(ifft(adjoint(y.reshape(1, 4, -1), 16 * t.reshape(-1, 2), 16), (1,)))
ismrmrd(encoding(space, space, (0, 2), "radial"),
    [dict(data=y[:, m, j], traj=${stored}, line=j, partition=m) for m, j in np.ndindex(4, 5)])`,
    );
    expectImage(await coilImages(file("scan.h5")), file);
  });

  test("reads stored images along their counters", async () => {
    const file = made(
      at,
      `
x = noise(2, 3, 4, 5); expect(x); order = [4, 0, 3, 5, 1, 2]
head = np.zeros(6, [("matrix_size", "u2", 3), *[(name, "f4", 3) for name in VECTORS + ["field_of_view"]],
    *[(name, "u2") for name in COUNTERS[3:8]]])
head["contrast"], head["slice"] = np.divmod(order, 3)
with h5py.File("scan.h5", "w") as f:
  f["any/image_0/header"] = head
  f["any/image_0/data"] = x.reshape(6, 1, 1, 4, 5)[order].view([("real", "f4"), ("imag", "f4")])`,
    );
    expectImage(await readImage(filesAt(file("scan.h5")), "image"), file);
    await expect(coilImages(file("scan.h5"))).rejects.toThrow(/Open it with Load image/);
  });

  test.each([
    ["ismrmrd(plain, lines, compression='lzf')", /LZF filter.*h5repack/],
    ["ismrmrd(plain, [dict(data=0 * k[:, j], line=j) for j in range(6)])", /Every sample of scan.h5 is zero/],
    [
      "ismrmrd(plain, [dict(lines[0], number_of_samples=9)])",
      /header of record 0 of scan.h5 disagrees with its payload/,
    ],
    ["ismrmrd(plain, [dict(lines[0], flags=[19])])", /no imaging readouts, only noise records/],
    ["ismrmrd('<encoding', lines)", /XML header of scan.h5 is damaged/],
    [
      "fid = ((8, 1, 1), space[1]); ismrmrd(encoding(fid, fid), [dict(data=k[:, j], average=j) for j in range(6)])",
      /spectroscopy data/,
    ],
    ["ismrmrd(encoding(space, space, trajectory='spiral'), lines)", /stores no trajectory.*not Cartesian/],
  ])("names what is wrong after %s", async (code, message) => {
    await expect(coilImages(made(at, `${PLAIN}\n${code}`)("scan.h5"))).rejects.toThrow(message);
  });
});
