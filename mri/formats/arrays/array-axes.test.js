import fc from "fast-check";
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
import { abs, correlation, relativeError } from "../../../testing/numerics.js";
import { direct, ROUTES, worstPlane } from "../../../testing/routes.js";
import { filesAt } from "../../../workers/disk-files.ts";
import { withArrayAxes } from "../../data/array-scan.ts";
import { scaledScan } from "../../preparation/acquisition.ts";
import { readImage, readScan } from "../read.ts";

const at = scratchFolder(afterAll);

/** k is (frame, spoke, sample) as kx + i·ky in ±0.5, y is (coil, frame, spoke, sample), and t has real pairs. */
const written = (code, { frames = 3, spokes = 55, samples = 32 } = {}) =>
  made(
    at,
    `from sequences import *
from scipy.io import savemat
turns = np.arange(${frames * spokes}).reshape(${frames}, ${spokes}, 1) * np.pi * (5 ** 0.5 - 1) / 2
k = np.exp(1j * turns) * (np.arange(${samples}) / ${samples} - 0.5)
y = np.stack([sampled(blob(i), N * k[i].real, N * k[i].imag) for i in range(${frames})], 1).astype("c8")
t = np.stack([k.real, k.imag], -1)
images = np.stack([shown(blob(i)) for i in range(${frames})])
def save(y, t): np.save("y.npy", y); np.save("traj.npy", t)
${code}`,
  );

async function expectRight(
  file,
  axes,
  { raw = "y.npy", traj = "traj.npy", routes = ROUTES, ...options } = {},
) {
  let result;
  for (const route of routes) {
    result = await direct(route, file(raw), file(traj), options);
    const expected = readNpy(file("expected.npy"));
    expect([result.axes, result.shape]).toEqual([[...axes, "y", "x"], expected.shape]);
    expect(worstPlane(result, expected)).toBeGreaterThan(0.99);
    expect(result.warned).toBe("");
  }
  return result;
}

