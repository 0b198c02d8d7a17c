// The graph auto: which steps it chooses for each kind of scan, and that their image is right.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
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
} from "../testing/files.js";
import { abs, correlation, errorUpToScale } from "../testing/numerics.js";

const at = scratchFolder(afterAll);
const magnitudeOf = ({ data, complex }) => (complex ? abs(data) : data);

/** The types of the steps between the trajectory and the display, and the image. */
function auto(raw, traj) {
  const result = reconstruct(at, "auto", { raw, ...(traj && { traj }) });
  const types = Object.values(result.nodes).map(({ type }) => type);
  return { steps: types.slice(2, -1).join(" "), image: magnitudeOf(result) };
}

describe.skipIf(!hasPython())("on a simulated head", () => {
  const files =
    hasPython() &&
    made(
      at,
      `from large_scans import *
y, x = grid(96, 96)
truth = head(x, y, 0); np.save("truth.npy", truth)
k = fft(loops(8, x, y, 0) * truth, (1, 2)).astype("c8")
line = np.arange(96)[:, None] - 48
centre, even, side = abs(line) < 12, line % 2 == 0, line >= -24
scattered = np.random.default_rng(1).random((96, 1)) < 0.35
masks = dict(full=line < 99, partial=side, skipping=even | centre, both=(even | centre) & side, scattered=scattered | centre)
for name, mask in masks.items(): np.save(name + ".npy", k * mask)
np.save("one-coil.npy", fft(truth, (0, 1)).astype("c8") * (even | centre))`,
    );

  test.each([
    ["full", "nufft combine", 0.01],
    ["partial", "partial-fourier nufft combine", 0.05],
    ["skipping", "nufft coil-maps sense", 0.05],
    ["both", "grappa partial-fourier nufft combine", 0.08],
    ["scattered", "nufft coil-maps sense sparse", 0.08],
  ])("k-space that is %s gets the steps %s", (name, expected, bound) => {
    const { steps, image } = auto(files(`${name}.npy`));
    expect(steps).toBe(expected);
    expect(errorUpToScale(image, readNpy(files("truth.npy")).data)).toBeLessThan(bound);
  });

  test("one coil cannot unfold, and the sentence says so", () => {
    const { stderr } = kwire("run", "auto", "--no-cache", "--input", `raw=${files("one-coil.npy")}`);
    expect(stderr).toMatch(/1 coil. It is accelerated 2-fold.*one coil cannot unfold it/);
  });

  test("the graph that it chose is written with its settings, and gives the same image", () => {
    const input = ["--no-cache", "--input", `raw=${files("scattered.npy")}`];
    const graph = at("chosen.kwire.json");
    kwire(
      "run",
      "auto",
      ...input,
      "--set",
      "result.lambda=0.02",
      "--save",
      `result=${at("a.npy")}`,
      "--save-graph",
      graph,
    );
    expect(JSON.parse(readFileSync(graph, "utf8")).nodes.find(({ id }) => id === "result").params).toEqual({
      lambda: 0.02,
    });
    kwire("run", graph, ...input, "--save", `result=${at("b.npy")}`);
    expect(readFileSync(at("b.npy"))).toEqual(readFileSync(at("a.npy")));
  });

  test("a setting that the chosen steps lack, and a missing scan, are wrong calls", () => {
    expect(
      kwire("run", "auto", "--no-cache", "--input", `raw=${files("full.npy")}`, "--set", "result.lambda=1"),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("result has no parameter lambda"),
    });
    expect(kwire("run", "auto", "--no-cache")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--input raw=PATH"),
    });
  });

  test("in a batch each scan gets its own steps, and a second call keeps the results", () => {
    mkdirSync(at("study"));
    const scans = ["full", "skipping"].map((name) => files(`${name}.npy`));
    const options = [
      "--no-cache",
      "--out",
      at("study"),
      "--save",
      "result=image.npy",
      "--save-graph",
      "graph.kwire.json",
    ];
    expect(kwire("batch", "auto", ...scans, ...options).status).toBe(0);
    for (const [name, type] of Object.entries({ full: "combine", skipping: "sense" })) {
      const { nodes } = JSON.parse(readFileSync(at(`study/${name}/graph.kwire.json`), "utf8"));
      expect(nodes.find(({ id }) => id === "result").type).toBe(type);
      expect(magnitudeOf(readNpy(at(`study/${name}/image.npy`)))).toEqual(auto(files(`${name}.npy`)).image);
    }
    expect(existsSync(at("study/summary.csv"))).toBe(true);
    expect(kwire("batch", "auto", ...scans, ...options, "--json").stdout.match(/"kept"/g)).toHaveLength(2);
  });
});

describe.skipIf(!hasScans)("on real scans", () => {
  test.each([
    ["twix/gre.dat", "", "nufft combine"],
    ["twix/singlechannel.dat", "", "partial-fourier nufft"],
    ["twix/flash.dat", "twix/flash.seq", "nufft combine"],
    ["twix/epi-pulseq.dat", "twix/epi-pulseq.seq", "delays density nufft combine"],
    ["twix/radial.dat", "twix/radial.seq", "delays nufft coil-maps sense tgv"],
    ["ismrmrd/scanner-r3.h5", "", "whiten nufft coil-maps sense"],
    ["cartesian-brain/kspace.npy", "", "nufft coil-maps sense sparse"],
    ["bruker/pv6-rare", "", "nufft"],
  ])("%s %s gets the steps %s", (raw, traj, expected) => {
    expect(auto(scan(raw), traj && scan(traj)).steps).toBe(expected);
  });

  test.each([
    ["radial-heart/heart.h5", "radial-heart/bart-tgv.npy", 0.95],
    ["ismrmrd/spiral-brain.h5", "ismrmrd/spiral-brain-expected.npy", 0.98],
  ])("%s gives the image of %s", (raw, expected, bound) => {
    expect(correlation(auto(scan(raw)).image, magnitudeOf(readNpy(scan(expected))))).toBeGreaterThan(bound);
  });

  test("an accelerated scan is unfolded to the image of its fully sampled twin", () => {
    const [unfolded, full] = ["reference-in-space-1", "coils32"].map(
      (name) => auto(scan(`siemens-cases/${name}.h5`)).image,
    );
    expect(correlation(unfolded, full)).toBeGreaterThan(0.99);
  });
});
