// The examples, run through the command line against answers that come from elsewhere.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { randomValues } from "../mri/data/random.ts";
import { catalogue } from "../nodes/catalogue.ts";
import { parseGraph, printGraph } from "../runtime/graph/file.ts";
import {
  bart,
  floatsIn,
  hasBart,
  hasIsmrmrdTools,
  hasPython,
  hasScans,
  kwire,
  python,
  readNpy,
  reconstruct,
  scan,
  scratchFolder,
  slicedGraph,
  writeCfl,
  writeNpy,
} from "../testing/files.js";
import { abs, asComplex, correlation, errorUpToScale, exactSum, relativeError } from "../testing/numerics.js";
import { EXAMPLES } from "./index.ts";

const at = scratchFolder(afterAll);
const run = (...args) => reconstruct(at, ...args);

test.each([...EXAMPLES.keys()])(
  "%s is saved in the canonical form, with a thumbnail and the promised ids",
  (name) => {
    const text = readFileSync(new URL(`${name}.kwire.json`, import.meta.url), "utf8");
    const graph = parseGraph(text, catalogue);
    expect(printGraph(graph)).toBe(text);
    expect(graph.nodes.map(({ id }) => id)).toEqual(expect.arrayContaining(["traj", "result"]));
    expect(existsSync(new URL(`thumbnails/${name}.png`, import.meta.url))).toBe(true);
  },
);

describe("nufft-forward and nufft-adjoint", () => {
  test.each([
    [24, 17, 1],
    [9, 12, 7],
  ])("equal the exact sum on %i × %i × %i, through .npy files", (...matrix) => {
    const shape = matrix.toReversed().filter((size) => size > 1);
    const points = randomValues(3 * 60, 1).map((value, i) => (matrix[i % 3] > 1 ? value * matrix[i % 3] : 0));
    const traj = writeNpy(
      at("traj.npy"),
      [6, 10, shape.length],
      points.filter((_, i) => i % 3 < shape.length),
    );
    const [image, data] = [
      randomValues(2 * matrix[0] * matrix[1] * matrix[2], 2),
      randomValues(2 * 3 * 60, 3),
    ];
    const samples = run("nufft-forward", { image: writeNpy(at("image.npy"), shape, image), traj });
    expect(samples.shape).toEqual([6, 10]);
    expect(relativeError(samples.data, exactSum({ matrix, points }, image))).toBeLessThan(1e-4);
    const images = run(
      "nufft-adjoint",
      { raw: writeNpy(at("raw.npy"), [3, 6, 10], data), traj },
      { "traj.matrix": shape.toReversed().join(), "traj.units": "cycles-per-fov" },
    );
    expect(images.shape).toEqual([3, ...shape]);
    expect(relativeError(images.data, exactSum({ matrix, points }, data, true))).toBeLessThan(1e-4);
  });

  test.skipIf(!hasBart)("keep BART's axes and signs", () => {
    bart("traj -r -x 24 -y 9", at("t"));
    writeCfl(at("coils"), [24, 24, 1, 2], randomValues(2 * 2 * 24 * 24, 1));
    bart("nufft -s", at("t"), at("coils"), at("expected"));
    expect(
      kwire(
        "run",
        "nufft-forward",
        "--no-cache",
        "--input",
        `image=${at("coils")}`,
        "--input",
        `traj=${at("t.hdr")}`,
        "--save",
        `result=${at("ours.cfl")}`,
      ).status,
    ).toBe(0);
    expect(readFileSync(at("ours.hdr"), "utf8")).toContain("\n1 24 9 2 1 ");
    expect(errorUpToScale(floatsIn(at("ours.cfl")), floatsIn(at("expected.cfl")))).toBeLessThan(1e-4);
  });

  test.skipIf(!hasBart).each([
    [12, 10, 1],
    [1, 12, 10],
    [12, 1, 10],
    [7, 6, 5],
  ])("equal BART's FFT on Cartesian %i × %i × %i", (...matrix) => {
    const raw = writeCfl(at("k"), [...matrix, 2], randomValues(4 * matrix[0] * matrix[1] * matrix[2], 1));
    bart("fft -i -u 7", at("k"), at("expected"));
    expect(relativeError(run("nufft-adjoint", { raw }).data, floatsIn(at("expected.cfl")))).toBeLessThan(
      1e-5,
    );
  });
});

