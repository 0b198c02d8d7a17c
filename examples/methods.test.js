// Coils, counters, conversion and series, through the command line.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { TISSUES } from "../mri/simulation/tissues.ts";
import {
  hasIsmrmrdTools,
  hasPython,
  hasScans,
  kwire,
  made,
  python,
  reconstruct,
  scan,
  scratchFolder,
} from "../testing/files.js";
import { outputsOf } from "../testing/graphs.js";
import { abs, correlation, relativeError } from "../testing/numerics.js";

const at = scratchFolder(afterAll);
const errorOf = (graph, settings) => {
  const [image, truth] = outputsOf(at, graph, ["result", "truth"], { settings });
  return relativeError(
    image.complex ? abs(image.data) : image.data,
    truth.complex ? abs(truth.data) : truth.data,
  );
};
const simulated = (matrix, traj, raw = {}) => ({
  truth: ["phantom", { matrix, object: "ramps" }],
  traj: ["trajectory", traj, { like: "truth" }],
  raw: ["simulate", { noise: 0, ...raw }, { image: "truth", trajectory: "traj" }],
});
const direct = (data, trajectory) => ({
  nufft: ["nufft", {}, { data, trajectory }],
  result: ["combine", {}, { image: "nufft.image" }],
});

test("fingerprinting finds T1 and T2 of every soft tissue of the phantom within 3%", () => {
  const [maps, t1, t2] = outputsOf(at, "fingerprinting", ["result.maps", "phantom.t1", "phantom.t2"]).map(
    ({ data }) => data,
  );
  for (const [name, tissue] of Object.entries(TISSUES).filter(([own]) => own !== "bone")) {
    const pure = [...t1.keys()].filter(
      (i) => Math.abs(t1[i] / tissue.t1 - 1) + Math.abs(t2[i] / tissue.t2 - 1) < 0.005,
    );
    [tissue.t1, tissue.t2].forEach((value, map) => {
      const found = pure.map((i) => maps[map * t1.length + i]).sort((a, b) => a - b);
      expect(Math.abs(found[found.length >> 1] / value - 1), name).toBeLessThan(0.03);
    });
  }
});

test("low rank beats wavelets on a gated Cartesian cine whose phases lack central lines", () => {
  const graph = {
    traj: ["trajectory", { source: "cartesian", matrix: [48, 48] }],
    repeated: ["replicate", { method: "rotate", copies: 6, angle: 0 }, { trajectory: "traj" }],
    raw: ["moving-phantom", { tr: 16, depth: 0, coils: 4 }, { trajectory: "repeated" }],
    ecg: ["signal", { method: "waveform" }, { data: "raw.kspace" }],
    beats: ["rhythm", { method: "ecg" }, { signal: "ecg" }],
    bin: ["bin", {}, { data: "raw.kspace", trajectory: "raw.trajectory", cardiac: "beats.signal" }],
    truth: ["true-cine", {}, { data: "bin.kspace", trajectory: "bin.trajectory" }],
    nufft: ["nufft", {}, { trajectory: "bin.trajectory" }],
    sense: ["sense", {}, { operator: "nufft.operator", maps: "raw.maps" }],
    result: ["sparse", {}, { operator: "sense.operator", data: "bin.kspace" }],
  };
  expect(errorOf(graph, { "result.wavelet": 0, "result.lowRank": 1 })).toBeLessThan(errorOf(graph) / 3);
});

test("PDHG with a line search ends at the same image as without", () => {
  const solving = (lineSearch) => [
    "solve",
    { algorithm: "pdhg", lineSearch, iterations: 400, tolerance: 0 },
    { operator: "sense.operator", data: "raw.kspace", penalty: "l1" },
  ];
  const graph = {
    ...simulated([32, 32], { source: "radial", spokes: 16 }, { coils: 4 }),
    nufft: ["nufft", {}, { trajectory: "traj" }],
    sense: ["sense", {}, { operator: "nufft.operator", maps: "raw.maps" }],
    steps: ["differences", {}, { like: "truth" }],
    l1: ["penalty-l1", {}, { operator: "steps" }],
    plain: solving(false),
    searched: solving(true),
  };
  const [plain, searched] = outputsOf(at, graph, ["plain", "searched"]);
  expect(relativeError(searched.data, plain.data)).toBeLessThan(2e-3);
  expect(searched.data).not.toEqual(plain.data);
});