describe.skipIf(!hasPython())("the axes of data and trajectory", () => {
  test("are found in any order of either array", async () => {
    const order = () => fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
    const cases = fc.sample(fc.tuple(order(), order(), fc.boolean()), { seed: 1, numRuns: 24 });
    const file = written(`expect(images)
for i, (a, b, real) in enumerate(json.loads('${JSON.stringify(cases)}')):
  np.save(f"y{i}.npy", y.transpose(a))
  np.save(f"traj{i}.npy", t.transpose(b) if real else k.transpose([axis for axis in b if axis < 3]))`);
    for (const i of cases.keys())
      await expectRight(file, ["frame"], { raw: `y${i}.npy`, traj: `traj${i}.npy`, routes: [ROUTES[i % 2]] });
  });

  const ONE = "expect(images[0])\n";
  test.each([
    [
      "two MAT files",
      [],
      `${ONE}savemat("y.mat", {"d": y[:, 0].T}); savemat("traj.mat", {"k": t[0].T})`,
      { raw: "y.mat", traj: "traj.mat" },
    ],
    [
      "the variables kx and ky",
      [],
      `${ONE}savemat("traj.mat", {"kx": k[0].real.T, "ky": k[0].imag.T}); np.save("y.npy", y[:, 0])`,
      { traj: "traj.mat" },
    ],
    [
      "BART's order in NumPy files",
      [],
      `${ONE}save(y[:, 0].T[None], N * np.dstack([t[0], 0 * t[0, ..., 0]]).T)`,
    ],
    ["a list of positions", [], `${ONE}save(y[:, 0].T, t[0].reshape(-1, 2))`],
    ["a list of positions with the spokes fastest", [], `${ONE}save(y[:, 0], k[0].T.ravel())`],
    [
      "a table",
      [],
      `${ONE}np.save("y.npy", y[:, 0].T); np.savetxt("k.csv", t[0].reshape(-1, 2), delimiter=",", header="kx,ky", comments="")`,
      { traj: "k.csv" },
    ],
    ["a list of samples", [], `${ONE}save(y[:, 0].reshape(4, -1).T, t[0])`],
    ["a list of samples with the spokes fastest", [], `${ONE}save(y[:, 0].T.reshape(-1, 4), k[0].T)`],
    ["a list of samples with frames", ["frame"], "expect(images); save(y.reshape(4, 3, -1), t)"],
    [
      "slices that the user names",
      ["slice"],
      "expect(images); save(np.stack([sampled(blob(i), N * k[0].real, N * k[0].imag) for i in range(3)]).T, k[0])",
      { read: { axes: "sample,readout,coil,slice" } },
    ],
    [
      "a frame that the user selects",
      [],
      "expect(images[2]); save(y.T, k.T)",
      { read: { axes: "sample,readout,frame,coil", select: "frame=2" } },
    ],
  ])("are found for %s", async (_, axes, code, options) => {
    await expectRight(written(code), axes, options);
  });

  test("are told apart by the bright centre where their sizes are equal", async () => {
    const square = written("expect(images[0]); save(y[:, 0].T, t[0])", { spokes: 64, samples: 64 });
    await expectRight(square, [], { matrix: [32, 32, 1] });
  });

  test("are stated, and asked for where there are as many frames as coils", async () => {
    const { said } = await expectRight(written("expect(images); save(y.T, k.T)"), ["frame"]);
    expect(said).toMatch(/the data are 32 × 55 × 3 × 4 \(sample, readout, frame, coil\)/);
    const file = written("save(y, k)", { frames: 4 });
    await expect(direct(ROUTES[0], file("y.npy"), file("traj.npy"))).rejects.toThrow(
      "Set axes on Load raw to frame,coil,readout,sample or to coil,frame,readout,sample.",
    );
  });

  test("are asked for where two readings remain, and either answer is taken", async () => {
    const file = written("expect(np.stack([images, images], 1)); save(np.stack([y, y]).T, k.T)");
    for (const route of ROUTES)
      await expect(direct(route, file("y.npy"), file("traj.npy"))).rejects.toThrow(
        "Set axes on Load raw to sample,readout,frame,coil,slice or to sample,readout,frame,slice,coil.",
      );
    await expectRight(file, ["frame", "slice"], { read: { axes: "sample,readout,frame,coil,slice" } });
    const other = await direct(ROUTES[0], file("y.npy"), file("traj.npy"), {
      read: { axes: "sample,readout,frame,slice,coil" },
    });
    expect(other.shape).toEqual([3, 4, 32, 32]);
  });

  test("follow the names that the user gives the trajectory's", async () => {
    const file = written("expect(images); save(y.T, t.T)");
    const routes = [ROUTES[0]];
    await expectRight(file, ["echo"], { axes: "coordinate, sample, spoke, echo", routes });
    const wrong = (axes) => direct(ROUTES[0], file("y.npy"), file("traj.npy"), { axes });
    await expect(wrong("frame,sample,readout,echo")).rejects.toThrow(/an axis coordinate of size 2 to 4/);
    await expect(wrong("sample,readout")).rejects.toThrow(/but axes has 2 names/);
  });

  const STACK = `volume = np.stack([sampled(blob(z), N * k[0].real, N * k[0].imag) for z in range(6)], 1)
y = fft(volume, (1,)).astype("c8"); expect([shown(blob(z)) for z in range(6)])
t = np.stack(np.broadcast_arrays(k[0].real, k[0].imag, (np.arange(6)[:, None, None] - 3) / 6), -1)`;
  test.each([
    ["with its kz", "save(y.T, t.T)", {}],
    ["with the partitions next to the samples", "save(y.swapaxes(1, 2), t.swapaxes(0, 1))", {}],
    ["with a flat trajectory", "save(y.T, k[0].T)", { read: { axes: "sample,readout,partition,coil" } }],
  ])("make one volume of a stack of stars %s", async (_, code, options) => {
    await expectRight(written(`${STACK}\n${code}`), ["z"], options);
  });

  test("make one image of a propeller's blades", async () => {
    const file = written(`blade = (np.arange(32) - 16 + 1j * (np.arange(10)[:, None] - 5)) / 32
k = np.exp(1j * np.pi * np.arange(6) / 6)[:, None, None] * blade * 0.95
expect(images[0]); save(sampled(blob(), N * k.real, N * k.imag), k)`);
    await expectRight(file, [], { matrix: [32, 32, 1] });
  });

  test("of a kooshball in MATLAB's order give the same volume as the documented ones", async () => {
    const file = written(`i = np.arange(90); z = 1 - (i + 0.5) / 90; a = 2.39996 * i
t = np.stack([np.sqrt(1 - z * z) * np.cos(a), np.sqrt(1 - z * z) * np.sin(a), z], -1)[:, None] * (np.arange(12)[:, None] / 12 - 0.5)
y = noise(2, 90, 12); save(y.T, t.T); np.save("usual.npy", y); np.save("usual-traj.npy", t)`);
    const turned = await direct(ROUTES[0], file("y.npy"), file("traj.npy"));
    const usual = await direct(ROUTES[0], file("usual.npy"), file("usual-traj.npy"));
    expect(turned.shape).toEqual([12, 12, 12]);
    expect(turned.data).toEqual(usual.data);
  });

  test("are not changed under data that were processed with the wrong ones", async () => {
    const file = written("save(y.T, k.T)");
    const { scan, trajectory } = await direct(ROUTES[0], file("y.npy"), file("traj.npy"));
    expect(withArrayAxes(scan, trajectory.dataAxes).readouts.coils).toBe(4);
    expect(() => withArrayAxes(scaledScan(scan, 2), trajectory.dataAxes)).toThrow(
      "Set axes on Load raw to sample,readout,frame,coil.",
    );
  });

  test("of five axes without a trajectory are asked for", () => {
    const file = written("save(np.stack([y, y]), k)");
    expect(() => reconstruct(at, "direct", { raw: file("y.npy") })).toThrow(
      /shape \(2, 4, 3, 55, 32\) are. Set axes on Load raw/,
    );
  });
});

