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
import { filesAt } from "../../../workers/disk-files.ts";
import { readCoordinates, readImage } from "../read.ts";
import { sourceFromBytes, textBytes } from "../source.ts";

const at = scratchFolder(afterAll);

describe.skipIf(!hasPython())("arrays", () => {
  test("of every usual type and either order are read", async () => {
    const types = ["?", "i1", "u1", "<i2", ">u2", "<i4", ">i8", "<u8", "<f2", ">f4", "<f8", "<c8", ">c16"];
    const file = made(
      at,
      `for i, t in enumerate(${JSON.stringify(types)}): np.save(f"{i}.npy", ` +
        `np.array(np.arange(24).reshape(2, 3, 4) % 5, t, order="CF"[i % 2]))`,
    );
    for (const [i, type] of types.entries()) {
      const { shape, data, complex } = await readImage(filesAt(file(`${i}.npy`)), "image");
      expect([shape, [...data].filter((_, j) => !complex || j % 2 === 0)], type).toEqual([
        [2, 3, 4],
        Array.from({ length: 24 }, (_, j) => (type === "?" ? Math.min(1, j % 5) : j % 5)),
      ]);
    }
  });

  const RADIAL =
    "import scipy.io\nt = spokes(5, 16); y = noise(3, 5, 16); images = adjoint(y.reshape(3, -1), " +
    "16 * t.reshape(-1, 2), 16); expect(images)";
  const CARTESIAN = "import scipy.io\nx = noise(3, 6, 8); k = fft(x); expect(x)";
  test.each([
    [
      "an .npz with its trajectory",
      "a.npz",
      `${RADIAL}\nnp.savez_compressed("a.npz", coord=16 * t, ksp=y, notes=np.array([{}]))`,
    ],
    [
      "a MAT file with kx + i·ky",
      "a.mat",
      `${RADIAL}\nscipy.io.savemat("a.mat", {"k": (t @ [1, 1j]).T, "rawdata": y.T, "text": "words"}, do_compression=True)`,
    ],
    [
      "a field of a MAT struct",
      "a.mat",
      `${CARTESIAN}\nscipy.io.savemat("a.mat", {"s": {"n": np.int8(3), "kspace": k.T[:, :, None]}})`,
    ],
    [
      "named axes, in MATLAB's order",
      "a.mat",
      `${CARTESIAN}\nscipy.io.savemat("a.mat", {"other": noise(9, 9, 9), "mine": k.transpose(1, 0, 2)})`,
      { variable: "mine", axes: "y, coil, x" },
    ],
    [
      "a MAT 7.3 file",
      "a.mat",
      `${CARTESIAN}\nwith h5py.File("a.mat", "w", userblock_size=512) as f: ` +
        `f["kdata"] = np.ascontiguousarray(k, "c16").view([("real", "f8"), ("imag", "f8")])\nopen("a.mat", ` +
        `"r+b").write(b"MATLAB 7.3 MAT-file")`,
    ],
    [
      "any HDF5 dataset, with pairs for complex numbers",
      "a.h5",
      `${CARTESIAN}\nwith h5py.File("a.h5", "w") as f: f.create_dataset("deep/in", data=np.stack([k.real, ` +
        `k.imag], -1).astype(">f4"), compression="gzip", shuffle=True)`,
    ],
    [
      "the ISMRM challenge's layout",
      "a.h5",
      `${RADIAL}\nwith h5py.File("a.h5", "w") as f: f["rawdata"] = y.T[None]; f["trajectory"] = np.dstack([16 * t, 0 * t[..., 0]]).T`,
    ],
    [
      "PyQMRI's layout",
      "a.h5",
      `t = np.stack([spokes(5, 32), spokes(5, 32)[..., ::-1]]); y = noise(2, 3, 2, 5, 32)
expect(np.stack([adjoint(y[i].reshape(3, 2, -1), 16 * t[i].reshape(-1, 2), 16).swapaxes(0, 1) for i in (0, 1)]))
with h5py.File("a.h5", "w") as f:
  f.update(real_dat=y.real, imag_dat=y.imag, real_traj=t[..., 0], imag_traj=t[..., 1], Coils=noise(3, 2, 16, 16))
  f.attrs.update({"TR": 5.0, "flip_angle(s)": [3, 15], "image_dimensions": [16, 16, 2]})`,
    ],
    [
      "fastMRI's layout",
      "a.h5",
      `x = noise(2, 3, 16, 10); expect(x[..., 4:12, 1:9])
with h5py.File("a.h5", "w") as f:
    f["kspace"] = fft(x)
    f["ismrmrd_header"] = "<ismrmrdHeader>" + encoding(((16, 10, 1), (160, 100, 3)), ((8, 8, 1), (80, 80, 3))) + "</ismrmrdHeader>"`,
    ],
  ])("k-space is read from %s", async (_, name, code, options) => {
    const file = made(at, code);
    expectImage(await coilImages(file(name), options), file);
  });

  test("a guess is stated, and a wrong name is answered with the right ones", async () => {
    const file = made(at, `${CARTESIAN}\nnp.savez("a.npz", first=k, second=k[0])`);
    expect((await coilImages(file("a.npz"))).said).toMatch(
      /Read variable first.*second.*Axes taken as 3 × 6 × 8 \(coil, y, x\)/s,
    );
    await expect(coilImages(file("a.npz"), { variable: "third" })).rejects.toThrow(
      /no variable "third".*first, second/,
    );
    await expect(coilImages(file("a.npz"), { axes: "y,x" })).rejects.toThrow(
      /shape is \(3, 6, 8\), but axes has 2 names/,
    );
  });
});