describe("coils", () => {
  test("Inati's maps point along the true ones", () => {
    const graph = {
      ...simulated([64, 64], { source: "cartesian" }),
      maps: ["coil-maps", { method: "inati", patch: 5 }, { data: "raw.kspace", trajectory: "traj" }],
    };
    const [found, known, object] = outputsOf(at, graph, ["maps", "raw.maps", "truth"]).map(
      ({ data }) => data,
    );
    const cosines = [...object.keys()]
      .filter((i) => object[i] > 0.2)
      .map((voxel) => {
        let [re, im] = [0, 0];
        for (let i = 2 * voxel; i < found.length; i += 2 * 4096) {
          re += found[i] * known[i] + found[i + 1] * known[i + 1];
          im += found[i + 1] * known[i] - found[i] * known[i + 1];
        }
        return Math.hypot(re, im);
      });
    expect(Math.min(...cosines)).toBeGreaterThan(0.99);
  });

  const compressed = (scanned, data, trajectory, coils) => (within) => ({
    ...scanned,
    few: ["compress", { within, coils }, { data }],
    ...direct("few.kspace", trajectory),
    all: ["nufft", {}, { data, trajectory }],
    truth: ["combine", {}, { image: "all.image" }],
    object: scanned.truth,
    traj: [...scanned.traj.slice(0, 2), { like: "object" }],
    raw: [...scanned.raw.slice(0, 2), { image: "object", trajectory: "traj" }],
  });

  test("geometric compression keeps more of the image, and its maps still unfold", () => {
    const graph = compressed(
      simulated([48, 48], { source: "cartesian" }, { coils: 16 }),
      "raw.kspace",
      "traj",
      3,
    );
    expect(errorOf(graph("readout"))).toBeLessThan(errorOf(graph("scan")) / 3);
    const unfolded = {
      ...simulated([64, 64], { source: "cartesian", undersampling: 2 }, { coils: 16 }),
      few: ["compress", { within: "readout", coils: 4 }, { data: "raw.kspace" }],
      nufft: ["nufft", {}, { trajectory: "traj" }],
      maps: ["coil-maps", {}, { data: "few.kspace", trajectory: "traj" }],
      result: ["sense", {}, { operator: "nufft.operator", maps: "maps", data: "few.kspace" }],
    };
    expect(errorOf(unfolded)).toBeLessThan(0.03);
  });

  test("compression for each slice keeps more than one for all", () => {
    const slices = ["split-slices", { axis: "x" }, { data: "raw.kspace", trajectory: "traj" }];
    const graph = compressed(
      { ...simulated([16, 24, 12], { source: "cartesian" }, { coils: 16 }), slices },
      "slices.kspace",
      "slices.trajectory",
      3,
    );
    expect(errorOf(graph("slice"))).toBeLessThan(errorOf(graph("scan")) / 2);
  });

  test("coil by coil, a solver needs no maps", () => {
    const [image, truth] = outputsOf(at, "coil-by-coil", ["result", "phantom"]);
    expect(relativeError(image.data, truth.data)).toBeLessThan(0.1);
  });
});

describe("a volume that is split into slices", () => {
  const split = (scanned, axis, trajectory = "traj") => ({
    ...scanned,
    slices: ["split-slices", { axis }, { data: "raw.kspace", trajectory }],
    ...direct("slices.kspace", "slices.trajectory"),
  });

  test.each([
    ["z", (x, y, z) => (z * 10 + y) * 12 + x],
    ["y", (x, y, z) => (y * 7 + z) * 12 + x],
    ["x", (x, y, z) => (x * 7 + z) * 10 + y],
  ])("along %s has the object's planes", (axis, placeOf) => {
    const [image, truth] = outputsOf(at, split(simulated([12, 10, 7], { source: "cartesian" }), axis), [
      "result",
      "truth",
    ]);
    expect(
      relativeError(
        truth.data.map((_, i) => image.data[placeOf(i % 12, Math.floor(i / 12) % 10, Math.floor(i / 120))]),
        truth.data,
      ),
    ).toBeLessThan(1e-4);
  });

  test("from a stack of stars has the images of the volume's own transform", () => {
    const stack = {
      object: ["phantom", { matrix: [16, 16, 6] }],
      star: ["trajectory", { source: "radial", matrix: [16, 16], spokes: 9 }],
      traj: ["replicate", { copies: 6, angle: 0 }, { trajectory: "star" }],
      raw: ["simulate", { coils: 2 }, { image: "object", trajectory: "traj" }],
      all: ["nufft", {}, { data: "raw.kspace", trajectory: "traj" }],
      truth: ["combine", {}, { image: "all.image" }],
    };
    expect(errorOf(split(stack, "z"))).toBeLessThan(1e-4);
    expect(() => errorOf(split(stack, "z"), { "traj.angle": 7 })).toThrow(/not sampled in full along z/);
  });
});

