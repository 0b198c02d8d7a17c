// Coil maps and reconstructions of real scans, against Debian's BART.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  bart,
  floatsIn,
  hasBart,
  hasScans,
  kwire,
  reconstruct,
  scan,
  scratchFolder,
  writeGraph,
} from "../testing/files.js";
import { abs, asComplex, correlation, errorUpToScale } from "../testing/numerics.js";

const at = scratchFolder(afterAll);
const magnitudeError = (ours, theirs) => errorUpToScale(asComplex(abs(ours)), asComplex(abs(theirs)));

/**
 * Saves a scan's k-space as a BART array, with zeros where nothing was sampled. It is whitened as in the examples,
 * since that changes an image's shading.
 */
function saveGridded(file, name) {
  const nodes = {
    raw: ["load-raw"],
    white: ["whiten", {}, { data: "raw" }],
    traj: ["trajectory", {}, { scan: "raw" }],
    density: ["density", {}, { trajectory: "traj" }],
    nufft: ["nufft", {}, { trajectory: "traj", weights: "density", data: "white" }],
  };
  expect(
    kwire(
      "run",
      writeGraph(at("grid.kwire.json"), nodes),
      "--no-cache",
      "--input",
      `raw=${scan(file)}`,
      "--save",
      `nufft=${at("coils.cfl")}`,
    ).status,
  ).toBe(0);
  bart("fft -u 7", at("coils"), at("blurred"));
  bart("rss 8", at("blurred"), at("power"));
  const peak = floatsIn(at("power.cfl")).reduce((a, b) => Math.max(a, b));
  bart(`threshold -B ${1e-6 * peak}`, at("power"), at("mask"));
  bart("fmac", at("blurred"), at("mask"), at(name));
}

const solved = new Map();

/** On an odd axis pics has its centre one voxel after that of ecalib and NumPy, so maps and image are moved. */
function pics(name, options) {
  const key = `${name} ${options}`;
  if (solved.has(key)) return solved.get(key);
  const shift = (by, from, to) => {
    bart("circshift 0", String(name === "odd" ? (by + 171) % 171 : 0), at(from), at("half"));
    bart("circshift 1", String(name === "odd" ? (by + 215) % 215 : 0), at("half"), at(to));
  };
  shift(1, `${name}-maps`, "moved");
  bart(`pics -S ${options}`, at(name), at("moved"), at("solved"));
  shift(-1, "solved", "theirs");
  return solved.set(key, floatsIn(at("theirs.cfl"))).get(key);
}

/** The 99th percentile of the back-projection. Scaled by this, pics means by λ what kwire does. */
function brightness(name) {
  bart("fft -i -u 7", at(name), at("coils"));
  bart("fmac -C -s 8", at("coils"), at(`${name}-maps`), at("back"));
  const sorted = abs(floatsIn(at("back.cfl"))).sort();
  return sorted[Math.round(0.99 * sorted.length)];
}

describe.skipIf(!hasBart || !hasScans)("against BART", () => {
  beforeAll(() => {
    saveGridded("cartesian-brain/kspace.npy", "brain");
    saveGridded("ismrmrd/scanner-r3.h5", "phantom");
    bart("resize -c 0 171 1 215", at("brain"), at("odd"));
    for (const name of ["brain", "phantom", "odd"])
      bart("ecalib -m 1", at(name), at(`${name}-maps`), at(`${name}-values`));
  });

  test.each(["brain", "phantom", "odd"])("ESPIRiT's maps and eigenvalues of the %s scan", (name) => {
    const [ours, values] = ["maps.maps", "maps.eigenvalues"].map(
      (output) => reconstruct(at, "cg-sense", { raw: at(name) }, {}, output).data,
    );
    const [theirs, theirValues] = [floatsIn(at(`${name}-maps.cfl`)), abs(floatsIn(at(`${name}-values.cfl`)))];
    const agreement = [...values.keys()]
      .filter((voxel) => theirValues[voxel] > 0.95)
      .map((voxel) => {
        let [re, im] = [0, 0];
        for (let i = 2 * voxel; i < ours.length; i += 2 * values.length)
          [re, im] = [
            re + ours[i] * theirs[i] + ours[i + 1] * theirs[i + 1],
            im + ours[i] * theirs[i + 1] - ours[i + 1] * theirs[i],
          ];
        return Math.hypot(re, im);
      })
      .sort((a, b) => a - b);
    expect(agreement.length).toBeGreaterThan(values.length / 4);
    expect(agreement[Math.floor(agreement.length / 100)]).toBeGreaterThan(0.999);
    expect(correlation(values, theirValues)).toBeGreaterThan(0.99);
  });

  describe.each(["brain", "odd"])("on the %s scan", (name) => {
    test.each([
      ["L1-wavelet by FISTA", "-R W:3:0:0.003", {}],
      ["L1-wavelet by ADMM", "-R W:3:0:0.003", { algorithm: "admm" }],
      ["TV by FISTA", "-R T:3:0:0.003", { wavelet: 0, tv: 1 }],
      ["TV by ADMM", "-R T:3:0:0.003", { wavelet: 0, tv: 1, algorithm: "admm" }],
    ])("%s", (_, penalty, params) => {
      const graph = writeGraph(at("sparse.kwire.json"), {
        raw: ["load-raw"],
        maps: ["load-maps"],
        traj: ["trajectory", {}, { scan: "raw" }],
        nufft: ["nufft", {}, { trajectory: "traj" }],
        sense: ["sense", {}, { operator: "nufft.operator", maps: "maps" }],
        result: ["sparse", params, { operator: "sense.operator", data: "raw" }],
      });
      const [ours, theirs] = [
        reconstruct(at, graph, { raw: at(name), maps: at(`${name}-maps`) }).data,
        pics(name, `-i 150 -w ${brightness(name)} ${penalty}`),
      ];
      expect(errorUpToScale(ours, theirs)).toBeLessThan(0.04);
      // The bound means something: without the penalty the image is much further off.
      expect(errorUpToScale(pics(name, "-i 15"), theirs)).toBeGreaterThan(0.08);
    });
  });

  describe.each([
    ["phantom", "ismrmrd/scanner-r3.h5"],
    ["brain", "cartesian-brain/kspace.npy"],
    ["brain", undefined],
  ])("on the %s (%s)", (name, file) => {
    // BART's L1-wavelet image stands in for the truth. Each example is held against the pics of its kind.
    test.each([
      ["cg-sense", () => "-l2 -r 0.005"],
      ["tgv", () => `-i 150 -w ${brightness(name)} -R G:3:0:0.003`],
    ])("%s unfolds as cleanly as pics", (example, options) => {
      const best = pics(name, "-i 150 -R W:3:0:0.003");
      const { data } = reconstruct(at, example, { raw: file ? scan(file) : at(name) });
      const theirs = pics(name, options());
      expect(magnitudeError(data, best)).toBeLessThan(1.05 * magnitudeError(theirs, best));
    });
  });
});