describe.skipIf(!hasPython())("without a matrix", () => {
  const SPIRAL = `r = np.sqrt(np.arange(900) / 900); k = 0.5 * r * np.exp(2j * np.pi * (4 * r + np.arange(4)[:, None] / 4))
expect(images[0]); y = sampled(blob(), N * k.real, N * k.imag)`;
  test.each([
    [
      "a spiral in ±0.5",
      `${SPIRAL}\nsave(y, k)`,
      {},
      /Matrix: 32 × 32, from the spacing of the spiral's turns/,
    ],
    [
      "a spiral as one list in ±π",
      `${SPIRAL}\nsave(y.reshape(4, -1), 2 * np.pi * k.ravel())`,
      {},
      /Matrix: 32 × 32/,
    ],
    [
      "spokes in cycles per metre",
      "expect(images[0]); save(y[:, 0], 160 * k[0])",
      { units: "per-metre" },
      /Field of view: 200 × 200 mm, from the spacing/,
    ],
    [
      "spokes in cycles per metre that do not say so",
      "expect(images[0]); save(y[:, 0], 160 * k[0])",
      {},
      /Units: per-metre/,
    ],
    [
      "a spiral in a table with a row of units",
      `${SPIRAL}\nnp.save("y.npy", y); np.savetxt("k.csv", 160 * np.c_[k.real.ravel(), k.imag.ravel()], ` +
        `delimiter=",", header="kx,ky\\n1/m,1/m", comments="")`,
      { traj: "k.csv" },
      /Line 2 of k.csv is a row of units.*Field of view: (199|200)/s,
    ],
  ])("%s gives one, and says so", async (_, code, options, said) => {
    expect((await expectRight(written(code), [], options)).said).toMatch(said);
  });
});

test.skipIf(!hasPython())("complex HDF5 is read in either byte order, or in both", async () => {
  const types = [
    [">f4", ">f4"],
    [">f8", ">f8"],
    [">i2", ">i2"],
    [">f4", "<f4"],
    ["<f4", ">f8"],
    ["<f8", "<f8"],
  ];
  const file = made(
    at,
    `with h5py.File("a.h5", "w") as f:
  for i, (r, j) in enumerate(${JSON.stringify(types)}): f[f"v{i}"] = np.array([[(1, -2), (3, 4)]] * 2, [("r", r), ("i", j)])`,
  );
  for (const i of types.keys()) {
    const { data } = await readImage(filesAt(file("a.h5")), "image", { variable: `v${i}` });
    expect([...data], String(types[i])).toEqual([1, -2, 3, 4, 1, -2, 3, 4]);
  }
});

describe.skipIf(!hasScans)("arrays from other programs", () => {
  const expected = () => readNpy(scan("arrays/frames-expected.npy"));
  const FILES = [
    ["frames-kspace.npy", "frames-traj.npy", [3, 40, 40]],
    ["mixed-kspace.mat", "mixed-traj.npy", [40, 40]],
  ];

  test.each(FILES)("%s gives its images by both routes", async (raw, traj, shape) => {
    for (const route of ROUTES) {
      const result = await direct(route, scan(`arrays/${raw}`), scan(`arrays/${traj}`), {
        matrix: [40, 40, 1],
      });
      expect(result.shape).toEqual(shape);
      expect(worstPlane(result, expected())).toBeGreaterThan(0.98);
    }
  });

  test.each(FILES)("%s gives its images by cg-sense", (raw, traj, shape) => {
    const inputs = { raw: scan(`arrays/${raw}`), traj: scan(`arrays/${traj}`) };
    const result = reconstruct(at, "cg-sense", inputs, { "traj.matrix": "40,40" });
    expect(result.shape).toEqual(shape);
    const magnitude = abs(result.data);
    expect(correlation(magnitude, expected().data.subarray(0, magnitude.length))).toBeGreaterThan(0.98);
  });

  test("big-endian.h5 holds what little-endian.h5 does", async () => {
    const big = await readScan(filesAt(scan("arrays/big-endian.h5")));
    const little = await readScan(filesAt(scan("arrays/little-endian.h5")));
    expect(relativeError(big.readouts.data, little.readouts.data)).toBeLessThan(1e-6);
  });
});