describe("a trajectory as CSV", () => {
  const read = async (text) => [
    ...(await readCoordinates([sourceFromBytes("k.csv", textBytes(text))])).coordinates.values,
  ];
  test.each([
    "0.5,-1\n2,3e-1\n4,5",
    "\ufeffkx,ky\r\n0.5,-1\r\n2,0.3\r\n\r\n4,5\r\n",
    "My spiral\n\ntime;ky (1/m);kx (1/m)\n1;-1;0,5\n2;0,3;2\n3;5;4",
    '"kx","ky"\n"0,5","-1"\n"2","0,3"\n"4","5"',
    "# kx ky\n 0.5  −1\n 2  .3\n 4  5",
    "kx,,ky\n0.5,,-1\n2,,0.3\n4,,5",
    "0,5\t-1\n2\t0,3\n4\t5",
    "kx,ky\n1/m,1/m\n0.5,-1\n2,0.3\n4,5",
    "t;kx;ky\n[µs];[cycles/FOV];(m^-1)\n1;0,5;-1\n2;2;0,3\n3;4;5",
  ])("is read from %j", async (text) =>
    expect(await read(text)).toEqual([0.5, -1, 2, Math.fround(0.3), 4, 5]),
  );

  test.each([
    ["kx,ky\n1,2\n3,n/a\n5,6", /Line 3 of k.csv has "n\/a"/],
    ["kx,ky\nn/a,n/a\n3,4\n5,6", /Line 2 of k.csv has "n\/a"/],
    ["kx,ky\n0,5,1,5\n2,5,3,5", /more cells than there are columns/],
    ["kx,ky\n1,2\n#DIV/0!,4\n5,6", /Line 3 of k.csv has "#DIV/],
    ["a,b,c\n1,2,3\n4,5,6", /Head them kx, ky and kz/],
    ["kx,ky\n", /k.csv has no rows of numbers. Save it with a row for each sample/],
    ["kx\n1\n2\n3", /k.csv has no row with two numbers. Save it with .* kx, ky/],
    ["kx,ky\n1,\n2,\n3,", /The column ky of k.csv is empty/],
  ])("is refused for %j", (text, message) => expect(read(text)).rejects.toThrow(message));
});

describe.skipIf(!hasScans)("real MATLAB files", () => {
  test("heart.mat gives the heart with no settings", () => {
    expect(
      correlation(
        reconstruct(at, "direct", { raw: scan("radial-heart/heart.mat") }).data,
        readNpy(scan("radial-heart/gridding-iterative.npy")).data,
      ),
    ).toBeGreaterThan(0.97);
  });

  test.skipIf(!hasPython())("knee.mat gives SciPy's inverse FFT", async () => {
    const file = made(
      at,
      `import scipy.io\nexpect(ifft(scipy.io.loadmat(${JSON.stringify(scan("matlab/knee.mat"))})["kdata"].T[None]))`,
    );
    expectImage(await coilImages(scan("matlab/knee.mat")), file);
  });

  test("spiral-v73.mat with its Pulseq 1.2 file gives the brain that the same simulator gave by EPI", () => {
    const spiral = reconstruct(at, "direct", {
      raw: scan("matlab/spiral-v73.mat"),
      traj: scan("matlab/spiral-v73.seq"),
    }).data;
    const epi = reconstruct(
      at,
      "direct",
      { raw: scan("ismrmrd/epi-brain.mrd") },
      { "traj.matrix": "100,100" },
    ).data;
    expect(correlation(spiral, epi)).toBeGreaterThan(0.7);
  });
});