describe.skipIf(!hasPython())("an ISMRMRD file's user counters, flags and times", () => {
  const graph = (node) => ({
    raw: ["load-raw"],
    traj: ["trajectory", {}, { scan: "raw.kspace" }],
    chosen: [...node, { data: "raw.kspace", trajectory: "traj" }],
    ...direct("chosen.kspace", "chosen.trajectory"),
  });
  // Three passes over one point, of the strengths 1, 2 and 3.
  const file = () =>
    made(
      at,
      `import h5py
space = ((8, 8, 1), (80, 80, 3))
ismrmrd(encoding(space, space, (4, 0)), [dict(data=np.full((1, 8), n + 1), line=j) for n in range(3) for j in range(8)], "scan.h5")
with h5py.File("scan.h5", "a") as f:
    rows = f["dataset/data"][:]
    n = np.arange(24) // 8
    rows["head"]["idx"]["user"][:, 6] = 10 - 2 * n
    rows["head"]["flags"] = (n == 1).astype("u8") << np.uint64(57)
    rows["head"]["acquisition_time_stamp"] = 1000 + 4 * np.arange(24)
    f["dataset/data"][:] = rows`,
    )("scan.h5");
  const peaks = (node) => {
    const [{ data }] = outputsOf(at, graph(node), ["result"], { inputs: { raw: file() } });
    return [...data.filter((_, i) => i % 64 === 36)].map((value) => Math.round(value / 8));
  };

  test("become an axis", () =>
    expect(peaks(["readouts", { method: "split", by: "user6", into: "echo" }])).toEqual([3, 2, 1]));
  test.each([
    ["user6 = 10", 1],
    ["flag58", 2],
    ["time >= 160", 3],
  ])("choose the readouts with %s", (condition, peak) =>
    expect(peaks(["keep-readouts", { condition }])).toEqual([peak]),
  );
});

describe.skipIf(!hasScans)("a scan that is saved as ISMRMRD", () => {
  function converted(...names) {
    const inputs = names.flatMap((name) => ["--input", `raw=${scan(name)}`]);
    const run = kwire(
      "run",
      "direct",
      "--no-cache",
      ...inputs,
      "--save",
      `raw=${at("scan.mrd")}`,
      "--save",
      `result=${at("before.nii")}`,
    );
    expect(run.status, run.stderr).toBe(0);
    return at("scan.mrd");
  }

  test
    .skipIf(!hasPython())
    .each([
      "twix/gre.dat",
      "twix/epi.dat",
      "bruker/pv6-rare",
      "bruker-cases/pv360-epi",
      "ismrmrd/scanner-r3.h5",
      "ismrmrd/spiral-brain.h5",
    ])("gives the image of %s again, at the same place", (name) => {
    expect(
      kwire(
        "run",
        "direct",
        "--no-cache",
        "--input",
        `raw=${converted(name)}`,
        "--save",
        `result=${at("after.nii")}`,
      ).status,
    ).toBe(0);
    const [error, moved] = python(
      `import nibabel
a, b = [nibabel.as_closest_canonical(nibabel.load(path)) for path in sys.argv[1:]]
print(json.dumps([np.linalg.norm(a.get_fdata() - b.get_fdata()) / np.linalg.norm(a.get_fdata()), abs(a.affine - b.affine).max()]))`,
      at("before.nii"),
      at("after.nii"),
    );
    expect([error < 1e-4, moved < 1e-2], `${error} ${moved}`).toEqual([true, true]);
  });

  test.skipIf(!hasIsmrmrdTools || !hasPython())(
    "is reconstructed by ISMRMRD's own tool, and says nothing of the patient",
    () => {
      const path = converted("twix/gre.dat");
      expect(readFileSync(path, "latin1")).not.toMatch(
        /subjectInformation|studyInformation|measurementInformation|patientName/,
      );
      execFileSync("ismrmrd_recon_cartesian_2d", [path]);
      const theirs = python(
        `import h5py\nprint(json.dumps(h5py.File(sys.argv[1])["dataset/cpp/data"][:].ravel().tolist()))`,
        path,
      );
      expect(
        correlation(theirs, reconstruct(at, "direct", { raw: scan("twix/gre.dat") }).data),
      ).toBeGreaterThan(0.9999);
    },
  );
});
