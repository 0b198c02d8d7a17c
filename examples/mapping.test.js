// Parameter maps through the command line. The scans are discs whose k-space NumPy gives in closed form.
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  kwire,
  python,
  readNpy,
  reconstruct,
  scratchFolder,
  writeGraph,
} from "../testing/files.js";
import { discErrors, discScan, worstBias } from "../testing/mapping.js";
import { abs, relativeError } from "../testing/numerics.js";

const at = scratchFolder(afterAll);
const fit = ({ path }, settings) => reconstruct(at, "t1-vfa", { raw: path }, settings);
const said = ({ nodes }) =>
  Object.values(nodes)
    .flatMap(({ warnings }) => warnings)
    .join("\n");
const saving = (files) => files.flatMap(([ref, name]) => ["--save", `${ref}=${at(name)}`]);

describe.skipIf(!hasPython())("t1-vfa", () => {
  const ECHOES = "[10, 30, 60, 100, 160]";
  test.each([
    ["T1", "the file's coil maps", "", {}],
    ["T1", "estimated coil maps", "maps=False, seed=2", {}],
    [
      "T2",
      "estimated coil maps",
      `lambda m0, t1, t2: m0 * np.exp(-np.array(${ECHOES}) / t2), maps=False, attrs={"TE": ${ECHOES}}`,
      { "result.model": "t2" },
    ],
  ])(
    "%s from 5 × 21 spokes and %s is within 5 percent in every region, and less noisy than voxel by voxel",
    (name, _, args, settings) => {
      const scan = discScan(at("discs.h5"), args);
      const [ours, baseline] = [settings, { ...settings, "result.method": "voxel-wise" }].map((own) =>
        discErrors(fit(scan, own).data, scan.labels, scan[name]),
      );
      expect(worstBias(ours)).toBeLessThan(0.05);
      expect(worstBias(baseline)).toBeLessThan(0.05);
      ours.forEach(({ noise }, disc) => expect(noise).toBeLessThan(0.6 * baseline[disc].noise));
    },
  );

  test.each([
    ["coil maps as PyQMRI stores them", "maps=lambda c: c.swapaxes(-1, -2)", /own, transposed/],
    ["one coil, and positions that count samples", "coils=1, maps=False, unit=2", /counts the 96 samples/],
    ["samples weighted for density", "weighted=True, scale=1e-7", /ramp is divided out/],
    ["Cartesian lines", "cartesian=True, maps=False", /estimated/],
    [
      "some of the lines, centred in the corner",
      "cartesian='corner', lines=0.3",
      /in the corner.*file's own\./s,
    ],
    [
      "a flip-angle map in percent",
      "lambda *d: spoiled(*d, 1.2), fa_corr=np.full((1, 48, 48), 120)",
      /in percent/,
    ],
  ])("needs no settings for %s", (_, args, words) => {
    const scan = discScan(at("discs.h5"), `${args}, n=48`);
    const map = fit(scan);
    const errors = discErrors(map.data, scan.labels, scan.T1);
    expect([map.shape, said(map)]).toEqual([[48, 48], expect.stringMatching(words)]);
    expect(said(map)).not.toMatch(/do not look like/);
    expect(worstBias(errors)).toBeLessThan(0.05);
    expect(Math.max(...errors.map(({ noise }) => noise))).toBeLessThan(0.05);
  });

  test("finds the coils of a Look-Locker scan of 8 spokes a frame, though its signal changes sign", () => {
    const scan = discScan(
      at("discs.h5"),
      `look_locker, n=48, spokes=8, maps=False, attrs={"TI": TIMES, "TR": TR, "flip_angle(s)": 6}`,
    );
    const errors = discErrors(fit(scan, { "result.model": "look-locker" }).data, scan.labels, scan.T1);
    expect(Math.max(...errors.map(({ bias, noise }) => Math.hypot(bias, noise)))).toBeLessThan(0.02);
  });

  // The flip angles are 20% high in the first slice, and in the left disc of the second, whose T1 is half.
  const SLICES = `[lambda *d: spoiled(*d, 1.2), lambda m0, t1, t2: spoiled(m0, t1 / 2, t2, 1.2 if t1 == 3000 else 1)], n=48`;
  const FIELD =
    "np.stack([np.where(np.hypot(grid(48)[0] + 0.21, grid(48)[1] - 0.13) < 0.11, 1.2, 1), np.full((48, 48), 1.2)])";
  test.each([
    ["radial", `maps=False, fa_corr=${FIELD}`, /slices reversed\./],
    ["Cartesian", `cartesian=True, fa_corr=${FIELD}.swapaxes(1, 2)`, /slices reversed, and transposed/],
  ])("fits each %s slice, with the flip-angle map turned as PyQMRI turns it", (_, args, words) => {
    const scan = discScan(at("discs.h5"), `${SLICES}, ${args}`);
    const map = fit(scan);
    expect([map.shape, said(map)]).toEqual([[2, 48, 48], expect.stringMatching(words)]);
    const truths = [scan.T1, scan.T1.map((value) => value / 2)];
    truths.forEach((truth, slice) =>
      expect(
        worstBias(discErrors(map.data.subarray(slice * 2304, (slice + 1) * 2304), scan.labels, truth)),
      ).toBeLessThan(0.05),
    );
    const part = fit(scan, { "raw.select": "slice=1, echo=1-4" });
    expect(worstBias(discErrors(part.data, scan.labels, truths[1]))).toBeLessThan(0.05);
  });

  test("says when the coil maps are another scan's, and when there are too few contrasts", () => {
    const scan = discScan(at("discs.h5"), "n=32, maps=lambda c: c[::-1]");
    expect(said(fit(scan, { "result.iterations": 1 }))).toMatch(/do not look like this scan's/);
    expect(() => fit(scan, { "raw.select": "echo=2" })).toThrow(/Too few contrasts/);
    expect(() => fit(scan, { "result.model": "formula", "result.formula": "M0 * (" })).toThrow(
      /does not parse/,
    );
  });

  test("its map keeps its values and its unit in every export that has room for one", () => {
    const { path } = discScan(at("discs.h5"), "n=32");
    const files = [
      ...["npy", "h5", "mat", "nii", "dcm"].map((end) => ["result", `t1.${end}`]),
      ["result.maps", "all.h5"],
    ];
    const run = kwire("run", "t1-vfa", "--no-cache", "--input", `raw=${path}`, ...saving(files));
    expect(run.status).toBe(0);
    const [units, error] = python(
      `import os, h5py, nibabel, pydicom, scipy.io
os.chdir(sys.argv[1])
t1, dicom = np.load("t1.npy"), pydicom.dcmread("t1.dcm")
print(json.dumps([[h5py.File("t1.h5")["image"].attrs["unit"], scipy.io.loadmat("t1.mat")["unit"][0], dicom.RescaleType,
  nibabel.load("t1.nii").header["descrip"].item().decode(), h5py.File("all.h5")["image"].attrs["unknowns"]],
  float(abs(dicom.pixel_array * dicom.RescaleSlope + dicom.RescaleIntercept - t1).max())]))`,
      at(),
    );
    expect(units).toEqual(["ms", "ms", "ms", "kwire, ms", "T1 (ms), M0"]);
    expect(error).toBeLessThan(1);
  });
});

describe("the simulated examples", () => {
  /** The outputs by their names, and the medians of maps over the truth in pure white matter. */
  function outputs(example, ...refs) {
    const all = ["phantom.t1", "phantom.t2", ...refs];
    const run = kwire("run", example, "--no-cache", ...saving(all.map((ref) => [ref, `${ref}.npy`])));
    expect(run.status, run.stderr).toBe(0);
    const [t1, t2, ...values] = all.map((ref) => readNpy(at(`${ref}.npy`)).data);
    const white = (map) => map.filter((_, i) => Math.abs(t1[i] - 650) < 1).sort();
    return { t1, t2, values, median: (map) => white(map)[white(map).length >> 1] };
  }

  test("t1-map finds white matter, with less error than the voxel-wise fit", () => {
    const { t1, values, median } = outputs("t1-map", "result", "baseline");
    expect(Math.abs(median(values[0]) / 650 - 1)).toBeLessThan(0.03);
    const tissue = (map) => map.filter((_, i) => t1[i] > 600 && t1[i] < 1200);
    const [ours, baseline] = values.map((map) => relativeError(tissue(map), tissue(t1)));
    expect(ours).toBeLessThan(0.7 * baseline);
  });

  test("t2-map finds white matter by phase graphs, where an exponential overshoots", () => {
    const { values, median } = outputs("t2-map", "result", "plain");
    expect(Math.abs(median(values[0]) / 72 - 1)).toBeLessThan(0.05);
    expect(median(values[1]) / 72).toBeGreaterThan(1.15);
  });

  test("typed-model finds T1 and how poor the inversion was", () => {
    const { values, median } = outputs("typed-model", "result", "k");
    expect(Math.abs(median(values[0]) / 650 - 1)).toBeLessThan(0.02);
    expect(Math.abs(median(values[1]) - 1.7)).toBeLessThan(0.02);
  });

  test("subspace recovers the echoes, and T2 from them", () => {
    const { values, median } = outputs("subspace", "result", "series", "signals", "subspace.missed");
    expect(Math.abs(median(values[0]) / 72 - 1)).toBeLessThan(0.05);
    expect(relativeError(abs(values[1]), values[2])).toBeLessThan(0.12);
    expect(values[3][0]).toBeLessThan(0.01);
  });

  test("a model does not take a subspace's coefficients for contrasts", () => {
    const { nodes } = JSON.parse(readFileSync(new URL("subspace.kwire.json", import.meta.url), "utf8"));
    const graph = Object.fromEntries(
      nodes.map(({ id, type, params, inputs }) => [id, [type, params, inputs]]),
    );
    const fitWith = (operator) => {
      graph.result = [
        "fit-maps",
        { model: "t2", times: [8], method: "voxel-wise" },
        { operator, data: "raw" },
      ];
      return reconstruct(at, writeGraph(at("fit.json"), graph), {});
    };
    const inSubspace = fitWith("subspace");
    const plain = fitWith("sense");
    expect(Math.max(...plain.data)).toBeGreaterThan(50);
    expect(relativeError(inSubspace.data, plain.data)).toBeLessThan(1e-4);
  });
});