describe.skipIf(!hasScans)("on real scans", () => {
  const heart = (name) => scan(`radial-heart/${name}`);

  test("tgv finds BART's heart, from ISMRMRD and from BART's arrays alike", () => {
    const image = run("tgv", { raw: heart("heart.h5") }).data;
    expect(correlation(abs(image), readNpy(heart("bart-tgv.npy")).data)).toBeGreaterThan(0.95);
    expect(
      relativeError(run("tgv", { raw: heart("raw.cfl"), traj: heart("traj.cfl") }).data, image),
    ).toBeLessThan(1e-3);
  });

  test("direct with ramp weights equals the exact gridding of the heart", () => {
    expect(
      correlation(
        run("direct", { raw: heart("heart.h5") }, { "density.method": "ramp" }).data,
        readNpy(heart("gridding.npy")).data,
      ),
    ).toBeGreaterThan(0.99);
  });

  test.each(["direct", "cg-sense", "tgv"])("%s finds the authors' spiral brain", (example) => {
    const { data, complex } = run(example, { raw: scan("ismrmrd/spiral-brain.h5") });
    expect(
      correlation(complex ? abs(data) : data, readNpy(scan("ismrmrd/spiral-brain-expected.npy")).data),
    ).toBeGreaterThan(0.97);
  });

  test("scaling the data by 1e-7 scales the TGV image and changes nothing else", () => {
    const faint = writeCfl(
      at("faint"),
      [1, 256, 25, 12],
      floatsIn(heart("raw.cfl")).map((value) => 1e-7 * value),
    );
    const [usual, scaled] = [heart("raw.cfl"), faint].map(
      (raw) => run("tgv", { raw, traj: heart("traj.cfl") }).data,
    );
    expect(
      relativeError(
        scaled.map((value) => 1e7 * value),
        usual,
      ),
    ).toBeLessThan(1e-4);
  });

  test("a scan that lacks its trajectory is not passed off as Cartesian", () => {
    expect(run("direct", { raw: heart("raw.cfl") }).nodes.traj.warnings.join()).toMatch(
      /Give this node the trajectory's file/,
    );
  });
});

test.skipIf(!hasIsmrmrdTools || !hasPython())(
  "direct gives the root sum of squares of the coil images that ISMRMRD's generator stores",
  () => {
    execFileSync("ismrmrd_generate_cartesian_shepp_logan", [
      "-n",
      "0",
      "-m",
      "96",
      "-c",
      "6",
      "-C",
      "-o",
      at("generated.h5"),
    ]);
    const expected = python(
      `import h5py
c = h5py.File(sys.argv[1])["dataset/coil_images"][0]
print(json.dumps(np.sqrt((c["real"]**2 + c["imag"]**2).sum(0))[:, 48:144].ravel().tolist()))`,
      at("generated.h5"),
    );
    expect(relativeError(run("direct", { raw: at("generated.h5") }).data, expected)).toBeLessThan(1e-3);
  },
);

test("on a piecewise-linear phantom TGV beats TV, which beats CG-SENSE, which beats gridding", () => {
  const saves = ["raw", "traj", "phantom"].flatMap((id) => ["--save", `${id}=${at(`${id}.npy`)}`]);
  const settings = ["phantom.object=ramps", "phantom.matrix=128,128", "traj.spokes=32", "raw.noise=0.02"];
  expect(
    kwire("run", "tour", "--no-cache", ...settings.flatMap((setting) => ["--set", setting]), ...saves).status,
  ).toBe(0);
  const inputs = { raw: at("raw.npy"), traj: at("traj.npy") };
  const truth = readNpy(at("phantom.npy")).data;
  const errors = [
    run("tgv", inputs),
    run("tgv", inputs, { "result.penalty": "tv" }),
    run("cg-sense", inputs),
    run("direct", inputs),
  ].map(({ data, complex }) => relativeError(complex ? abs(data) : data, truth));
  expect(errors).toEqual([...new Set(errors)].sort((a, b) => a - b));
  expect(errors[0]).toBeLessThan(0.06);
});

test.skipIf(!hasBart)("the known-maps examples recover BART's analytic phantom as well as BART does", () => {
  bart("traj -r -x 128 -y 40", at("t2"));
  bart("scale 0.5", at("t2"), at("t"));
  bart("phantom -k -s 8 -t", at("t"), at("k"));
  bart("phantom -x 64 -S 8", at("s"));
  bart("phantom -x 64", at("truth"));
  bart("pics -i 30 -t", at("t"), at("k"), at("s"), at("theirs"));
  const [inputs, truth] = [
    { raw: at("k"), traj: at("t"), maps: at("s") },
    asComplex(abs(floatsIn(at("truth.cfl")))),
  ];
  const theirs = errorUpToScale(floatsIn(at("theirs.cfl")), truth);
  for (const example of ["known-maps-sense", "known-maps-tgv"])
    expect(errorUpToScale(run(example, inputs).data, truth), example).toBeLessThan(1.05 * theirs);
});

test("lambda-sweep has its least error between its ends, with a spread over the seeds", () => {
  expect(
    kwire(
      "run",
      "lambda-sweep",
      "--no-cache",
      "--save",
      `sweep.table=${at("sweep.csv")}`,
      "--save",
      `sweep=${at("stack.npy")}`,
    ).status,
  ).toBe(0);
  const [head, ...rows] = readFileSync(at("sweep.csv"), "utf8")
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
  const means = rows.map((row) => Number(row[1]));
  expect([head, readNpy(at("stack.npy")).shape]).toEqual([
    ["result.lambda", "mean", "deviation", "runs"],
    [5, 3, 96, 96],
  ]);
  expect(means[2]).toBeLessThan(0.7 * Math.min(means[0], means[4]));
  expect(
    rows.every(([, mean, deviation, runs]) => deviation > 0 && deviation < mean / 10 && runs === "3"),
  ).toBe(true);
});

test("slices that are solved side by side give the bytes of one thread", () => {
  writeFileSync(at("slices.json"), JSON.stringify(slicedGraph()));
  const [one, three] = ["1", "3"].map((threads) => {
    expect(
      kwire(
        "run",
        at("slices.json"),
        "--no-cache",
        "--threads",
        threads,
        "--save",
        `result=${at("slices.npy")}`,
        "--save",
        `slices=${at("truth.npy")}`,
      ).status,
    ).toBe(0);
    return readNpy(at("slices.npy")).data;
  });
  expect(three).toEqual(one);
  expect(relativeError(abs(one), readNpy(at("truth.npy")).data)).toBeLessThan(0.1);
});

test("off-resonance finds the simulated field from two echoes, and takes most of the spiral's error away", () => {
  const ids = { field: "field", truth: "phantom.field", object: "phantom", corrected: "result" };
  const saves = Object.entries(ids).flatMap(([name, ref]) => ["--save", `${ref}=${at(`${name}.npy`)}`]);
  expect(kwire("run", "off-resonance", "--no-cache", ...saves).status).toBe(0);
  const [field, truth, object, corrected] = Object.keys(ids).map((name) => readNpy(at(`${name}.npy`)).data);
  const inside = (values) => values.filter((_, i) => object[i] > 0.2);
  expect(relativeError(inside(field), inside(truth))).toBeLessThan(0.05);
  const graph = JSON.parse(readFileSync(new URL("off-resonance.kwire.json", import.meta.url), "utf8"));
  graph.nodes.find(({ id }) => id === "shifted").bypass = true;
  writeFileSync(at("blurred.json"), JSON.stringify(graph));
  expect(relativeError(abs(corrected), object)).toBeLessThan(
    0.5 * relativeError(abs(run(at("blurred.json"), {}).data), object),
  );
});
